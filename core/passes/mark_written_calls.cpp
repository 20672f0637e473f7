#include "passes/passes.hpp"

namespace tympan::passes {
namespace {

/// Whether a template function's own output is all that this node would make of its result.
bool passes_output_through(const ir::Node& node) {
  if (const auto* content = node.as<ir::Content>()) return content->rule == ir::ContentRule::Flatten;
  const auto* value = node.as<ir::Value>();
  return value != nullptr && value->conversion == ir::Conversion::Filtered && value->filter_arguments.empty();
}

}  // namespace

void mark_written_calls(syntax::Node& body) {
  using syntax::Kind;
  syntax::walk(body, [](syntax::Node& node) {
    if (node.is(Kind::Output) && passes_output_through(*node.source)) {
      syntax::Node& value = node[0];
      value.is_only_written = value.is(Kind::Call)
                                  ? !value[0].inspects_frame
                                  : value.is(Kind::Lookup) && value.children.empty() && value.rule.calls_last;
    }
    return node.is_statement() && !node.is_definition();
  });
}

}  // namespace tympan::passes
