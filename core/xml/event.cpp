#include "xml/event.hpp"

namespace tympan::xml {

void Fragment::put(const Event& event) {
  const output::TextView& text = event.text;
  if (event.kind == EventKind::Text && text.length == 0) return;
  // Most fragments are small, and growing from nothing would take several steps.
  if (events_.capacity() == 0) events_.reserve(8);
  while (text.width > 1 && text_.size() % text.width != 0) text_.push_back(0);
  events_.emplace_back(Stored{event.name != nullptr ? *event.name : nullptr, text_.size(), text.length, event.kind,
                              text.width, text.is_ascii});
  const char* const bytes = static_cast<const char*>(text.data);
  if (text.length > 0) text_.insert(text_.end(), bytes, bytes + (text.length * text.width));
}

void Fragment::add(EventKind kind, std::string_view utf8, const NamePtr& name) {
  const output::Literal text(utf8);
  put({kind, text.view(), &name});
}

void Fragment::clear() {
  events_.clear();
  text_.clear();
}

}  // namespace tympan::xml
