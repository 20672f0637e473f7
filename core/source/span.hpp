#pragma once

#include <algorithm>
#include <cstdint>

namespace tympan {

/// A range of bytes in a template's UTF-8 source.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  friend bool operator==(Span, Span) = default;
};

/// The span from the start of `first` to the end of `last`.
inline Span join(Span first, Span last) { return {first.begin, std::max(first.end, last.end)}; }

}  // namespace tympan
