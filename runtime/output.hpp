#pragma once

#include <cstddef>
#include <limits>

#include "boxed.hpp"
#include "output/escape.hpp"
#include "output/writer.hpp"

namespace tympan::runtime {

/// Where a render writes: a buffer, which a sink may drain as it fills. Cheetah templates know it as `trans`.
class Output {
 public:
  output::Writer writer;

  /// From now on, full buffers go to `sink(text)`.
  void set_sink(nb::handle sink);

  [[nodiscard]] bool is_full() const { return writer.size() > flush_above_; }
  void flush_if_full() {
    if (is_full()) [[unlikely]] {
      flush();
    }
  }
  /// Sends all the text to the sink, if there is one.
  void flush();

  /// A mark for `release` or `take`. Nothing is flushed while a mark is held.
  std::size_t hold();
  void release();
  /// Removes and returns the text after a mark.
  nb::object take(std::size_t mark);
  [[nodiscard]] nb::object text() const { return to_str(writer.view()); }

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(sink_);
  }
  static void define(nb::module_& module);

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
  void update_threshold();

  std::size_t flush_above_ = never;
  std::size_t flushed_ = 0;
  std::size_t holds_ = 0;
  nb::object sink_;
};

inline void write_text(output::Writer& writer, nb::handle text, const output::Escaping* escaping) {
  if (escaping != nullptr) {
    escaping->write(writer, view_of(text));
  } else {
    writer.write(view_of(text));
  }
}

/// Writes an exact `str`, `int` or `float`, which runs no other code. Says whether the value was one.
inline bool write_plain(output::Writer& writer, PyObject* value, const output::Escaping* escaping) {
  std::int64_t integer = 0;
  if (PyUnicode_CheckExact(value)) {
    write_text(writer, value, escaping);
  } else if (PyLong_CheckExact(value) && read_integer(value, integer)) {
    writer.write_integer(integer);
  } else if (PyFloat_CheckExact(value)) {
    writer.write_float(PyFloat_AS_DOUBLE(value));
  } else {
    return false;
  }
  return true;
}

/// The text of a value that is markup already, or null for any other value.
nb::object markup_of(nb::handle value);

/// Marks text as markup.
nb::object as_markup(nb::handle text);

}  // namespace tympan::runtime
