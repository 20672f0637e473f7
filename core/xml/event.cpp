#include "xml/event.hpp"

#include <stdexcept>
#include <utility>

namespace tympan::xml {
namespace {

std::uint32_t narrowed(std::size_t count) {
  if (!std::in_range<std::uint32_t>(count)) throw std::length_error("too much markup to record");
  return static_cast<std::uint32_t>(count);
}

}  // namespace

void Sink::put_range(const Fragment& events, std::size_t begin, std::size_t end) {
  for (std::size_t i = begin; i < end; ++i) put(events[i]);
}

inline std::uint32_t Fragment::keep(const NamePtr& name) {
  // A loop repeats a few names.
  constexpr std::size_t recent = 8;
  for (std::size_t count = names_.size(); count > 0 && count + recent > names_.size(); --count) {
    if (names_[count - 1] == name) return static_cast<std::uint32_t>(count);
  }
  names_.push_back(name);
  return narrowed(names_.size());
}

std::size_t Fragment::keep(const output::TextView& text) {
  while ((text_.size() & (text.width - 1U)) != 0) text_.push_back(0);
  const std::size_t offset = text_.size();
  const char* const bytes = static_cast<const char*>(text.data);
  text_.insert(text_.end(), bytes, bytes + (text.length * text.width));
  return offset;
}

void Fragment::put(const Event& event) {
  const output::TextView& text = event.text;
  if (event.kind == EventKind::Text && text.length == 0) return;
  // Most fragments are small, and growing from nothing would take several steps.
  if (events_.capacity() == 0) events_.reserve(8);
  events_.push_back({.offset = text.length > 0 ? keep(text) : 0,
                     .kind = static_cast<std::uint64_t>(event.kind),
                     .width = text.width,
                     .is_fixed = event.is_fixed,
                     .is_ascii = text.is_ascii,
                     .length = narrowed(text.length),
                     .name = event.name != nullptr && *event.name ? keep(*event.name) : 0});
}

void Fragment::put_range(const Fragment& events, std::size_t begin, std::size_t end) {
  for (std::size_t i = begin; i < end; ++i) {
    Stored stored = events.events_[i];
    if (stored.length > 0) stored.offset = keep(events[i].text);
    if (stored.name != 0) stored.name = keep(events.names_[stored.name - 1]);
    events_.push_back(stored);
  }
}

void Fragment::add(EventKind kind, std::string_view utf8, const NamePtr& name) {
  const output::Literal text(utf8);
  put({kind, text.view(), &name, true});
}

void Fragment::clear() {
  events_.clear();
  names_.clear();
  text_.clear();
}

}  // namespace tympan::xml
