#include "dialects/curtain/names.hpp"

#include <algorithm>

#include "python/scanner.hpp"
#include "syntax/function.hpp"

namespace tympan::curtain {
namespace {

using python::Code;
using python::quote;

/// Whether the code could tell a renamed variable from the name that the template gave it: by assigning to it, by
/// looking it up by name, or by reading it later, when a loop has moved on.
bool needs_own_names(const syntax::Tree& tree) {
  using syntax::Kind;
  bool needs = tree.variables.inspects_frame || tree.variables.is_uncertain;
  const syntax::Node* used_up = nullptr;
  syntax::walk(tree.body, [&](const syntax::Node& node) {
    if (!syntax::consumer_of(node).empty()) used_up = &node[1];
    needs =
        needs || node.is(Kind::Lambda) || node.is(Kind::NamedValue) || (node.is(Kind::Generator) && &node != used_up);
  });
  return needs;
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
  if (bound_.empty()) return code;
  const syntax::Tree tree = syntax::parse_alone(code);
  if (needs_own_names(tree)) {
    Code parameters;
    for (const Bound& each : bound_) {
      if (find(each.name) != &each) continue;
      python::append(parameters,
                     quote(span, "$0=$1,", python::name(span, each.name), python::name(span, each.variable)));
    }
    return quote(span, "(lambda $0: ($1))()", std::move(parameters), std::move(code));
  }
  syntax::walk(tree.body, [&](const syntax::Node& node) {
    const Bound* const bound =
        node.is(syntax::Kind::Name) && node.owner == syntax::Owner::Function ? find(node.text) : nullptr;
    if (bound != nullptr) code[static_cast<std::size_t>(&node.name_token() - code.data())].text = bound->variable;
  });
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
