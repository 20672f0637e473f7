#pragma once

#include <algorithm>
#include <cstddef>

#include "calling/frame.hpp"
#include "source/limits.hpp"

namespace tympan::runtime {

/// Counts a call for as long as it runs, and stops endless recursion.
///
/// Recursion keeps the scope, or else the output, so both have a count. But many waiting requests may share a scope,
/// such as a library's. So those counts only say when to start the slower one, which each thread and greenlet has
/// to itself.
class Depth {
 public:
  explicit Depth(const Frame& frame) : scope_(frame.scope->call_depth), output_(frame.output->call_depth) {
    if (std::max(scope_, output_) >= shallow || limits::stack_is_low()) [[unlikely]] {
      enter_deep();
    }
    ++scope_;
    ++output_;
  }
  Depth(const Depth&) = delete;
  Depth& operator=(const Depth&) = delete;
  ~Depth() {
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
