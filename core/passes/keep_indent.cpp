#include "passes/passes.hpp"
#include "python/quote.hpp"

namespace tympan::passes {
namespace {

using syntax::Kind;
using syntax::Node;

/// Whether a value after this statement is known to get no indentation.
bool rules_out_indentation(const Node& previous) {
  if (const auto* const text = previous.source->as<ir::Text>()) {
    const std::size_t last = text->text.find_last_not_of(" \t");
    return last != std::string::npos && text->text[last] != '\n';
  }
  // It starts text that is taken back, and indented where it is written again.
  return previous.is(Kind::Assign) && previous.children.back().is(Kind::Intrinsic, "hold");
}

}  // namespace

void keep_indent(const Node& body, syntax::Edits& edits) {
  syntax::walk(body, [&](const Node& parent) {
    if (&parent != &body && parent.clause() == nullptr) return;
    const Node* previous = nullptr;
    for (const Node& statement : parent.children) {
      const ir::Node& node = *statement.source;
      const bool may_start_line = previous == nullptr || !rules_out_indentation(*previous);
      if (node.indentation || (node.as<ir::Value>() != nullptr && may_start_line)) {
        const python::Code dropped = python::text(node.span, node.indentation ? *node.indentation : "");
        edits.with_cleanup(node, python::quote(node.span, "@indent($0)", dropped),
                           python::quote(node.span, "@end_indent()"));
      }
      previous = &statement;
    }
  });
}

}  // namespace tympan::passes
