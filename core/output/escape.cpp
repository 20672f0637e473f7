#include "output/escape.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace tympan::output {
namespace {

// The compiler's vector types become SSE2, NEON or whatever the target has.
constexpr std::size_t vector_bytes = 16;
template <typename Lane, std::size_t Bytes>
struct VectorOf {
  using Type [[gnu::vector_size(Bytes)]] = Lane;
};
template <typename Lane, std::size_t Bytes = vector_bytes>
using Vector = typename VectorOf<Lane, Bytes>::Type;

template <typename Value>
Value load(const void* from) {
  Value value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

/// How many bytes of a comparison's result are zero before the first that is not.
template <typename Mask>
std::size_t leading_clear_bytes(Mask mask) {
#if defined(__SSE2__)
  return static_cast<std::size_t>(
      std::countr_zero(static_cast<unsigned>(_mm_movemask_epi8(load<__m128i>(&mask))) | (1U << vector_bytes)));
#else
  const auto halves = load<Vector<std::uint64_t>>(&mask);
  const std::uint64_t half = halves[0] != 0 ? halves[0] : halves[1];
  const int bits = std::endian::native == std::endian::little ? std::countr_zero(half) : std::countl_zero(half);
  return (halves[0] != 0 ? 0 : 8) + (static_cast<std::size_t>(bits) / 8);
#endif
}

/// From 1 to 15 bytes in the first lanes of a vector. Loads that overlap get them without reading past the end.
template <typename Block>
[[gnu::always_inline]] inline Block load_partial(const void* from, std::size_t size) {
  const auto* const bytes = static_cast<const std::uint8_t*>(from);
  if constexpr (std::endian::native != std::endian::little) {
    Block block{};
    std::memcpy(&block, from, size);
    return block;
  }
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  if (size >= 8) {
    low = load<std::uint64_t>(bytes);
    high = load<std::uint64_t>(bytes + size - 8) >> 8U >> (8 * (15 - size));
  } else if (size >= 4) {
    low = load<std::uint32_t>(bytes) | (std::uint64_t{load<std::uint32_t>(bytes + size - 4)} << (8 * (size - 4)));
  } else {
    const auto at = [&](std::size_t index) { return std::uint64_t{bytes[index]} << (8 * index); };
    low = at(0) | at(size / 2) | at(size - 1);
  }
  const Vector<std::uint64_t> halves{low, high};
  return load<Block>(&halves);
}

// Text is escaped in pieces, so that reserving for the worst case stays cheap.
constexpr std::size_t longest_piece = 4096;
constexpr char32_t first_surrogate = 0xD800;

constexpr bool is_forbidden_in_xml(char32_t code) {
  return code >= first_surrogate && (code <= 0xDFFF || code == 0xFFFE || code == 0xFFFF);
}

}  // namespace

constinit const Escaping html_escaping({{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}},
                                       false);
constinit const Escaping tags_escaping({{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}}, false);

/// Writes one character, unless it needs the whole writer.
template <typename From, typename To>
[[gnu::always_inline]] inline bool Escaping::put(From code, To*& out, const To* start) const {
  if (code >= range || ((special_ >> code) & 1U) == 0) [[likely]] {
    if (sizeof(From) > 1 && xml_characters_ && is_forbidden_in_xml(code)) return false;
    *out++ = code;
    return true;
  }
  const Entry& entry = entries_[code];
  if (entry.action == Action::AfterBrackets) {
    if (out - start < 2 || out[-1] != ']' || out[-2] != ']') {
      *out++ = code;
      return true;
    }
  } else if (entry.action != Action::Replace) {
    return false;
  }
  const auto text = __builtin_convertvector(load<Vector<std::uint8_t, 8>>(&entry), Vector<To, 8 * sizeof(To)>);
  std::memcpy(out, &text, sizeof text);
  out += entry.length;
  return true;
}

/// Escapes as far as the first rare character, and returns how far that is.
template <typename From, typename To>
[[gnu::always_inline]] inline std::size_t Escaping::write_common(Writer& writer, const From* in, std::size_t length,
                                                                 To* out) const {
  constexpr std::size_t lanes = vector_bytes / sizeof(From);
  const To* const begin = out;
  const To* const start = out - writer.size();
  const auto special = [&](std::size_t index) {
    return __builtin_convertvector(load<Vector<std::uint8_t, lanes>>(printable_[index].data()), Vector<From>);
  };
  const std::array specials{special(0), special(1), special(2), special(3), special(4)};
  const From lowest_clean = xml_characters_ ? ' ' : 0;
  const Vector<From> controls = Vector<From>{} + lowest_clean;
  const From* const end = in + length;
  while (in != end) {
    const auto left = static_cast<std::size_t>(end - in);
    const auto block = left >= lanes ? load<Vector<From>>(in) : load_partial<Vector<From>>(in, left * sizeof(From));
    const auto widened = __builtin_convertvector(block, Vector<To, lanes * sizeof(To)>);
    std::memcpy(out, &widened, sizeof widened);
    auto hits = (block == specials[0]) | (block == specials[1]) | (block == specials[2]) | (block == specials[3]) |
                (block == specials[4]) | (block < controls);
    if constexpr (sizeof(From) > 1) hits |= (block >= static_cast<From>(first_surrogate)) & (controls != 0);
    const std::size_t clean = std::min(leading_clear_bytes(hits) / sizeof(From), left);
    // A branch, so that the next block's address need not wait for this one's test.
    if (clean == lanes) {
      in += lanes;
      out += lanes;
      continue;
    }
    in += clean;
    out += clean;
    if (in == end || !put(*in, out, start)) break;
    ++in;
  }
  writer.commit(static_cast<std::size_t>(out - begin));
  return length - static_cast<std::size_t>(end - in);
}

void Escaping::write_rare(Writer& writer, char32_t code) const {
  if (code >= range || entries_[code].action == Action::Forbid) {
    writer.write_character(0xFFFD);
  } else if (!drop_blank_line(writer)) {
    writer.write_character(code);
  }
}

void Escaping::write(Writer& writer, const TextView& text) const {
  constexpr std::size_t growth = sizeof(Entry::text);
  std::size_t done = 0;
  // Most values are short, narrow and done in one step.
  if (text.width == 1 && writer.view().width == 1 && text.length <= longest_piece) [[likely]] {
    auto* const out = static_cast<std::uint8_t*>(writer.prepare(text.length * growth, {nullptr, 0, 1, text.is_ascii}));
    done = write_common(writer, static_cast<const std::uint8_t*>(text.data), text.length, out);
    if (done == text.length) [[likely]] {
      return;
    }
  }
  while (done < text.length) {
    const std::size_t length = std::min(text.length - done, longest_piece);
    void* const out = writer.prepare(length * growth, text);
    const std::size_t written = with_character_type(writer.view().width, [&]<typename To>(To) {
      return with_character_type(text.width, [&]<typename From>(From) -> std::size_t {
        if constexpr (sizeof(From) <= sizeof(To)) {
          return write_common(writer, static_cast<const From*>(text.data) + done, length, static_cast<To*>(out));
        }
        __builtin_unreachable();
      });
    });
    done += written;
    if (written < length) write_rare(writer, text[done++]);
  }
}

std::size_t size_without_trailing_blanks(TextView text) {
  constexpr std::string_view escaped_return = "&#13;";
  std::size_t size = text.length;
  while (size > 0) {
    const char32_t last = text[size - 1];
    if (last == ' ' || last == '\t' || last == '\r') {
      --size;
      continue;
    }
    std::size_t matched = 0;
    while (matched < std::min(size, escaped_return.size()) &&
           text[size - 1 - matched] == static_cast<char32_t>(*(escaped_return.end() - 1 - matched))) {
      ++matched;
    }
    if (matched < escaped_return.size()) break;
    size -= matched;
  }
  return size;
}

bool drop_blank_line(Writer& writer) {
  const std::size_t size = size_without_trailing_blanks(writer.view());
  const bool is_blank = size > writer.fence() && writer.view()[size - 1] == '\n';
  if (is_blank) writer.truncate(size);
  return is_blank;
}

}  // namespace tympan::output
