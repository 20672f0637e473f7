#pragma once

#include <cstddef>
#include <functional>
#include <new>

#include "capi/cpython.hpp"
#include "source/stack.hpp"

namespace tympan::runtime {

/// Lets a new thread run in an interpreter. `PyGILState_Ensure` would always choose the main one.
class GuestThread {
 public:
  explicit GuestThread(PyInterpreterState* interpreter) : state_(PyThreadState_New(interpreter)) {
    if (state_ == nullptr) throw std::bad_alloc();
    PyEval_RestoreThread(state_);
  }
  GuestThread(const GuestThread&) = delete;
  GuestThread& operator=(const GuestThread&) = delete;
  ~GuestThread() {
    PyThreadState_Clear(state_);
    PyThreadState_DeleteCurrent();
  }

 private:
  PyThreadState* state_;
};

/// As `run_with_stack`, for a body that uses Python objects.
inline void call_with_stack(std::size_t bytes, const std::function<void()>& body) {
  if (!stack_lacks(bytes)) {
    body();
    return;
  }
  PyInterpreterState* const interpreter = PyInterpreterState_Get();
  const nb::gil_scoped_release released;
  run_on_large_stack([&] {
    const GuestThread guest(interpreter);
    body();
  });
}

}  // namespace tympan::runtime
