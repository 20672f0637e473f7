#include "passes/passes.hpp"
#include "python/quote.hpp"
#include "python/structure.hpp"

namespace tympan::passes {
namespace {

void defer(ir::Value& value, bool in_loop) {
  python::Code& code = value.expression;
  if (value.conversion != ir::Conversion::Filtered || !value.filter_arguments.empty() || code.size() < 3) return;
  const bool is_name = code[0].kind == python::TokenKind::Lookup && code[2].is(")");
  if (!is_name && !code[0].is_name("_tympan_super")) return;
  // Most names in a loop are data, and asking costs them time.
  if (code.size() == 3 && code[0].rule.calls_last && !in_loop) code[0].rule.defers = true;

  const python::Tokens all(code);
  const std::size_t open = is_name ? 3 : python::skip_group(all, 1) + 2;
  if (open + 2 == all.size() && all[open].is("(")) {
    code = python::quote(python::span_of(code), "@defer($0)", python::copy(all.first(open)));
  }
}

void defer_in(ir::Block& block, bool in_loop) {
  for (ir::Node& node : block) {
    if (auto* value = node.as<ir::Value>()) defer(*value, in_loop);
    const auto* compound = node.as<ir::Compound>();
    if (compound == nullptr) continue;
    // Where a failure is caught, the text of the method that failed must not show.
    const python::Token& keyword = compound->clauses.front().header.front();
    if (keyword.is("if") || keyword.is("for") || keyword.is("while")) {
      ir::for_each_block(node, [&](ir::Block& inner) { defer_in(inner, in_loop || !keyword.is("if")); });
    }
  }
}

}  // namespace

void defer_calls(ir::Block& block) { defer_in(block, false); }

}  // namespace tympan::passes
