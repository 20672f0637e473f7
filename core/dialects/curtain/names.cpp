#include "dialects/curtain/names.hpp"

#include <algorithm>

#include "python/scanner.hpp"
#include "python/structure.hpp"

namespace tympan::curtain {
namespace {

using python::Code;
using python::quote;

/// Whether renaming tokens could miss a use of a name, or catch one of another scope.
bool hides_names(const python::Token& token) {
  if (token.kind == python::TokenKind::String) return python::is_formatted(token);
  return token.is("lambda") || token.is("for") || token.is(":=") ||
         (token.kind == python::TokenKind::Name && is_one_of(token.text, {"locals", "vars", "eval"}));
}

}  // namespace

const BoundNames::Bound* BoundNames::find(std::string_view name) const {
  const auto found = std::ranges::find(bound_.rbegin(), bound_.rend(), name, &Bound::name);
  return found == bound_.rend() ? nullptr : &*found;
}

Code BoundNames::expression(const Cursor& text) const {
  Cursor start = text;
  start.skip_space();
  if (start.at("${")) start.fail("expected an expression", "a directive holds plain Python, with no ${...} around it");
  Code code = python::scan_expression(text);
  if (code.empty()) text.fail("expected an expression");
  for (const python::Token& token : code) {
    // It would make the template's own function a generator.
    if (token.is("yield")) throw SyntaxError("'yield' cannot stand in a template", token.span);
  }
  const Span span = python::span_of(code);
  if (!bound_.empty() && std::ranges::any_of(code, hides_names)) {
    Code parameters;
    for (const Bound& each : bound_) {
      if (find(each.name) != &each) continue;
      python::append(parameters,
                     quote(span, "$0=$1,", python::name(span, each.name), python::name(span, each.variable)));
    }
    return quote(span, "(lambda $0: ($1))()", std::move(parameters), std::move(code));
  }
  for (std::size_t i = 0; i < code.size(); ++i) {
    const bool is_keyword = i + 1 < code.size() && code[i + 1].is("=");
    if (const Bound* bound = python::is_variable(code, i) && !is_keyword ? find(code[i].text) : nullptr) {
      code[i].text = bound->variable;
    }
  }
  return code;
}

Code BoundNames::bind(const Cursor& text, ir::Temporaries& temporaries) {
  Code target = python::scan_expression(text);
  if (target.empty()) text.fail("expected a name");
  for (python::Token& token : target) {
    if (token.is(",") || token.is("(") || token.is(")")) continue;
    if (token.kind != python::TokenKind::Name) throw SyntaxError("expected a name", token.span);
    if (token.text.starts_with('_')) throw SyntaxError("a name cannot start with '_'", token.span);
    const Bound& bound = bound_.emplace_back(Bound{token.text, temporaries.make(token.span, token.text).front().text});
    token.text = bound.variable;
  }
  return target;
}

Code BoundNames::variables(Span span) const {
  Code all;
  for (const Bound& each : bound_) python::append(all, quote(span, "$0,", python::name(span, each.variable)));
  return all;
}

}  // namespace tympan::curtain
