#include "calling/pump.hpp"

#include "writing/content.hpp"
#include "writing/depth.hpp"

namespace tympan::runtime {
namespace {

/// Each of these says whether there may be more.
bool resume_function(Pump& pump) {
  PyObject* value = nullptr;
  const PySendResult status = PyIter_Send(pump.source.ptr(), Py_None, &value);
  if (status == PYGEN_ERROR) {
    const nb::python_error error;
    pump.frame->tidy_traceback(error.value());
    rethrow(error);
  }
  Py_DECREF(value);
  return status == PYGEN_NEXT;
}

bool write_items(Pump& pump) {
  Output& output = *pump.frame->output;
  while (!output.take_drained()) {
    const nb::object item = nb::steal(PyIter_Next(pump.source.ptr()));
    if (!item.is_valid()) {
      if (PyErr_Occurred() != nullptr) throw_current();
      return false;
    }
    write_content(output, *pump.place, ir::ContentRule::Flatten, item);
    output.flush_if_full();
    check(PyErr_CheckSignals());
  }
  return true;
}

PyObject* next_step(PyObject* self) {
  return guarded([&] {
    Pump& pump = Box<Pump>::content(self);
    const CallDepth depth;
    if (pump.place != nullptr ? write_items(pump) : resume_function(pump)) return nb::object(nb::none());
    pump.frame->output->pop_to(pump.sink_depth);
    return nb::object();
  });
}

}  // namespace

void Pump::define(nb::module_& module) {
  Box<Pump>::define(
      module, "tympan._native.Pump",
      {{Py_tp_iter, reinterpret_cast<void*>(PyObject_SelfIter)}, {Py_tp_iternext, reinterpret_cast<void*>(next_step)}});
}

}  // namespace tympan::runtime
