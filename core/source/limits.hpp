#pragma once

#include <cstddef>

#include "source/span.hpp"

namespace tympan::limits {

inline constexpr std::size_t source_bytes = std::size_t{64} << 20;
/// Open directives. Destroying the IR recurses this deep.
inline constexpr std::size_t nesting = 200;
inline constexpr std::size_t elements = 1000;
/// Bytes that entities may add to a document, beyond a multiple of its size.
inline constexpr std::size_t entity_expansion = std::size_t{1} << 20;
/// Open brackets in one expression. CPython's own limit is 200.
inline constexpr std::size_t brackets = 150;
/// CPython allows 100 indents, of which the emitted function takes some, and 20 loops and `try` blocks.
inline constexpr std::size_t indents = 96;
inline constexpr std::size_t blocks = 20;
inline constexpr std::size_t macro_depth = 50;
/// Calls of template functions, includes and macros within one another.
inline constexpr std::size_t call_depth = 400;

/// Whether the calling thread is close to the end of its stack.
bool stack_is_low();

/// Throws a SyntaxError at `span` if the stack is low. Recursive passes call it at each level.
void require_stack(Span span);

}  // namespace tympan::limits
