#include "capi/turns.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "capi/cpython.hpp"

namespace tympan::runtime {
namespace {

/// A step may take nanoseconds, or sort a million items. So turns come at every step once they have been slow to come.
std::uint32_t next_interval() {
  using Clock = std::chrono::steady_clock;
  constexpr std::uint32_t longest = 256;
  constexpr std::chrono::milliseconds slow{5};
  static Clock::time_point last_turn;
  static std::uint32_t interval = 1;
  const Clock::time_point now = Clock::now();
  interval = now - std::exchange(last_turn, now) > slow ? 1 : std::min(interval * 2, longest);
  return interval;
}

}  // namespace

void take_turns() {
  steps_until_turn = next_interval();
  // The interpreter does all that on entering any function, and has no other public way to ask for it.
  static const nb::handle empty_function = support("take_turns");
  empty_function();
}

}  // namespace tympan::runtime
