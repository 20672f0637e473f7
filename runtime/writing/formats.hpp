#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "capi/cpython.hpp"
#include "output/escape.hpp"
#include "source/cursor.hpp"

namespace tympan::runtime {

/// The common part of Python's format specifications, for an exact `str`, `int` or `float`.
struct FormatSpec {
  /// What follows the colon in an f-string. Nothing if only Python can apply it.
  static std::optional<FormatSpec> parse(std::string_view text);
  /// The same for what follows a `%`. The cursor moves past it.
  static std::optional<FormatSpec> parse_percent(Cursor& cursor);

  /// Whether `write` gives what Python would, which then runs no other code and raises nothing.
  [[nodiscard]] bool takes(PyObject* value) const;
  void write(output::Writer& writer, PyObject* value, const output::Escaping* escaping) const;

  char type = 0;   ///< `s`, `d`, `f`, `%`, or none.
  char align = 0;  ///< `<`, `>`, `^`, `=`, or none.
  char fill = ' ';
  char sign = 0;  ///< What stands before a number that is not negative.
  char separator = 0;
  std::size_t width = 0;
  std::optional<std::size_t> precision{};
};

/// Fixed text in a value that may have to be escaped.
class FixedText {
 public:
  FixedText() = default;
  explicit FixedText(std::string_view utf8);

  void write(output::Writer& writer, const output::Escaping* escaping) const {
    if (may_be_special_ && escaping != nullptr) {
      escaping->write(writer, text_.view());
    } else {
      writer.write(text_);
    }
  }

 private:
  output::Literal text_;
  bool may_be_special_ = false;
};

}  // namespace tympan::runtime
