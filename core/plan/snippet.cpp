#include "plan/snippet.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "python/inner_names.hpp"
#include "source/text.hpp"

namespace tympan::plan {
namespace {

using python::Token;
using python::TokenKind;

bool needs_its_function(const Token& token) {
  switch (token.kind) {
    case TokenKind::Keyword:
      return !is_one_of(token.text,
                        {"None", "True", "False", "and", "or", "not", "in", "is", "if", "else", "for", "lambda"});
    case TokenKind::Name:
      // Python may know such a variable by another spelling.
      return !std::ranges::all_of(token.text, is_ascii);
    case TokenKind::String:
      // Its fields have no tokens, so nothing can be said of their variables.
      return python::is_formatted(token) &&
             std::ranges::any_of(std::array{":=", "yield", "await", "for", "lambda"},
                                 [&](const char* word) { return token.text.find(word) != std::string::npos; });
    default:
      return token.kind == TokenKind::Newline || token.is(":=");
  }
}

bool is_statement_operator(const Token& token) {
  if (token.kind != TokenKind::Operator) return false;
  return token.is(":") || token.is(";") ||
         (token.text.ends_with('=') && !is_one_of(token.text, {"==", "!=", "<=", ">="}));
}

/// Python 3.12 and 3.13 can confuse a comprehension's variable with a free variable of the same name.
bool may_shadow_variable(python::Tokens tokens) {
  const auto scopes =
      std::ranges::count_if(tokens, [](const Token& token) { return token.is("for") || token.is("lambda"); });
  if (scopes == 0) return false;
  if (scopes > 1 && std::ranges::any_of(tokens, python::is_formatted)) return true;
  const std::vector<bool> is_inner = python::find_inner_names(tokens);
  std::map<std::string_view, bool> seen;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (python::is_variable(tokens, i) && seen.emplace(tokens[i].text, is_inner[i]).first->second != is_inner[i])
      return true;
  }
  return false;
}

}  // namespace

bool can_be_snippet(python::Tokens tokens) {
  if (tokens.empty() || tokens.front().is("*") || std::ranges::any_of(tokens, needs_its_function)) return false;
  std::size_t open_lambdas = 0;
  for (std::size_t i = 0; i < tokens.size(); i = python::skip_group(tokens, i)) {
    if (tokens[i].is("lambda")) ++open_lambdas;
    if (open_lambdas == 0 && is_statement_operator(tokens[i])) return false;
    if (tokens[i].is(":")) --open_lambdas;
  }
  return !may_shadow_variable(tokens);
}

}  // namespace tympan::plan
