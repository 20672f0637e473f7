#include <set>

#include "passes/passes.hpp"
#include "python/quote.hpp"
#include "python/structure.hpp"

namespace tympan::passes {
namespace {

/// Whether a site can take these arguments as they stand, and they do not name another output.
bool can_defer_with(python::Tokens arguments) {
  std::set<std::string_view> keywords;
  for (const python::Tokens each : python::split_outer(arguments, ",")) {
    if (each.empty() || each[0].is("*") || each[0].is("**")) return false;
    for (const std::string_view word : {"for", "lambda", "yield"}) {
      if (python::find_outer(each, word) < each.size()) return false;
    }
    const std::size_t equals = python::find_outer(each, "=");
    if (equals == each.size() && keywords.empty()) continue;
    const bool is_keyword = equals == 1 && each.size() > 2 && each[0].kind == python::TokenKind::Name;
    if (!is_keyword || each[0].text == "trans" || !keywords.insert(each[0].text).second) return false;
  }
  return true;
}

void defer(ir::Value& value, bool in_loop) {
  python::Code& code = value.expression;
  if (value.conversion != ir::Conversion::Filtered || !value.filter_arguments.empty() || code.size() < 3) return;
  const bool is_name = code[0].kind == python::TokenKind::Lookup && code[2].is(")");
  if (!is_name && !code[0].is_name("_tympan_super")) return;
  // Most names in a loop are data, and asking costs them time.
  if (code.size() == 3 && code[0].rule.calls_last && !in_loop) code[0].rule.defers = true;

  const python::Tokens all(code);
  const std::size_t open = is_name ? 3 : python::skip_group(all, 1) + 2;
  if (open >= all.size() || !all[open].is("(") || python::skip_group(all, open) != all.size()) return;
  const python::Tokens arguments = all.subspan(open + 1, all.size() - open - 2);
  const python::Code callable = python::copy(all.first(open));
  if (arguments.empty()) {
    code = python::quote(python::span_of(code), "@defer($0)", callable);
  } else if (!in_loop && can_defer_with(arguments)) {
    code = python::quote(python::span_of(code), "@defer($0, $1)", callable, python::copy(arguments));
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
