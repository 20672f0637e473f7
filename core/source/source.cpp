#include "source/source.hpp"

#include <algorithm>
#include <utility>

#include "source/text.hpp"

namespace tympan {
namespace {

constexpr std::size_t block_size = 256;

std::uint32_t characters_in(std::string_view text) {
  return static_cast<std::uint32_t>(std::ranges::count_if(text, [](char c) { return starts_character(c); }));
}

}  // namespace

Source::Source(std::string text) : text_(std::move(text)), line_starts_{0}, block_characters_{0} {
  constexpr std::size_t usual_line = 32;
  line_starts_.reserve((text_.size() / usual_line) + 1);
  block_characters_.reserve((text_.size() / block_size) + 1);
  // A search for one character is many times as fast.
  const bool has_returns = text_.find('\r') != std::string::npos;
  const auto next_end = [&](std::size_t from) {
    return has_returns ? text_.find_first_of("\r\n", from) : text_.find('\n', from);
  };
  for (std::size_t i = next_end(0); i != std::string::npos; i = next_end(i + 1)) {
    if (text_[i] == '\n' || text_[i + 1] != '\n') line_starts_.push_back(static_cast<std::uint32_t>(i + 1));
  }
  for (std::size_t i = 0; i + block_size <= text_.size(); i += block_size)
    block_characters_.push_back(block_characters_.back() + characters_in(this->text().substr(i, block_size)));
}

Position Source::locate(std::uint32_t offset) const {
  const auto next = std::ranges::upper_bound(line_starts_, offset);
  return {static_cast<std::uint32_t>(next - line_starts_.begin()), offset - *(next - 1)};
}

std::uint32_t Source::character_column(std::uint32_t offset) const {
  const auto characters_before = [this](std::size_t end) {
    const std::size_t block = std::min(end, text_.size()) / block_size;
    return block_characters_[block] + characters_in(text().substr(0, end).substr(block * block_size));
  };
  const std::uint32_t start = offset - locate(offset).column;
  if (offset - start < block_size) return 1 + characters_in(text().substr(0, offset).substr(start));
  return 1 + characters_before(offset) - characters_before(start);
}

std::uint32_t Source::line_start(std::uint32_t line) const {
  return line_starts_[std::clamp<std::size_t>(line, 1, line_starts_.size()) - 1];
}

std::string_view Source::line(std::uint32_t line) const {
  const std::string_view rest = text().substr(line_start(line));
  return rest.substr(0, rest.find_first_of("\r\n"));
}

}  // namespace tympan
