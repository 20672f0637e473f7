// This is C because CPython's internal headers are not valid C++.
#define Py_BUILD_CORE_MODULE
#include "lookup/shared_keys.h"

#ifdef TYMPAN_KNOWS_LAYOUT

#include <internal/pycore_dict.h>
#include <stddef.h>

Py_ssize_t tympan_shared_count(PyTypeObject* type) {
#if PY_MINOR_VERSION >= 13
  _Static_assert(offsetof(PyDictValues, valid) == 3, "AttributeCache reads this byte");
  const int shares = PyType_HasFeature(type, Py_TPFLAGS_INLINE_VALUES) && type->tp_basicsize == sizeof(PyObject);
#else
  const int shares = PyType_HasFeature(type, Py_TPFLAGS_MANAGED_DICT);
#endif
  if (!shares || !PyType_HasFeature(type, Py_TPFLAGS_HEAPTYPE)) return -1;
  PyDictKeysObject* const keys = ((PyHeapTypeObject*)type)->ht_cached_keys;
  return keys != NULL ? keys->dk_nentries : -1;
}

Py_ssize_t tympan_shared_offset(PyTypeObject* type, PyObject* name) {
  for (Py_ssize_t index = 0; index < tympan_shared_count(type); ++index) {
    if (DK_UNICODE_ENTRIES(((PyHeapTypeObject*)type)->ht_cached_keys)[index].me_key == name)
      return (Py_ssize_t)offsetof(PyDictValues, values) + (index * (Py_ssize_t)sizeof(PyObject*));
  }
  return -1;
}

#else

Py_ssize_t tympan_shared_count(PyTypeObject* Py_UNUSED(type)) { return -1; }
Py_ssize_t tympan_shared_offset(PyTypeObject* Py_UNUSED(type), PyObject* Py_UNUSED(name)) { return -1; }

#endif
