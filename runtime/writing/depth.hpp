#pragma once

#include <cstddef>

#include "capi/cpython.hpp"
#include "source/limits.hpp"

namespace tympan::runtime {

/// Counts one level of recursion on this thread for as long as it lives, and raises past `Limit` or on a low stack.
template <std::size_t Limit, const char* Complaint>
class Depth {
 public:
  Depth() : depth_(depth) {
    if (depth_ == Limit || limits::stack_is_low()) [[unlikely]] {
      static const nb::handle error = support("TemplateRecursionError");
      throw_error(error, Complaint);
    }
    ++depth_;
  }
  Depth(const Depth&) = delete;
  Depth& operator=(const Depth&) = delete;
  ~Depth() { --depth_; }

  static bool is_zero() { return depth == 0; }

 private:
  static inline thread_local std::size_t depth = 0;
  std::size_t& depth_;
};

inline constexpr char calls_too_deep[] = "templates and their functions call each other too deeply";
inline constexpr char data_too_deep[] = "a value is nested too deeply, or holds itself";

using CallDepth = Depth<limits::call_depth, calls_too_deep>;
using DataDepth = Depth<limits::elements, data_too_deep>;

}  // namespace tympan::runtime
