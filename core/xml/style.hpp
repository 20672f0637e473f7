#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "output/escape.hpp"
#include "xml/name.hpp"

namespace tympan::xml {

enum class Method : std::uint8_t { Xml, Xhtml, Html };

/// The rules by which one dialect serializes with one method.
struct Style {
  Method method = Method::Xml;
  unsigned void_elements = trait::void_in_html5;  ///< The trait of those that never have content.
  std::string_view empty_tag_end = "/>";
  bool shortens_any_element = false;  ///< Not only void ones are written `<a/>` when empty.
  bool tidies_space = false;          ///< Blank lines go, white space alone is no content, and the result is trimmed.
  bool repairs_namespaces = true;     ///< A prefix whose declaration was lost is declared again.
  bool has_raw_text = false;          ///< Scripts and styles are not escaped.
  bool spells_html4 = false;          ///< Lower case, no declarations, bare boolean attributes.
  bool adds_content_type = false;     ///< The first head gets a meta element for it.
  bool keeps_cdata = false;
  bool keeps_instructions = true;
};

/// Where in a document something is written, as far as that changes how.
struct Place {
  const Style* style = nullptr;
  std::vector<Binding> bindings{};  ///< Those in force.
  unsigned within = 0;              ///< Of the traits preformatted, raw_text and forbids_raw_text, those in force.

  /// Whether markup that was serialized for `assumed` is right here too.
  [[nodiscard]] bool suits(const Place& assumed) const;
};

using PlacePtr = std::shared_ptr<const Place>;

const output::Escaping& text_escaping(const Style& style, unsigned within);
const output::Escaping& attribute_escaping(const Style& style);
/// Changes only the characters that XML forbids.
const output::Escaping& minimal_escaping();

}  // namespace tympan::xml
