#include "source/cursor.hpp"

#include <algorithm>
#include <utility>

namespace tympan {

std::size_t Cursor::line_end() const {
  std::size_t end = position_;
  while (end < text_.size() && !is_newline(text_[end])) ++end;
  return end;
}

void Cursor::fail(const std::string& message, std::string hint) const {
  throw SyntaxError(message, span(position_, std::min(position_ + 1, text_.size())), std::move(hint));
}

std::uint32_t Cursor::anchored_origin(std::size_t position) const {
  const auto offset = static_cast<std::uint32_t>(position);
  const auto next = std::ranges::upper_bound(anchors_, offset, {}, &Anchor::offset);
  if (next == anchors_.begin()) return next->origin;
  const std::uint32_t origin = (next - 1)->origin + (offset - (next - 1)->offset);
  // An entity can expand to more than its reference takes.
  return next == anchors_.end() ? origin : std::min(origin, std::max(next->origin, (next - 1)->origin));
}

}  // namespace tympan
