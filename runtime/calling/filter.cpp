#include "calling/filter.hpp"

#include <array>

#include "ir/shared_names.hpp"

namespace tympan::runtime {

Filter Filter::of(nb::handle function, bool autoescape) {
  Filter filter{{}, autoescape ? &output::html_escaping : nullptr};
  if (!function.is_valid() || function.is_none()) return filter;
  filter.function = nb::borrow(function);
  // The stock filters' methods carry this mark, and an override does not.
  static const nb::handle mark = constant(names::escapes_tags);
  const nb::object escapes_tags = find_attribute(function, mark);
  filter.is_stock = escapes_tags.is_valid() && PyBool_Check(escapes_tags.ptr());
  if (escapes_tags.is(Py_True) && !autoescape) filter.escaping = &output::tags_escaping;
  return filter;
}

nb::object Filter::call(nb::handle value, nb::handle spelling, nb::handle arguments) const {
  static const nb::handle keyword = constant("rawExpr");
  // It may replace itself.
  const nb::object called = function;
  if (arguments.is_valid()) {
    const nb::object keywords = arguments[1];
    if (spelling.is_valid()) keywords[keyword] = spelling;
    return called(value, *arguments[0], **keywords);
  }
  static const nb::handle keyword_names = nb::make_tuple(keyword).release();
  std::array<PyObject*, 3> values{nullptr, value.ptr(), spelling.ptr()};
  return own(PyObject_Vectorcall(called.ptr(), &values[1], 1 | PY_VECTORCALL_ARGUMENTS_OFFSET,
                                 spelling.is_valid() ? keyword_names.ptr() : nullptr));
}

}  // namespace tympan::runtime
