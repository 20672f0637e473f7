#include "passes/passes.hpp"

namespace tympan::passes {
namespace {

using syntax::Kind;

/// Whether a template function's own output is all that this node would make of its result.
bool passes_output_through(const ir::Node& node) {
  if (const auto* content = node.as<ir::Content>()) return content->rule == ir::ContentRule::Flatten;
  const auto* value = node.as<ir::Value>();
  return value != nullptr && value->conversion == ir::Conversion::Filtered && value->filter_arguments.empty();
}

void mark(syntax::Node& value, const syntax::Variables& variables, ir::Names names) {
  if (value.is(Kind::Conditional)) {
    mark(value[1], variables, names);
    mark(value[2], variables, names);
    value.is_only_written = value[1].is_only_written || value[2].is_only_written;
  } else if (value.is(Kind::Call)) {
    // Where names are searched, a plain one that the function does not bind is the module's or a builtin.
    const syntax::Node& called = value[0];
    const bool is_global = names == ir::Names::Searched && called.is(Kind::Name) &&
                           (called.owner != syntax::Owner::Function || !variables.is_local[called.index]);
    value.is_only_written = !is_global && !called.inspects_frame;
  } else {
    value.is_only_written = value.is(Kind::Lookup) && value.children.empty() && value.rule.calls_last;
  }
}

}  // namespace

void mark_written_calls(syntax::Tree& tree, ir::Names names) {
  syntax::walk(tree.body, [&](syntax::Node& node) {
    if (node.is(Kind::Output) && passes_output_through(*node.source)) mark(node[0], tree.variables, names);
    return node.is_statement() && !node.is_definition();
  });
}

}  // namespace tympan::passes
