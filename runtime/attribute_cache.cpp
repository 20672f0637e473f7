#include "attribute_cache.hpp"

#if PY_VERSION_HEX < 0x030C0000

#define Py_BUILD_CORE
#include <internal/pycore_dict.h>
#undef Py_BUILD_CORE

namespace tympan::runtime {
namespace {

/// Whether an instance's own attribute wins over this one of its class, now and later.
bool yields_to_instance(PyObject* class_attribute) {
  if (class_attribute == nullptr) return true;
  PyTypeObject* const kind = Py_TYPE(class_attribute);
  // A module is the one immutable kind of object whose class can be replaced.
  return kind->tp_descr_set == nullptr && PyType_HasFeature(kind, Py_TPFLAGS_IMMUTABLETYPE) != 0 &&
         kind != &PyModule_Type;
}

}  // namespace

void AttributeCache::adapt(PyTypeObject* type, nb::handle name) {
  if (type->tp_getattro != PyObject_GenericGetAttr) return;
  if (PyType_HasFeature(type, Py_TPFLAGS_MANAGED_DICT) == 0 || PyType_HasFeature(type, Py_TPFLAGS_HEAPTYPE) == 0)
    return;
  // The lookup is also what gives the class a version.
  if (!yields_to_instance(_PyType_Lookup(type, name.ptr()))) return;
  PyDictKeysObject* const keys = reinterpret_cast<PyHeapTypeObject*>(type)->ht_cached_keys;
  if (keys == nullptr || PyType_HasFeature(type, Py_TPFLAGS_VALID_VERSION_TAG) == 0) return;
  const PyDictUnicodeEntry* const entries = DK_UNICODE_ENTRIES(keys);
  for (Py_ssize_t index = 0; index < keys->dk_nentries; ++index) {
    if (name.is(entries[index].me_key)) {
      class_version_ = type->tp_version_tag;
      index_ = static_cast<unsigned>(index);
      return;
    }
  }
}

}  // namespace tympan::runtime

#endif
