#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "escaping/context.hpp"
#include "python/token.hpp"
#include "xml/event.hpp"
#include "xml/serializer.hpp"
#include "xml/style.hpp"

// The IR's nodes for XML. Each can run in two ways: straight to text, in the form that `serialize_markup` prepares,
// or as events while the output has a sink, such as a recorder or a filter.
namespace tympan::ir {

/// The expanded names of the elements that some markup spells out.
using Tags = std::set<std::string, std::less<>>;

/// Fixed events, which need not be balanced.
struct Markup {
  xml::Fragment events{};

  std::string text{};
  /// Written instead of `text` when the open element got no content, so that `<a></a>` becomes `<a />`.
  std::optional<std::string> if_empty{};
  /// Written instead of `text` when the output ends in a blank line, which is dropped first.
  std::optional<std::string> if_blank_line{};
  /// If `text` leaves an element open and empty so far: the characters after its start tag.
  std::optional<std::size_t> open_distance{};
  bool space_is_nothing = false;  ///< An element that holds only white space counts as empty.
};

/// Whether an expression is only the template's own text.
inline bool is_fixed(const python::Code& code) { return code.size() == 1 && code[0].kind == python::TokenKind::Text; }

/// What becomes of a value. None gives nothing, and markup stays markup.
enum class ContentRule : std::uint8_t {
  Str,      ///< Anything else is `str(value)`.
  Flatten,  ///< Iterables give their items, and ElementTree elements are markup.
  Render,   ///< A value with `render` gives its result. Lists and generators must hold markup.
};

/// A value inside an element.
struct Content {
  ContentRule rule = ContentRule::Str;
  python::Code expression;
  xml::PlacePtr place{};
};

/// When a computed attribute is left out.
enum class Absence : std::uint8_t {
  NothingLeft,  ///< The pieces are flattened, and none is left.
  None,         ///< Its one piece is None.
  NoneOrFalse,
};

/// An attribute whose value is computed, or with no name, a comment whose text is.
struct Composed {
  xml::NamePtr name;
  std::vector<python::Code> pieces;
  Absence absence = Absence::NothingLeft;
  std::optional<std::string> fallback{};  ///< The value instead of leaving it out.
  /// The language of the value, if it is escaped by context and is not plain text.
  std::optional<escaping::Syntax> syntax{};

  std::string opening{};  ///< What precedes the value.
  xml::AttributeForm form = xml::AttributeForm::Quoted;
  xml::PlacePtr place{};
};

/// Attributes whose names are computed too. It only runs as events.
struct Attributes {
  std::vector<xml::NamePtr> names;
  /// One for each name, and then a mapping or pairs that override them.
  std::vector<python::Code> values;
  std::vector<xml::Binding> bindings;  ///< For prefixes in the mapping.
  /// For each name, which pieces of its value are the template's text. With none, the value is text and not a tuple.
  std::vector<std::vector<bool>> fixed_pieces{};
  std::optional<escaping::Word> element{};  ///< Its name, if values are escaped by context.
  bool copies_element = false;  ///< One more value follows: a matched element, from which the mapping may take some.
  const xml::Style* style = nullptr;
};

/// Sends what follows, up to a Resume, through a serializer as events, because only a render can tell how to write it.
struct Divert {
  xml::PlacePtr place{};
  std::optional<escaping::Syntax> code{};  ///< What follows is a script or style, whose values are escaped for it.
};
/// What follows, up to a Resume, is the whole content of an element. Match templates can let it pass as text.
struct Section {
  xml::PlacePtr place{};
  std::shared_ptr<Tags> tags{};
};
struct Resume {};

/// Text that only a whole document has.
struct Prolog {
  enum class Part : std::uint8_t {
    Declaration,  ///< Written if nothing else has been.
    Doctype,      ///< Written if nothing but a declaration has been.
    Fixed,        ///< Written wherever it stands.
  };
  Part part = Part::Fixed;
  std::string text;
  bool is_default = false;                  ///< A DOCTYPE that the template did not choose, which HTML5's may replace.
  const xml::Style* html5_style = nullptr;  ///< For HTML5's DOCTYPE: the rules that it gives to a page in html.
};

}  // namespace tympan::ir
