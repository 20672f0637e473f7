#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "capi/boxed.hpp"
#include "ir/markup.hpp"
#include "output/escape.hpp"
#include "writing/landing.hpp"
#include "writing/large_text.hpp"
#include "writing/pauses.hpp"
#include "xml/document.hpp"

namespace tympan::runtime {

class Transcript;
class Watcher;

/// Where a render writes: a buffer, which may be drained as it fills.
class Output : public xml::Document {
 public:
  /// A place in the text, and how many holds there were before it.
  struct Mark {
    std::size_t position;
    std::size_t holds;
    const Landing* landing = nullptr;
  };

  /// While one lives, a failure may be caught and the render go on.
  class Catching {
   public:
    explicit Catching(Output& output, bool catches = true) : catchers_(output.catchers_), own_(catches ? 1 : 0) {
      catchers_ += own_;
    }
    Catching(const Catching&) = delete;
    Catching& operator=(const Catching&) = delete;
    ~Catching() { catchers_ -= own_; }

   private:
    std::size_t& catchers_;
    std::size_t own_;
  };

  Output() noexcept { writer.set_large_storage(large_text); }

  LargeText large_text;
  xml::Sink* sink = nullptr;         ///< While there is one, markup goes there as events.
  Transcript* transcript = nullptr;  ///< While there is one, what is written is also noted there.
  const Watcher* watcher = nullptr;  ///< The match filter that is bypassed while text is written directly, or null.
  bool sink_may_pause = false;       ///< Set while the event being put comes from something that can deal with a pause.
  Pauses pauses;
  std::size_t call_depth = 0;      ///< Of the functions that are writing to it.
  std::size_t calls_in_place = 0;  ///< Counts up, so that a node can tell such a call from one that gave None.

  /// Under escaping by context: where a text dialect's next value would land, and in an XML dialect, the position in
  /// the open script or style. Otherwise they are null.
  const Landing* landing = nullptr;
  const escaping::Syntax* code = nullptr;

  /// Each of these is undone by a `pop`. `divert` supplies a serializer for `place` if there is no sink yet.
  void push(xml::Sink* borrowed);
  /// The collector cannot see into a sink, so one only borrows objects, and `lender` keeps them alive.
  void push(std::unique_ptr<xml::Sink> owned, nb::object lender = {});
  void divert(const xml::Place& place);
  /// Writes text directly although there is a sink. Markup from data still passes a copy of `bypassed`, if that is set.
  void write_past(const Watcher* bypassed);
  /// Writes to the transcript's own document, which it must outlive.
  void transcribe(Transcript& target);
  /// There must be a sink. Sets `code`, and keeps it in step with the text that goes there.
  void begin_code(const escaping::Syntax& start);
  void pop();
  [[nodiscard]] std::size_t sink_depth() const { return sinks_.size(); }
  void pop_to(std::size_t depth) {
    while (sinks_.size() > depth) pop();
  }

  /// Puts a range of events into the sink. That may pause, if the sink runs a template's function. `kept` owns them.
  Flow replay(const xml::Fragment& events, std::size_t begin, std::size_t end, bool may_pause, nb::handle kept = {});

  /// Whether calling `function` with a text does nothing but add it here.
  [[nodiscard]] bool is_written_by(nb::handle function);

  /// Makes this a whole document in `style`, which has a prolog.
  void begin_document(const xml::Style& style) { style_ = &style; }
  void begin_fragment(const xml::Style& style) { is_html5_fragment_ = style.is_html5; }
  /// Whether the whole page is HTML5, even if the running function was compiled for another style.
  [[nodiscard]] bool is_html5() const { return style_ != nullptr ? style_->is_html5 : is_html5_fragment_; }
  void write_prolog(const ir::Prolog& prolog);
  /// Ends a render, and flushes all that is left.
  void finish();

  /// From now on, full buffers go to `drain(text)`.
  void set_drain(nb::handle drain);
  /// The same for a stream, whose chunks start small, and which pauses after each.
  void set_stream(nb::handle drain);
  /// Says that the stream's chunks have been taken.
  void forget_chunks();

  /// Whether to call `attend`, which flushes a full buffer and says whether a stream has a chunk waiting.
  [[nodiscard]] bool needs_attention() const { return writer.size() >= attend_from_; }
  bool attend();
  /// Writes the small integers that `items` start with, each between two texts, and says how many. It may stop sooner.
  [[gnu::always_inline]] std::size_t write_integers(const output::Literal& before, std::span<PyObject* const> items,
                                                    const output::Literal& after) {
    const auto next = [items](std::size_t index, std::int64_t& value) {
      return index < items.size() && read_small_integer(items[index], value);
    };
    return writer.write_integers(before, next, after, attend_from_);
  }

  void flush_if_full() {
    if (writer.size() > flush_above_) [[unlikely]] {
      flush();
    }
  }
  /// Sends the text that is settled to the drain, if there is one. Once that has failed, this and `finish` always do:
  /// a template may catch the error, but text has been lost.
  void flush();

  [[nodiscard]] Mark mark() const { return {flushed_ + writer.size(), holds_, landing}; }
  /// The same, but nothing is flushed until it is released.
  Mark hold();
  [[nodiscard]] std::size_t holds() const { return holds_; }
  /// Gives up all holds but the first `kept`.
  void release(std::size_t kept) {
    if (holds_ <= kept) return;
    holds_ = kept;
    update_threshold();
  }
  /// These two release a mark, and remove what is still here of the text after it.
  void take_back(Mark mark);
  nb::object take(Mark mark);
  [[nodiscard]] bool is_catching() const { return catchers_ > 0; }

  /// The lines between these two get the indentation of the line where they start, and are held if there is any.
  void begin_indent(std::string dropped);
  void end_indent();

  [[nodiscard]] nb::object text() const { return large_text.copy(writer.view()); }
  /// The same, for the last user of an output. A long text is not copied unless something else still holds the output.
  static nb::object last_text(const Ref<Output>& output);

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(drain_);
    visit(drain_error_);
    pauses.each_reference(visit);
    for (const PushedSink& each : sinks_) visit(each.lender);
  }
  static void define(nb::module_& module);

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
  /// Below a power of two, so that the write which fills a chunk seldom makes the buffer double.
  static constexpr std::size_t usual_chunk = std::size_t{28} << 10;
  void update_threshold();
  /// The line up to `end` in the buffer, if it is only blanks. It starts no earlier than `fence`.
  [[nodiscard]] std::optional<std::string> blanks_before(std::size_t end, std::optional<std::size_t> fence) const;

  std::size_t flush_above_ = never;
  std::size_t chunk_ = usual_chunk;
  std::size_t attend_from_ = never;
  bool is_stream_ = false;
  bool has_chunk_ = false;
  std::size_t catchers_ = 0;
  std::size_t unsettled_ = 0;  // What the last flush had to leave.
  std::size_t flushed_ = 0;
  std::size_t holds_ = 0;
  nb::object drain_;
  nb::object drain_error_;

  struct Region {
    Mark start;
    std::string indentation;
    std::string dropped;  // The end of the indentation, which the template left out of the first line too.
  };
  std::vector<Region> regions_;
  std::optional<std::string> flushed_blanks_{std::in_place};  // The same as `blanks_before`, for what was flushed.

  struct PushedSink {
    xml::Sink* outer;
    std::unique_ptr<xml::Sink> owned;
    nb::object lender{};
    const escaping::Syntax* outer_code = nullptr;
    Transcript* outer_transcript = nullptr;
    const Watcher* outer_watcher = nullptr;
    std::size_t holds = 0;
    std::unique_ptr<xml::Sink> deputy{};  ///< In front of `owned`.
  };
  std::vector<PushedSink> sinks_;
  const xml::Style* style_ = nullptr;
  std::size_t prolog_end_ = 0;
  bool has_doctype_ = false;
  bool has_default_doctype_ = false;
  bool is_html5_fragment_ = false;
};

inline void write_text(output::Writer& writer, const output::TextView& text, const output::Escaping* escaping) {
  if (escaping != nullptr) {
    escaping->write(writer, text);
  } else {
    writer.write(text);
  }
}

inline void write_text(output::Writer& writer, nb::handle text, const output::Escaping* escaping) {
  write_text(writer, view_of(text), escaping);
}

/// Whether a value is an exact `str`, `float` or small `int`, which `write_plain` is sure to take.
inline bool is_plain(PyObject* value) {
  std::int64_t integer = 0;
  return PyUnicode_CheckExact(value) || read_small_integer(value, integer) || PyFloat_CheckExact(value);
}

/// Writes an exact `str`, `int` or `float`, which runs no other code. Says whether it did, which it does not
/// for an `int` beyond 64 bits.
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

void write_other_plain(output::Writer& writer, const output::Literal& before, PyObject* value,
                       const output::Escaping* escaping, const output::Literal& after);

/// The same for a value that `is_plain`, between two fixed texts.
[[gnu::always_inline]] inline void write_plain(output::Writer& writer, const output::Literal& before, PyObject* value,
                                               const output::Escaping* escaping, const output::Literal& after) {
  if (escaping != nullptr && PyUnicode_CheckExact(value) && is_compact_ascii(value) &&
      escaping->write_between(writer, before, ascii_of(value), after)) {
    return;
  }
  write_other_plain(writer, before, value, escaping, after);
}

/// The text of a value that is markup already, or null for any other value.
nb::object markup_of(nb::handle value);

/// Marks text as markup.
nb::object as_markup(nb::handle text);

}  // namespace tympan::runtime
