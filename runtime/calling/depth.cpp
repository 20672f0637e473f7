#include "calling/depth.hpp"

namespace tympan::runtime {
namespace {

PyObject* deep_calls() {
  static const nb::handle variable = own(PyContextVar_New("tympan_deep_calls", nb::int_(0).ptr())).release();
  return variable.ptr();
}

}  // namespace

void Depth::enter_deep() {
  PyObject* value = nullptr;
  check(PyContextVar_Get(deep_calls(), nullptr, &value));
  const auto count = nb::cast<std::size_t>(nb::steal(value));
  if (shallow + count >= limits::call_depth || limits::stack_is_low())
    raise_too_deep("templates and their functions call each other too deeply");
  token_ = own(PyContextVar_Set(deep_calls(), nb::int_(count + 1).ptr())).release().ptr();
}

// NOLINTNEXTLINE(bugprone-exception-escape): the variable was made on the way in
void Depth::leave_deep() noexcept {
  if (PyContextVar_Reset(deep_calls(), token_) < 0) PyErr_WriteUnraisable(token_);
  Py_DECREF(token_);
}

}  // namespace tympan::runtime
