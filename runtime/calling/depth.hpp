#pragma once

#include <algorithm>
#include <cstddef>

#include "calling/frame.hpp"
#include "source/limits.hpp"

namespace tympan::runtime {

/// Counts a call for as long as it runs, and stops endless recursion.
///
/// Endless recursion uses one scope or one output again and again, so each of those counts its calls. Concurrent
/// renders may share a scope, such as a library's, so a high count proves nothing. It only starts an exact and slower
/// count, which each thread and greenlet has to itself.
class Depth {
 public:
  /// `roomy` is the stack address that last passed the check for room. A loop calls from it again, and skips that.
  [[gnu::always_inline]] Depth(const Frame& frame, const void*& roomy)
      : scope_(frame.scope->call_depth), output_(frame.output->call_depth) {
    if (const void* const here = __builtin_frame_address(0); roomy != here)
      roomy = limits::stack_is_low() ? nullptr : here;
    if (std::max(scope_, output_) >= shallow || roomy == nullptr) [[unlikely]] {
      enter_deep();
    }
    ++scope_;
    ++output_;
  }
  Depth(const Depth&) = delete;
  Depth& operator=(const Depth&) = delete;
  [[gnu::always_inline]] ~Depth() {
    --scope_;
    --output_;
    if (token_ != nullptr) [[unlikely]] {
      leave_deep();
    }
  }

 private:
  static constexpr std::size_t shallow = 50;

  void enter_deep();
  void leave_deep() noexcept;

  std::size_t& scope_;
  std::size_t& output_;
  PyObject* token_ = nullptr;  // Undoes this call's part of the slower count.
};

}  // namespace tympan::runtime
