#pragma once

#include <cstddef>
#include <functional>

#include "capi/cpython.hpp"
#include "source/stack.hpp"

namespace tympan::runtime {

/// As `run_with_stack`, for a body that uses Python objects.
inline void call_with_stack(std::size_t bytes, const std::function<void()>& body) {
  if (!stack_lacks(bytes)) {
    body();
    return;
  }
  const nb::gil_scoped_release released;
  run_on_large_stack([&] {
    const nb::gil_scoped_acquire acquired;
    body();
  });
}

}  // namespace tympan::runtime
