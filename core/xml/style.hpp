#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "names/name.hpp"
#include "output/escape.hpp"

namespace tympan::xml {

enum class Method : std::uint8_t { Xml, Xhtml, Html };

/// The rules by which one dialect serializes with one method.
struct Style {
  Method method = Method::Xml;
  unsigned void_elements = trait::void_in_xhtml;  ///< The trait of those that never have content.
  std::string_view empty_tag_end = "/>";
  bool shortens_any_element = false;  ///< Not only void ones are written `<a/>` when empty.
  bool tidies_space = false;          ///< Blank lines go, white space alone is no content, and the result is trimmed.
  bool repairs_namespaces = true;     ///< A prefix whose declaration was lost is declared again.
  bool has_raw_text = false;          ///< Scripts and styles are not escaped.
  bool spells_html4 = false;          ///< Lower case, no declarations, bare boolean attributes.
  bool adds_content_type = false;     ///< The first head gets a meta element for it.
  bool keeps_cdata = false;
  bool keeps_instructions = true;
  bool is_html5 = false;
};

/// A dialect's style for html, changed to follow the WHATWG standard.
constexpr Style as_html5(Style style) {
  style.void_elements = trait::void_in_browsers;
  style.repairs_namespaces = style.spells_html4 = style.adds_content_type = style.keeps_cdata = false;
  style.has_raw_text = style.is_html5 = true;
  return style;
}

inline constexpr std::string_view html5_doctype = "<!DOCTYPE html>";

/// What a template of an XML dialect is compiled for.
struct Target {
  Method method = Method::Xml;
  bool is_html5 = false;
  bool escapes_by_context = false;

  /// Each dialect has four styles: one for each method, and then HTML5's.
  [[nodiscard]] std::size_t style_index() const { return static_cast<std::size_t>(method) + (is_html5 ? 1 : 0); }
};

/// Where in a document something is written, as far as that changes how.
struct Place {
  const Style* style = nullptr;
  std::vector<Binding> bindings{};  ///< Those in force.
  unsigned within = 0;              ///< The traits of the elements around it that matter in this style.

  /// Whether markup that was serialized for `assumed` is right here too.
  [[nodiscard]] bool suits(const Place& assumed) const {
    return style == assumed.style && within == assumed.within &&
           ((bindings.empty() && assumed.bindings.empty()) || binds_like(assumed));
  }
  [[nodiscard]] bool binds_like(const Place& assumed) const;
};

using PlacePtr = std::shared_ptr<const Place>;

const output::Escaping& text_escaping(const Style& style, unsigned within);
const output::Escaping& attribute_escaping(const Style& style, unsigned within);
/// Changes only the characters that XML forbids.
const output::Escaping& minimal_escaping();

}  // namespace tympan::xml
