#include "xml/tree.hpp"

#include "source/limits.hpp"
#include "source/source.hpp"

namespace tympan::xml {

void Node::record(Fragment& fragment) const {
  switch (kind) {
    case Kind::Element:
      limits::require_stack(span);
      fragment.add(EventKind::Start, {}, name);
      for (const Attribute& each : attributes) fragment.add(EventKind::Attribute, each.text.value, each.name);
      fragment.add(EventKind::Open);
      for (const Node& child : children) child.record(fragment);
      fragment.add(EventKind::End);
      break;
    case Kind::Text:
      fragment.add(EventKind::Text, text.value);
      break;
    case Kind::CData:
      fragment.add(EventKind::CData, text.value);
      break;
    case Kind::Comment:
      fragment.add(EventKind::Comment, text.value);
      break;
    case Kind::Instruction:
      fragment.add(EventKind::Instruction, text.value.empty() ? name->local : name->local + ' ' + text.value);
      break;
    case Kind::Declaration:
    case Kind::Doctype:
      break;
  }
}

SyntaxError unclosed(const Node& element) {
  const std::string name = element.name->qualified.view().to_utf8();
  return {"<" + name + "> is never closed", element.span, "add </" + name + ">, or write <" + name + "/>"};
}

SyntaxError mismatch(std::string_view source, const Node* open, std::string_view end_tag, Span span) {
  if (open == nullptr) return {concat({"</", end_tag, "> closes nothing"}), span};
  const std::string line = std::to_string(Source(std::string(source)).locate(open->span.begin).line);
  return {concat({"</", end_tag, "> does not close the <", open->name->qualified.view().to_utf8(), "> of line ", line}),
          span, unclosed(*open).hint()};
}

}  // namespace tympan::xml
