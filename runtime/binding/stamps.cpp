#include <sys/stat.h>

#include "binding/binding.hpp"
#include "platform/file_times.hpp"

// Every request for a cached template looks at its files, and `os.stat` would cost more than a small render.
namespace tympan::runtime {
namespace {

std::int64_t nanoseconds(const timespec& time) { return (std::int64_t{time.tv_sec} * 1'000'000'000) + time.tv_nsec; }

/// What changes when a file does, or None if there is no such file.
nb::object stamp_of(nb::handle path) {
  PyObject* converted = nullptr;
  if (PyUnicode_FSConverter(path.ptr(), static_cast<void*>(&converted)) == 0) throw_current();
  const nb::object bytes = nb::steal(converted);
  struct stat status{};
  PyThreadState* const thread = PyEval_SaveThread();
  const int failed = stat(PyBytes_AS_STRING(converted), &status);
  PyEval_RestoreThread(thread);
  if (failed != 0) return nb::none();
  const auto times = platform::times_of(status);
  return nb::make_tuple(nanoseconds(times[0]), nanoseconds(times[1]), status.st_size, status.st_ino);
}

/// Whether each path in a dict still has the stamp that it maps to.
bool are_current(const nb::dict& stamps) {
  PyObject* key = nullptr;
  PyObject* value = nullptr;
  for (Py_ssize_t position = 0; PyDict_Next(stamps.ptr(), &position, &key, &value) != 0;) {
    const nb::object known = nb::borrow(value);
    if (!stamp_of(nb::borrow(key)).equal(known)) return false;
  }
  return true;
}

}  // namespace

void define_stamps(nb::module_& module) {
  module.def("stamp_of", stamp_of);
  module.def("are_current", are_current);
}

}  // namespace tympan::runtime
