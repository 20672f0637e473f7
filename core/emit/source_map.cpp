#include "emit/source_map.hpp"

#include <algorithm>

namespace tympan::emit {

const SourceMap::Segment& SourceMap::segment_at(std::uint32_t offset) const {
  const auto found =
      std::ranges::upper_bound(segments_, offset, {}, [](const Segment& segment) { return segment.generated.end; });
  return found == segments_.end() ? segments_.back() : *found;
}

Span SourceMap::original(Span generated) const {
  if (segments_.empty()) return {};
  // A token that was copied as it stands, such as an f-string, keeps its inner positions.
  const auto inside = [](const Segment& segment, std::uint32_t offset, std::uint32_t otherwise) {
    const bool same_length =
        segment.generated.end - segment.generated.begin == segment.original.end - segment.original.begin;
    const bool within = offset >= segment.generated.begin && offset <= segment.generated.end;
    return same_length && within ? segment.original.begin + (offset - segment.generated.begin) : otherwise;
  };
  const Segment& first = segment_at(generated.begin);
  const Segment& last = segment_at(std::max(generated.begin + 1, generated.end) - 1);
  const std::uint32_t begin = inside(first, generated.begin, first.original.begin);
  const std::uint32_t end = inside(last, generated.end, last.original.end);
  return {begin, end > begin ? end : std::max(begin, first.original.end)};
}

}  // namespace tympan::emit
