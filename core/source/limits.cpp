#include "source/limits.hpp"

#include <cstdint>

#include "source/recovery.hpp"
#include "source/stack.hpp"

namespace tympan::limits {
namespace {

// Room to unwind, and for CPython to build and report the error.
constexpr std::size_t largest_margin = std::size_t{128} << 10;

/// The address below which the stack counts as low, or 1 where the platform does not say.
std::uintptr_t find_stack_floor() {
  const Stack& stack = this_stack();
  return stack.bottom + std::min(largest_margin, stack.size / 2) + 1;
}

}  // namespace

bool stack_is_low() {
  thread_local std::uintptr_t floor = 0;
  if (floor == 0) floor = find_stack_floor();
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  // Far below the floor is another stack altogether, such as a coroutine's.
  return here < floor && floor - here <= largest_margin;
}

void require_stack(Span span) {
  if (stack_is_low()) Recovery::give_up({"the template is nested too deeply for this thread's stack", span});
}

}  // namespace tympan::limits
