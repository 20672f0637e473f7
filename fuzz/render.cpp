// Renders generated templates over hostile data, with plans on and off. It runs Python, which loads the extension of
// this build, and tests/plans/hostile_renders.py does the work.
#include <Python.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>

// The build defines these.
#ifndef TYMPAN_PYTHON
#define TYMPAN_PYTHON "python3"
#define TYMPAN_IMPORT_PATH ""
#endif

namespace {

PyObject* or_abort(PyObject* result) {
  if (result != nullptr) return result;
  PyErr_Print();
  std::abort();
}

PyObject* start_python() {
  PyConfig config;
  PyConfig_InitPythonConfig(&config);
  // libFuzzer needs the signals.
  config.install_signal_handlers = 0;
  PyStatus status = PyConfig_SetBytesString(&config, &config.program_name, TYMPAN_PYTHON);
  if (PyStatus_Exception(status) == 0) status = Py_InitializeFromConfig(&config);
  if (PyStatus_Exception(status) != 0) Py_ExitStatusException(status);
  PyConfig_Clear(&config);
  PyObject* const module = or_abort(PyImport_ImportModule("hostile_renders"));
  or_abort(PyObject_CallMethod(module, "prepare", nullptr));
  return or_abort(PyObject_GetAttrString(module, "check"));
}

PyObject* check = nullptr;

}  // namespace

extern "C" {

/// CPython does not free everything at exit. Each input checks that its own data is freed.
const char* __asan_default_options() {  // NOLINT(bugprone-reserved-identifier,readability-identifier-naming)
  return "detect_leaks=0:allocator_may_return_null=1";
}

int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  // NOLINTBEGIN(concurrency-mt-unsafe): there is one thread
  setenv("PYTHONPATH", TYMPAN_IMPORT_PATH, 1);
  // Python's own allocator would hide the use of a freed object.
  setenv("PYTHONMALLOC", "malloc", 1);
  // NOLINTEND(concurrency-mt-unsafe)
  check = start_python();
  return 0;
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  PyObject* const bytes =
      or_abort(PyBytes_FromStringAndSize(reinterpret_cast<const char*>(data), static_cast<Py_ssize_t>(size)));
  Py_DECREF(or_abort(PyObject_CallOneArg(check, bytes)));
  Py_DECREF(bytes);
  return 0;
}
}
