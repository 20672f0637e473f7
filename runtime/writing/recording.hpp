#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "capi/boxed.hpp"
#include "xml/event.hpp"
#include "xml/style.hpp"

namespace tympan::runtime {

/// What Python calls each xml::EventKind.
inline constexpr std::array event_names{"start", "attribute", "open",        "end", "text",
                                        "cdata", "comment",   "instruction", "raw"};

/// Markup as a Python value: a balanced range of recorded events.
struct Recording {
  Recording(std::shared_ptr<const xml::Fragment> all, std::size_t first, std::size_t last) noexcept
      : events(std::move(all)), begin(first), end(last) {}

  static Ref<Recording> of(xml::Fragment events);

  void replay(xml::Sink& sink) const { events->replay(sink, begin, end); }
  /// Its text, in which data stays data wherever in a page it is inserted.
  [[nodiscard]] nb::object serialize(const xml::Style& style) const;

  template <typename Visit>
  void each_reference(const Visit& /*visit*/) {}
  static void define(nb::module_& module);

  std::shared_ptr<const xml::Fragment> events;
  std::size_t begin;
  std::size_t end;
};

/// Whether an event is only text. That may be unparsed markup with no tag in it.
bool is_text(const xml::Event& event);
/// Appends the characters that such an event stands for.
void append_text(output::Writer& writer, const xml::Event& event);

/// The Recording or Transcript in a result of `markup()` or `fragment()`. Any other value is its own source.
nb::object source_of_markup(nb::handle value);
/// The events behind a value that has some: a Recording, a Transcript, or the result of `markup()` or `fragment()`.
/// Otherwise null.
Ref<Recording> recording_of(nb::handle value);

}  // namespace tympan::runtime
