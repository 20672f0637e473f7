#include "source/stack.hpp"

#include <pthread.h>

#include <cstdint>
#include <exception>
#include <new>

namespace tympan {
namespace {

Stack prepare_thread() {
  // A thread's first exception allocates, and aborts if it cannot. So this is done before any could be `bad_alloc`.
  [[maybe_unused]] const std::exception_ptr none = std::current_exception();
  return platform::find_stack();
}

struct StackJob {
  const std::function<void()>& body;
  std::exception_ptr failure{};

  static void* run(void* address) {
    auto& job = *static_cast<StackJob*>(address);
    try {
      this_stack();
      job.body();
    } catch (const std::exception&) {
      job.failure = std::current_exception();
    }
    return nullptr;
  }
};

}  // namespace

const Stack& this_stack() {
  thread_local const Stack stack = prepare_thread();
  return stack;
}

bool stack_lacks(std::size_t bytes) {
  const Stack& stack = this_stack();
  // Out of range means another stack altogether, such as a coroutine's.
  const std::uintptr_t left = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) - stack.bottom;
  return left < stack.size && left < bytes;
}

void run_on_large_stack(const std::function<void()>& body) {
  StackJob job{body};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  // An unoptimised build needs several times as much, and only the pages that are used cost memory.
  pthread_attr_setstacksize(&attributes, 8 * stack_for_compiling);
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, StackJob::run, &job);
  pthread_attr_destroy(&attributes);
  if (status != 0) throw std::bad_alloc();
  pthread_join(thread, nullptr);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace tympan
