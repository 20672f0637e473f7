#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "escaping/context.hpp"
#include "output/writer.hpp"

// Writing for a context. The caller turns an object into a `Value` of the form that the context asks for.
namespace tympan::escaping {

enum class Form : std::uint8_t {
  Nothing,     ///< No value is safe here.
  Attributes,  ///< Only nothing, or the name of a boolean attribute.
  Markup,      ///< Text, or markup as it is.
  Text,        ///< Text. Markup gives its characters, with references decoded.
  String,      ///< Text. Markup gives its source, which a script may insert in the page.
  Json,
};

struct Value {
  enum class Kind : std::uint8_t {
    Text,
    Json,  ///< For `Form::Json`, anything but a string.
    Markup,
    TrustedUrl,
    TrustedCode,
  };
  std::string text;
  Kind kind = Kind::Text;
  /// The first character must not stand as itself, since it could complete a tag that the template has begun.
  bool hides_start = false;
};

[[nodiscard]] Form form_in(const Context& context);

/// The error for a value that `context` does not accept, and its cure.
struct Refusal {
  std::string message;
  std::string hint;
};
[[nodiscard]] Refusal refusal_in(const Context& context);

/// Which strings need no more than HTML's usual escaping, and leave the context as it is. Most values are such.
enum class Shortcut : std::uint8_t {
  All,
  Words,     ///< Letters, digits, `_` and inner `-` and `.`.
  WholeUrl,  ///< A URL with a safe scheme or none, if nothing follows it in its attribute.
  None,
};
[[nodiscard]] Shortcut shortcut_in(const Context& context);
[[nodiscard]] bool is_word(const output::TextView& text);
[[nodiscard]] bool is_safe_url(const output::TextView& text);

[[gnu::always_inline]] inline bool takes_shortcut(Shortcut shortcut, const output::TextView& text) {
  if (shortcut == Shortcut::WholeUrl) return (text.length > 0 && text[0] == '/') || is_safe_url(text);
  return shortcut == Shortcut::All || (shortcut == Shortcut::Words && is_word(text));
}

/// The value of an attribute whose element stands in a script or style, as XML allows: `show('<b title="$name"/>')`.
/// The tag's own quotes may end the string, so only letters and digits stay.
[[nodiscard]] std::string escape_attribute_in_code(const Syntax& syntax, std::string_view text);

enum class Outcome : std::uint8_t {
  Written,
  UrlRefused,  ///< `about:invalid` stands for a URL whose scheme came from data, and is not safe.
  Refused,     ///< Nothing was written: see `refusal_in`.
};

/// Writes the template's text and values, and keeps `context` in step.
struct Escaper {
  static constexpr std::size_t nowhere = SIZE_MAX;

  output::Writer& writer;
  Context& context;
  /// Where data starts in what may yet become a URL's scheme. The text from there on may be taken back.
  std::size_t& scheme_begin;

  Outcome write_fixed(std::string_view text) const;
  Outcome write(Value value) const;

  /// Whether `write_fixed` may write anything but its text. If not, following the text is enough.
  static bool may_rewrite(const Context& context) {
    return context.syntax.scheme_has_data || context.html.state == HtmlState::AfterEmptyValue ||
           context.syntax.pending == after_empty_field;
  }

 private:
  /// As `Syntax::pending`: a line of CSV has only an empty value so far.
  static constexpr char after_empty_field = '\x01';

  void refuse_url() const;
  Outcome write_escaped(std::string_view text, bool is_data) const;
};

}  // namespace tympan::escaping
