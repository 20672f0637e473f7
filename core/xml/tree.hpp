#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "source/cursor.hpp"
#include "xml/event.hpp"

namespace tympan::xml {

/// Text with its entities decoded, which knows where it stands in the source.
struct Decoded {
  std::string value;
  std::vector<Anchor> anchors;

  [[nodiscard]] Cursor cursor() const { return Cursor(value, anchors); }
  /// Where a part of `value` stands.
  [[nodiscard]] Span span_of(std::string_view part) const {
    const auto begin = static_cast<std::size_t>(part.data() - value.data());
    return cursor().span(begin, begin + part.size());
  }
};

struct Attribute {
  NamePtr name;
  Span span;  ///< Of its name.
  Decoded text;
};

struct Node {
  enum class Kind : std::uint8_t { Element, Text, CData, Comment, Instruction, Declaration, Doctype };

  Kind kind = Kind::Element;
  Span span{};                  ///< For an element, of `<` and its name.
  NamePtr name{};               ///< Of an element, or the target of an instruction.
  Decoded text{};               ///< A declaration or DOCTYPE is whole and as written.
  std::string leading_space{};  ///< What stands between the target of an instruction and its data.
  std::vector<Attribute> attributes{};
  std::vector<Node> children{};

  [[nodiscard]] bool is_element() const { return kind == Kind::Element; }
  [[nodiscard]] bool is_html_root() const { return is_element() && to_lower(name->local) == "html"; }
  /// The attribute of this name, or null.
  [[nodiscard]] const Attribute* find(std::string_view uri, std::string_view local) const {
    for (const Attribute& attribute : attributes) {
      if (is_same(attribute.name->local, local) && attribute.name->uri == uri) return &attribute;
    }
    return nullptr;
  }
  /// Adds the events of this node and all under it. A declaration or DOCTYPE has none.
  void record(Fragment& fragment) const;
};

/// The errors for an element with no end tag, and for an end tag that is not that of `open`, which may be null.
SyntaxError unclosed(const Node& element);
SyntaxError mismatch(std::string_view source, const Node* open, std::string_view end_tag, Span span);

}  // namespace tympan::xml
