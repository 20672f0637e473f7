#pragma once

#include <Python.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Where an instance of `type` keeps the attribute `name` within its values, in bytes.
/// Negative unless the class holds that name for all its instances, and this Python's layout is known.
Py_ssize_t tympan_shared_offset(PyTypeObject* type, PyObject* name);

#ifdef __cplusplus
}
#endif
