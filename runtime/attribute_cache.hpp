#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "cpython.hpp"

namespace tympan::runtime {

#if PY_VERSION_HEX < 0x030C0000

/// Remembers where the instances of one class keep one attribute, as the interpreter does for its own code.
/// That needs the private layout of objects, so it is done only for 3.11, whose layout is final.
class AttributeCache {
 public:
  /// The attribute, borrowed, or null if the usual lookup must decide.
  [[nodiscard]] PyObject* find(PyObject* object) const {
    if (Py_TYPE(object)->tp_version_tag != class_version_) return nullptr;
    // An object has these values until something asks for its `__dict__`.
    PyObject** const values = reinterpret_cast<PyObject***>(object)[values_offset];
    return values != nullptr ? values[index_] : nullptr;
  }

  /// Adapts to this class now and then, so that a list of mixed classes does not pay for it at every item.
  void note_miss(PyTypeObject* type, nb::handle name) {
    if (misses_++ % misses_per_attempt == 0) adapt(type, name);
  }

 private:
  static constexpr std::ptrdiff_t values_offset = -4;
  static constexpr unsigned misses_per_attempt = 32;
  void adapt(PyTypeObject* type, nb::handle name);

  /// CPython never reuses a version, and withdraws it when the class or a base changes. None is this large.
  std::uint64_t class_version_ = std::numeric_limits<std::uint64_t>::max();
  unsigned index_ = 0;
  unsigned misses_ = 0;
};

#else

/// On later versions, the usual lookup always decides.
struct AttributeCache {
  static PyObject* find(PyObject* /*object*/) { return nullptr; }
  static void note_miss(PyTypeObject* /*type*/, nb::handle /*name*/) {}
};

#endif

/// As the `find_attribute` with no cache. Each name needs a cache of its own.
inline nb::object find_attribute(nb::handle object, nb::handle name, AttributeCache& cache) {
  if (PyObject* const known = cache.find(object.ptr())) return nb::borrow(known);
  cache.note_miss(Py_TYPE(object.ptr()), name);
  return find_attribute(object, name);
}

}  // namespace tympan::runtime
