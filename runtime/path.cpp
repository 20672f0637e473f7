#include "path.hpp"

#include "mapper.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

/// `dict[key]`, or null if it has no such key.
nb::object subscript(nb::handle dict, nb::handle key) {
  if (PyDict_CheckExact(dict.ptr())) return find_item(dict, key);
  PyObject* const value = PyObject_GetItem(dict.ptr(), key.ptr());
  if (value == nullptr) {
    if (PyErr_ExceptionMatches(PyExc_KeyError) == 0) throw_current();
    PyErr_Clear();
  }
  return nb::steal(value);
}

bool is_bound_method(nb::handle value) {
  if (PyMethod_Check(value.ptr())) return true;
  PyObject* const self = PyCFunction_Check(value.ptr()) ? PyCFunction_GET_SELF(value.ptr()) : nullptr;
  return self != nullptr && !PyModule_Check(self);
}

bool is_callable(nb::handle value) { return Py_TYPE(value.ptr())->tp_call != nullptr; }

}  // namespace

Path::Path(std::string_view text) : text_(text) {
  for (const std::string_view step : split(text, '/')) steps_.push_back(intern(step));
}

void Path::raise_missing(nb::handle holder, nb::handle name) const {
  const std::string within = steps_.size() > 1 ? " of the path '" + text_ + "'" : "";
  raise_not_found(concat({"cannot find '", to_utf8(name), "'", within}), name, nb::make_tuple(holder));
}

nb::object Path::follow(nb::object value, std::size_t first_step) const {
  for (auto step = steps_.begin() + static_cast<std::ptrdiff_t>(first_step); step != steps_.end(); ++step) {
    const bool is_dict = PyDict_Check(value.ptr());
    nb::object next = is_dict ? subscript(value, *step) : find_attribute(value, *step);
    if (!next.is_valid()) [[unlikely]] {
      raise_missing(value, *step);
    }
    value =
        !is_dict && is_callable(next) && is_bound_method(next) ? own(PyObject_CallNoArgs(next.ptr())) : std::move(next);
  }
  if (!is_callable(value)) [[likely]] {
    return value;
  }
  static const nb::handle render = constant("render");
  return find_attribute(value, render).is_valid() ? std::move(value) : own(PyObject_CallNoArgs(value.ptr()));
}

}  // namespace tympan::runtime
