#pragma once

#include <Python.h>

// Whether this is a Python whose private layout of objects has been checked. All code that reads it depends on this.
#if PY_VERSION_HEX < 0x03100000 && PY_RELEASE_LEVEL == PY_RELEASE_LEVEL_FINAL && !defined(Py_GIL_DISABLED)
#define TYMPAN_KNOWS_LAYOUT
#endif

#ifdef __cplusplus
extern "C" {
#endif

/// Where an instance of `type` keeps the attribute `name` within its values, in bytes.
/// Negative unless the class holds that name for all its instances, and this Python's layout is known.
Py_ssize_t tympan_shared_offset(PyTypeObject* type, PyObject* name);

/// How many names the class holds for all its instances, which only grows. Negative where the above always is.
Py_ssize_t tympan_shared_count(PyTypeObject* type);

#ifdef __cplusplus
}
#endif
