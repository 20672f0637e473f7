#pragma once

#include <cstdint>

#include "capi/cpython.hpp"

namespace tympan::runtime {

/// Remembers which entry of a dict has one key. Records that are built alike have their keys in the same order, and
/// checking one entry is quicker than a search. Each key, an exact `str`, needs a cache of its own.
class KeyCache {
 public:
  /// The value, borrowed, or null if the usual search must decide.
  [[nodiscard]] PyObject* find(PyObject* dict, PyObject* key) {
    Py_ssize_t position = position_;
    PyObject* found = nullptr;
    PyObject* value = nullptr;
    if (position >= 0 && PyDict_Next(dict, &position, &found, &value) != 0 &&
        (found == key || is_same_text(found, key)))
      return value;
    // Records that differ would pay for a wrong guess and for a new one at every item.
    position_ = misses_++ % misses_per_attempt == 0 ? position_of(dict, key) : unknown;
    return nullptr;
  }

 private:
  static constexpr std::int16_t unknown = -1;
  static constexpr unsigned misses_per_attempt = 64;

  static bool is_same_text(PyObject* found, PyObject* key);
  static std::int16_t position_of(PyObject* dict, PyObject* key);

  std::int16_t position_ = unknown;
  std::uint8_t misses_ = 0;
};

/// As the `find_item` with no cache.
inline nb::object find_item(nb::handle dict, nb::handle key, KeyCache& cache) {
  PyObject* const known = cache.find(dict.ptr(), key.ptr());
  return known != nullptr ? nb::borrow(known) : find_item(dict, key);
}

}  // namespace tympan::runtime
