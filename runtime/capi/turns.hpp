#pragma once

#include <cstdint>

namespace tympan::runtime {

inline std::uint32_t steps_until_turn = 1;  // The interpreter lock guards it.

/// Does what the interpreter does between instructions: runs signal handlers, raises an exception that another
/// thread has sent, and lets other threads have a turn.
void take_turns();

/// Counts one pass of a loop, or one call, and says whether to `take_turns` now.
inline bool is_turn_due() { return --steps_until_turn == 0; }

inline void count_step() {
  if (is_turn_due()) [[unlikely]] {
    take_turns();
  }
}

}  // namespace tympan::runtime
