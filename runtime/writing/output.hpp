#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <vector>

#include "capi/boxed.hpp"
#include "ir/markup.hpp"
#include "output/escape.hpp"
#include "writing/large_text.hpp"
#include "xml/document.hpp"

namespace tympan::runtime {

/// Where a render writes: a buffer, which may be drained as it fills. Cheetah templates know it as `trans`.
class Output : public xml::Document {
 public:
  /// Puts back the sink that an output had, when it goes out of scope.
  class Restore {
   public:
    explicit Restore(Output& output) : output_(output), depth_(output.sink_depth()) {}
    Restore(const Restore&) = delete;
    Restore& operator=(const Restore&) = delete;
    ~Restore() { output_.pop_to(depth_); }

   private:
    Output& output_;
    std::size_t depth_;
  };

  Output() noexcept { writer.set_large_storage(large_text); }

  LargeText large_text;
  xml::Sink* sink = nullptr;  ///< While there is one, markup goes there as events.

  /// Each of these three is undone by a `pop`. `divert` supplies a serializer for `place` if there is no sink yet.
  void push(xml::Sink* borrowed);
  /// The collector cannot see into a sink, so one only borrows objects, and `lender` keeps them alive.
  void push(std::unique_ptr<xml::Sink> owned, nb::object lender = {});
  void divert(const xml::Place& place);
  void pop();
  [[nodiscard]] std::size_t sink_depth() const { return sinks_.size(); }
  void pop_to(std::size_t depth) {
    while (sinks_.size() > depth) pop();
  }

  /// Makes this a whole document in `style`, which has a prolog.
  void begin_document(const xml::Style& style) { style_ = &style; }
  void write_prolog(const ir::Prolog& prolog);
  /// Ends a render, and flushes all that is left.
  void finish();

  /// From now on, full buffers go to `drain(text)`. They grow from `first_chunk` characters to the usual size.
  void set_drain(nb::handle drain, std::size_t first_chunk = usual_chunk);
  [[nodiscard]] bool has_drain() const { return drain_.is_valid(); }
  /// Whether a chunk has gone since this was last asked.
  bool take_drained() { return std::exchange(drained_, false); }

  [[nodiscard]] bool is_full() const { return writer.size() > flush_above_; }
  void flush_if_full() {
    if (is_full()) [[unlikely]] {
      flush();
    }
  }
  /// Sends the text that is settled to the drain, if there is one.
  void flush();

  /// A mark for `release` or `take`. Nothing is flushed while a mark is held.
  std::size_t hold();
  void release();
  /// Removes and returns the text after a mark.
  nb::object take(std::size_t mark);
  [[nodiscard]] nb::object text() const { return large_text.copy(writer.view()); }
  /// The same, for the last user of an output. A long text is not copied unless something else still holds the output.
  static nb::object last_text(const Ref<Output>& output);

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(drain_);
    for (const PushedSink& each : sinks_) visit(each.lender);
  }
  static void define(nb::module_& module);

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
  static constexpr std::size_t usual_chunk = std::size_t{32} << 10;
  void update_threshold();

  std::size_t flush_above_ = never;
  std::size_t chunk_ = usual_chunk;
  bool drained_ = false;
  std::size_t flushed_ = 0;
  std::size_t holds_ = 0;
  nb::object drain_;

  struct PushedSink {
    xml::Sink* outer;
    std::unique_ptr<xml::Sink> owned;
    nb::object lender{};
  };
  std::vector<PushedSink> sinks_;
  const xml::Style* style_ = nullptr;
  std::size_t prolog_end_ = 0;
  bool has_doctype_ = false;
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
  } else if (read_integer(value, integer)) {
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
