#include "xml/document.hpp"

#include <algorithm>

#include "output/escape.hpp"

namespace tympan::xml {

std::size_t Document::size_without_trailing_space() const {
  output::TextView text = writer.view();
  while (true) {
    text.length = output::size_without_trailing_blanks(text);
    if (text.length == 0 || text[text.length - 1] != '\n') return text.length;
    --text.length;
  }
}

std::size_t Document::settled_size() const {
  constexpr std::size_t looked_back_on = 2;  // For `]]>`, and for the `>` of a start tag.
  const std::size_t size = std::min(size_without_trailing_space(), raw_begin);
  return size - std::min(size, looked_back_on);
}

void Document::discard(std::size_t count) {
  writer.discard_front(count);
  for (std::size_t* position : {&open_end, &raw_begin}) {
    if (*position != nowhere) *position = *position >= count ? *position - count : nowhere;
  }
}

}  // namespace tympan::xml
