#include "passes/resolve_names.hpp"

#include "python/scanner.hpp"
#include "python/structure.hpp"

namespace tympan::passes {
namespace {

using python::TokenKind;
using python::Tokens;

bool inspects_frame(std::string_view name) {
  return is_one_of(name, {"locals", "vars", "globals", "dir", "eval", "exec", "execfile", "super", "VFFSL", "_getframe",
                          "currentframe", "valueFromFrame", "valueFromFrameOrSearchList"});
}

void read_parameter(Tokens parameter, bool is_last, Variables& variables) {
  Signature& signature = variables.signature;
  const bool has_default = parameter.size() > 2 && parameter[1].is("=");
  const bool is_named = !parameter.empty() && parameter[0].kind == TokenKind::Name;
  if (has_default) {
    const bool is_none = parameter.size() == 3 && parameter[2].is("None");
    signature.needs_prototype = signature.needs_prototype || !is_none || !signature.is_plain;
    ++signature.none_defaults;
  }
  if (!signature.is_plain) return;
  if (is_named && (has_default || (parameter.size() == 1 && signature.none_defaults == 0))) {
    signature.is_plain = variables.add(parameter[0].text);
    signature.positional += signature.is_plain ? 1 : 0;
  } else {
    signature.takes_keywords = is_last && parameter.size() == 2 && parameter[0].is("**") &&
                               parameter[1].kind == TokenKind::Name && variables.add(parameter[1].text);
    signature.is_plain = signature.takes_keywords;
  }
}

/// The fields of an f-string are not tokens, so every word in it may be a variable.
void add_words(std::string_view literal, Variables& variables) {
  // Once a field has a string in it, braces no longer tell where the fields end.
  bool is_countable = true;
  std::size_t depth = 0;
  for (Cursor cursor(literal.substr(std::min(literal.find('{'), literal.size()))); !cursor.at_end(); cursor.advance()) {
    const std::string_view word = cursor.take_while(is_name_part);
    if (python::is_identifier(word)) variables.add(word);
    const char next = cursor.peek();
    if (inspects_frame(word) || (!is_ascii(next) && (depth > 0 || !is_countable))) variables.inspects_frame = true;
    if (next == '{') ++depth;
    if (next == '}' && depth > 0) --depth;
    if (depth > 0 && (next == '"' || next == '\'' || next == '#')) is_countable = false;
  }
}

void add_mentions(Tokens code, Variables& variables) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    const python::Token& token = code[i];
    if (python::is_formatted(token)) add_words(token.text, variables);
    if (token.is("global")) variables.declares_global = true;
    if (token.is("yield")) variables.is_generator = true;
    const bool returns_value = token.is("return") && (i + 1 == code.size() || code[i + 1].kind != TokenKind::Intrinsic);
    if (returns_value || token.is("yield") || token.is_name("_tympan_transformer")) variables.only_writes = false;
    if (python::is_variable(code, i)) variables.add(token.text);
    const bool is_call = token.kind == TokenKind::Name && i + 1 < code.size() && code[i + 1].is("(");
    const bool is_mapped = token.kind == TokenKind::Lookup && token.rule.kind == python::LookupRule::Kind::Mapper;
    const bool is_passed_on = python::is_variable(code, i) && is_one_of(token.text, {"eval", "exec", "locals"});
    if ((is_call || is_mapped || is_passed_on) && inspects_frame(token.first_step())) variables.inspects_frame = true;
  }
}

}  // namespace

std::optional<std::size_t> Variables::slot_of(std::string_view name) const {
  const auto found = slots.find(name);
  return found == slots.end() ? std::nullopt : std::optional(found->second);
}

bool Variables::add(std::string_view name) {
  if (slots.contains(name)) return false;
  slots.emplace(name, names.size());
  names.emplace_back(name);
  return true;
}

std::vector<std::string> names_in(Tokens code) {
  Variables variables;
  add_mentions(code, variables);
  return std::move(variables.names);
}

Variables resolve_names(ir::Function& function) {
  Variables variables;
  const std::vector<Tokens> parameters = python::split_outer(function.parameters, ",");
  for (const Tokens& parameter : parameters) read_parameter(parameter, &parameter == &parameters.back(), variables);
  add_mentions(function.parameters, variables);
  const std::string keywords =
      variables.signature.takes_keywords ? variables.names[variables.signature.positional] : "";
  const auto may_use_keywords = [&](const python::Token& token) {
    return token.text.find(keywords) != std::string::npos;
  };
  ir::walk(function.body, [&](const ir::Node& node) {
    ir::for_each_code(node, [&](const python::Code& code) {
      add_mentions(code, variables);
      variables.uses_keywords = variables.uses_keywords || std::ranges::any_of(code, may_use_keywords);
    });
  });
  return variables;
}

}  // namespace tympan::passes
