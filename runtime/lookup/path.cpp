#include "lookup/path.hpp"

#include "lookup/dotted_name.hpp"
#include "python/path_advice.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

/// `dict[key]`, or null if it has no such key.
nb::object subscript(nb::handle dict, nb::handle key, KeyCache& cache) {
  if (PyDict_CheckExact(dict.ptr())) return find_item(dict, key, cache);
  PyObject* const value = PyObject_GetItem(dict.ptr(), key.ptr());
  if (value == nullptr) {
    if (PyErr_ExceptionMatches(PyExc_KeyError) == 0) throw_current();
    PyErr_Clear();
  }
  return nb::steal(value);
}

/// The item of something that is no dict, or null. A database row says IndexError, and a sequence TypeError.
nb::object other_item(nb::handle holder, nb::handle key) {
  if (!may_have_keys(Py_TYPE(holder.ptr())) || PyType_Check(holder.ptr())) return {};
  PyObject* const value = PyObject_GetItem(holder.ptr(), key.ptr());
  if (value == nullptr) {
    if (PyErr_ExceptionMatches(PyExc_LookupError) == 0 && PyErr_ExceptionMatches(PyExc_TypeError) == 0) throw_current();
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
  const std::vector<std::string_view> names = split(text, '/');
  steps_.reserve(names.size());
  for (const std::string_view step : names) steps_.push_back({intern(step)});
}

void Path::raise_missing(nb::handle holder, std::size_t step) const {
  const std::vector<std::string_view> names = split(text_, '/');
  const std::string_view name = names[step];
  std::string message = concat({"cannot find '", name, "'"});
  std::string_view advice = python::advice_on_path(text_);
  if (step > 0) {
    const std::string_view before(text_.data(), static_cast<std::size_t>(name.data() - text_.data()) - 1);
    const std::string kind = holder.is_none() ? "None" : concat({"of type ", Py_TYPE(holder.ptr())->tp_name});
    message += concat({" in '", before, "', which is ", kind});
    const bool is_index = !name.empty() && std::ranges::all_of(name, is_digit);
    if (is_index && !PyDict_Check(holder.ptr())) advice = "a path has no indexes";
  } else if (name == "repeat") {
    advice = "it exists only inside an element that repeats";
  }
  if (!advice.empty()) message += concat({" (", advice, ")"});
  raise_not_found(message, steps_[step].name, nb::make_tuple(holder), step == 0);
}

nb::object Path::from_second(nb::handle holder, nb::object value) const {
  if (!value.is_valid()) value = other_item(holder, steps_[1].name);
  if (!value.is_valid()) raise_missing(holder, 1);
  return follow(is_bound_method(value) ? own(PyObject_CallNoArgs(value.ptr())) : std::move(value), 2);
}

nb::object Path::follow(nb::object value, std::size_t first_step) const {
  for (auto step = steps_.begin() + static_cast<std::ptrdiff_t>(first_step); step != steps_.end(); ++step) {
    const bool is_dict = PyDict_Check(value.ptr());
    nb::object next =
        is_dict ? subscript(value, step->name, step->key) : find_attribute(value, step->name, step->attribute);
    if (!next.is_valid()) [[unlikely]] {
      if (!is_dict) next = other_item(value, step->name);
      if (!next.is_valid()) raise_missing(value, static_cast<std::size_t>(step - steps_.begin()));
    }
    value =
        !is_dict && is_callable(next) && is_bound_method(next) ? own(PyObject_CallNoArgs(next.ptr())) : std::move(next);
  }
  if (!is_callable(value)) [[likely]] {
    return value;
  }
  static const nb::handle render = constant("render");
  const bool is_proxy_of_data = reinterpret_cast<PyTypeObject*>(apparent_class(value).ptr())->tp_call == nullptr;
  return is_proxy_of_data || find_attribute(value, render).is_valid() ? std::move(value)
                                                                      : own(PyObject_CallNoArgs(value.ptr()));
}

}  // namespace tympan::runtime
