#include "source/limits.hpp"

#include <cstdint>

#include "source/error.hpp"

#if defined(__linux__) || defined(__APPLE__)
#include <pthread.h>
#endif

namespace tympan::limits {
namespace {

// Room to unwind, and for CPython to build and report the error.
constexpr std::size_t largest_margin = std::size_t{128} << 10;

/// The address below which the stack counts as low, or 1 where the platform does not say.
std::uintptr_t find_stack_floor() {
  std::uintptr_t bottom = 0;
  std::size_t size = 0;
#if defined(__linux__)
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    void* address = nullptr;
    pthread_attr_getstack(&attributes, &address, &size);
    pthread_attr_destroy(&attributes);
    bottom = reinterpret_cast<std::uintptr_t>(address);
  }
#elif defined(__APPLE__)
  size = pthread_get_stacksize_np(pthread_self());
  bottom = reinterpret_cast<std::uintptr_t>(pthread_get_stackaddr_np(pthread_self())) - size;
#endif
  return bottom + std::min(largest_margin, size / 2) + 1;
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
  if (stack_is_low()) throw SyntaxError("the template is nested too deeply for this thread's stack", span);
}

}  // namespace tympan::limits
