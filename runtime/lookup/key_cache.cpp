#include "lookup/key_cache.hpp"

#include <cstring>

namespace tympan::runtime {

// Keys that were read from a file are equal to the template's, but other objects.
bool KeyCache::is_same_text(PyObject* found, PyObject* key) {
  if (!PyUnicode_CheckExact(found) || !PyUnicode_IS_COMPACT_ASCII(found) || !PyUnicode_IS_COMPACT_ASCII(key))
    return false;
  const Py_ssize_t length = PyUnicode_GET_LENGTH(key);
  return PyUnicode_GET_LENGTH(found) == length &&
         std::memcmp(PyUnicode_DATA(found), PyUnicode_DATA(key), static_cast<std::size_t>(length)) == 0;
}

std::int16_t KeyCache::position_of(PyObject* dict, PyObject* key) {
  constexpr Py_ssize_t most_fields = 64;
  if (PyDict_GET_SIZE(dict) > most_fields) return unknown;
  Py_ssize_t next = 0;
  PyObject* found = nullptr;
  for (Py_ssize_t position = 0; PyDict_Next(dict, &next, &found, nullptr) != 0 && next <= most_fields;
       position = next) {
    if (found == key || is_same_text(found, key)) return static_cast<std::int16_t>(position);
  }
  return unknown;
}

}  // namespace tympan::runtime
