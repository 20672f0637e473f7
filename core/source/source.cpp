#include "source/source.hpp"

#include <algorithm>
#include <utility>

#include "source/text.hpp"

namespace tympan {

Source::Source(std::string text) : text_(std::move(text)), line_starts_{0} {
  for (std::size_t i = 0; i < text_.size(); ++i) {
    if (text_[i] == '\n' || (text_[i] == '\r' && text_[i + 1] != '\n')) {
      line_starts_.push_back(static_cast<std::uint32_t>(i + 1));
    }
  }
}

Position Source::locate(std::uint32_t offset) const {
  const auto next = std::ranges::upper_bound(line_starts_, offset);
  return {static_cast<std::uint32_t>(next - line_starts_.begin()), offset - *(next - 1)};
}

std::uint32_t Source::character_column(std::uint32_t offset) const {
  const std::uint32_t bytes = locate(offset).column;
  const std::string_view before = text().substr(offset - bytes, bytes);
  return 1 + static_cast<std::uint32_t>(std::ranges::count_if(before, starts_character));
}

std::uint32_t Source::line_start(std::uint32_t line) const {
  return line_starts_[std::clamp<std::size_t>(line, 1, line_starts_.size()) - 1];
}

std::string_view Source::line(std::uint32_t line) const {
  const std::string_view rest = text().substr(line_start(line));
  return rest.substr(0, rest.find_first_of("\r\n"));
}

}  // namespace tympan
