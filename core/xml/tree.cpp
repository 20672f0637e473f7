#include "xml/tree.hpp"

#include "source/limits.hpp"

namespace tympan::xml {

const Attribute* Node::find(std::string_view uri, std::string_view local) const {
  for (const Attribute& attribute : attributes) {
    if (attribute.name->local == local && attribute.name->uri == uri) return &attribute;
  }
  return nullptr;
}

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

}  // namespace tympan::xml
