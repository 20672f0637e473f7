#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "capi/cpython.hpp"
#include "escaping/value.hpp"

// Escaping by context, for Python's values. Those that write say whether they have refused a URL, which deserves a
// warning, and raise TemplateError where no value is safe.
namespace tympan::runtime {

class Output;

/// A context that some output has been in. Each is made once and kept, so a node can remember one by its address.
struct Landing {
  static const Landing& of(const escaping::Context& context);
  /// Raises IndexError if there is none.
  static const Landing& numbered(std::size_t number);

  escaping::Shortcut shortcut;
  char closing_quote;  ///< Of the attribute's value that it is in, if any.
  std::size_t number;
  escaping::Context context;
};

/// Whether a value may be written as under plain autoescape.
[[gnu::always_inline]] inline bool takes_shortcut(escaping::Shortcut shortcut, PyObject* value) {
  if (shortcut == escaping::Shortcut::All) return true;
  if (PyUnicode_CheckExact(value)) return escaping::takes_shortcut(shortcut, view_of(value));
  return shortcut != escaping::Shortcut::None && PyLong_CheckExact(value);
}

// These need an output that escapes by context, so its `landing` is set.
bool write_followed_text(Output& output, std::string_view text);
bool write_followed_value(Output& output, nb::handle value, bool skips_none);
/// Text that was written from `start` on and taken back, as a value that is safe wherever it is written again.
nb::object captured_at(const Landing& start, nb::handle text);
bool is_taken_text(nb::handle value);

/// The pieces of an attribute's value or a comment in an XML dialect.
struct Pieces {
  std::span<PyObject* const> values;
  const std::vector<bool>& is_fixed;  ///< Which of them are the template's own text.
  bool flattens;
};

struct Joined {
  bool has_any = false;  ///< At least one piece gave a value.
  bool refused_url = false;
};

/// Appends the pieces as text of the language at `syntax`, for a serializer to write.
Joined join_by_context(output::Writer& writer, const escaping::Syntax& syntax, const Pieces& pieces);

}  // namespace tympan::runtime
