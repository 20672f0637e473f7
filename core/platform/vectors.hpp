#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace tympan::platform {

// The compiler's vector types become SSE2, NEON or whatever the target has.
inline constexpr std::size_t vector_bytes = 16;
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

template <typename Mask>
bool any_set(Mask mask) {
#if defined(__SSE2__)
  return _mm_movemask_epi8(load<__m128i>(&mask)) != 0;
#else
  const auto halves = load<Vector<std::uint64_t> >(&mask);
  return (halves[0] | halves[1]) != 0;
#endif
}

/// How many bytes of a comparison's result are zero before the first that is not.
template <typename Mask>
std::size_t leading_clear_bytes(Mask mask) {
#if defined(__SSE2__)
  const auto bits = static_cast<unsigned>(_mm_movemask_epi8(load<__m128i>(&mask)));
  return static_cast<unsigned>(std::countr_zero(bits | (1U << vector_bytes)));
#else
  const auto halves = load<Vector<std::uint64_t> >(&mask);
  const std::uint64_t half = halves[0] != 0 ? halves[0] : halves[1];
  const int bits = std::endian::native == std::endian::little ? std::countr_zero(half) : std::countl_zero(half);
  return (halves[0] != 0 ? 0 : 8) + (static_cast<std::size_t>(bits) / 8);
#endif
}

}  // namespace tympan::platform
