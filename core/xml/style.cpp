#include "xml/style.hpp"

#include <algorithm>

namespace tympan::xml {
namespace {

using output::Escaping;
using Rule = Escaping::Rule;

constexpr Rule ampersand{'&', "&amp;"};
constexpr Rule less_than{'<', "&lt;"};
constexpr Rule greater_than{'>', "&gt;"};
constexpr Rule quote{'"', "&quot;"};
constexpr Rule cdata_end{'>', "&gt;", Escaping::Action::AfterBrackets};
constexpr Rule blank_line{'\n', {}, Escaping::Action::JoinLines};
// A parser would change these three if they stood as themselves.
constexpr Rule tab{'\t', "&#9;"};
constexpr Rule newline{'\n', "&#10;"};
constexpr Rule carriage_return{'\r', "&#13;"};

constinit const Escaping plain_text({ampersand, less_than, cdata_end, carriage_return}, true);
constinit const Escaping tidy_text({ampersand, less_than, cdata_end, carriage_return, blank_line}, true);
constinit const Escaping raw_text({}, true);
constinit const Escaping tidy_raw_text({blank_line}, true);
constinit const Escaping xml_attribute({ampersand, less_than, quote, tab, newline, carriage_return}, true);
constinit const Escaping html_attribute({ampersand, quote, tab, newline, carriage_return}, true);
constinit const Escaping html5_text({ampersand, less_than, greater_than, carriage_return}, true);
constinit const Escaping tidy_html5_text({ampersand, less_than, greater_than, carriage_return, blank_line}, true);
constinit const Escaping html5_attribute({ampersand, less_than, greater_than, quote, carriage_return}, true);

}  // namespace

bool Place::binds_like(const Place& assumed) const {
  // Where repeated declarations are dropped, one binding more can change the text too.
  if (style->tidies_space && bindings.size() != assumed.bindings.size()) return false;
  return std::ranges::all_of(
      assumed.bindings, [&](const Binding& binding) { return std::ranges::find(bindings, binding) != bindings.end(); });
}

const Escaping& text_escaping(const Style& style, unsigned within) {
  const bool tidies = style.tidies_space && (within & trait::preformatted) == 0;
  if ((within & trait::raw_text) != 0) return tidies ? tidy_raw_text : raw_text;
  if (style.is_html5) return tidies ? tidy_html5_text : html5_text;
  return tidies ? tidy_text : plain_text;
}

const Escaping& attribute_escaping(const Style& style, unsigned within) {
  if (style.is_html5) return html5_attribute;
  // Inside noscript and its kin, a browser looks for the end tag in attributes too. So there `<` is escaped.
  return style.spells_html4 && (within & (trait::forbids_raw_text | trait::anywhere)) == 0 ? html_attribute
                                                                                           : xml_attribute;
}

const Escaping& minimal_escaping() { return raw_text; }

}  // namespace tympan::xml
