#pragma once

#include <cstdint>

namespace tympan::runtime {

/// Does what the interpreter does between instructions: runs signal handlers, raises an exception that another
/// thread has sent, and lets other threads have a turn.
void take_turns();

/// The same at every so many steps, for work that no loop of a template counts.
inline void count_step() {
  constexpr std::uint32_t steps_between_turns = 256;
  static std::uint32_t steps = 0;  // The interpreter lock guards it.
  if (++steps % steps_between_turns == 0) [[unlikely]] {
    take_turns();
  }
}

}  // namespace tympan::runtime
