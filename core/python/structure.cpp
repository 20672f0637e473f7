#include "python/structure.hpp"

#include <algorithm>

#include "source/text.hpp"

namespace tympan::python {
namespace {

std::size_t statement_end(Tokens tokens, std::size_t begin) {
  if (starts_clause(tokens[begin])) return begin + header_end(tokens.subspan(begin));
  return seek(tokens, begin, [](const Token& token) { return token.kind == TokenKind::Newline || token.is(";"); });
}

}  // namespace

std::size_t header_end(Tokens tokens) {
  std::size_t lambdas = 0;
  return seek(tokens, 0, [&](const Token& token) {
    if (token.is("lambda")) ++lambdas;
    return token.kind == TokenKind::Newline || (token.is(":") && lambdas-- == 0);
  });
}

std::size_t skip_group(Tokens tokens, std::size_t index) {
  std::ptrdiff_t depth = 0;
  do {
    if (tokens[index].opens()) ++depth;
    if (tokens[index].closes()) --depth;
    ++index;
  } while (depth > 0 && index < tokens.size());
  return index;
}

std::size_t find_outer(Tokens tokens, std::string_view spelling) {
  std::size_t index = 0;
  for (std::size_t lambdas = 0; index < tokens.size(); index = skip_group(tokens, index)) {
    const Token& token = tokens[index];
    if (lambdas == 0 && token.is(spelling)) break;
    if (token.is("lambda")) ++lambdas;
    if (lambdas > 0 && token.is(":")) --lambdas;
  }
  return index;
}

std::vector<Tokens> split_outer(Tokens tokens, std::string_view separator) {
  std::vector<Tokens> parts;
  while (!tokens.empty()) {
    const std::size_t end = find_outer(tokens, separator);
    parts.push_back(tokens.first(end));
    tokens = tokens.subspan(std::min(end + 1, tokens.size()));
  }
  return parts;
}

bool is_formatted(const Token& token) {
  const auto is_mark = [&](std::size_t index) { return is_one_of(token.text[index], "fFtT"); };
  return token.kind == TokenKind::String && is_letter(token.text[0]) && (is_mark(0) || is_mark(1));
}

bool continues_statement(const Token& token) {
  return token.kind == TokenKind::Keyword && is_one_of(token.text, {"elif", "else", "except", "finally"});
}

bool starts_clause(const Token& token) {
  return token.kind == TokenKind::Keyword &&
         is_one_of(token.text,
                   {"if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class", "async"});
}

bool ends_operand(const Token& token) {
  switch (token.kind) {
    case TokenKind::Name:
    case TokenKind::Number:
    case TokenKind::String:
    case TokenKind::Text:
      return true;
    default:
      return token.closes() || token.is("None") || token.is("True") || token.is("False") || token.is("...");
  }
}

bool is_variable(Tokens tokens, std::size_t index) {
  return tokens[index].kind == TokenKind::Name && (index == 0 || !tokens[index - 1].is("."));
}

std::string dotted_name(Tokens tokens) {
  std::string dotted;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (i % 2 == 0 ? tokens[i].kind != TokenKind::Name : !tokens[i].is(".")) return {};
    dotted += tokens[i].text;
  }
  return tokens.size() % 2 == 1 ? dotted : std::string();
}

void rewrite_statements(Code& code, const std::function<std::optional<Code>(Tokens)>& rewrite) {
  Code result;
  std::size_t copied = 0;
  const Tokens tokens = code;
  for (std::size_t begin = 0; begin < tokens.size();) {
    const std::size_t end = statement_end(tokens, begin);
    if (auto replacement = end > begin ? rewrite(tokens.subspan(begin, end - begin)) : std::nullopt) {
      append(result, copy(tokens.subspan(copied, begin - copied)));
      append(result, std::move(*replacement));
      copied = end;
    }
    begin = end + 1;
  }
  if (copied == 0) return;
  append(result, copy(tokens.subspan(copied)));
  code = std::move(result);
}

}  // namespace tympan::python
