#include "nodes/target.hpp"

#include <string>

namespace tympan::runtime {
namespace {

using plan::Op;

/// The `count` items of `value` as a tuple, with CPython's own complaints.
nb::object exactly(nb::handle value, std::size_t count) {
  PyTypeObject* const type = Py_TYPE(value.ptr());
  if (type->tp_iter == nullptr && PySequence_Check(value.ptr()) == 0) {
    throw_error(PyExc_TypeError, std::string("cannot unpack non-iterable ") + type->tp_name + " object");
  }
  const nb::object iterator = own(PyObject_GetIter(value.ptr()));
  nb::list items;
  while (items.size() <= count) {
    const nb::object item = nb::steal(PyIter_Next(iterator.ptr()));
    if (!item.is_valid()) break;
    items.append(item);
  }
  if (PyErr_Occurred() != nullptr) throw_current();
  if (items.size() == count) return nb::tuple(items);
  const std::string expected = " values to unpack (expected " + std::to_string(count);
  if (items.size() > count) throw_error(PyExc_ValueError, "too many" + expected + ")");
  throw_error(PyExc_ValueError, "not enough" + expected + ", got " + std::to_string(items.size()) + ")");
}

}  // namespace

Target::Target(const plan::Term& term, const Linker& linker) : op_(term.op), span_(term.span) {
  if (op_ == Op::Name) {
    slot_ = linker.slot_of(term.text);
  } else if (op_ == Op::Tuple || op_ == Op::List) {
    for (const plan::Term& item : term.operands) items_.emplace_back(item, linker);
  } else {
    operands_ = link_expressions(term.operands, linker);
    if (op_ == Op::Attribute) attribute_ = intern(term.text);
  }
}

void Target::assign_other(Frame& frame, nb::handle value) const {
  if (operands_.empty()) {
    unpack(frame, value);
    return;
  }
  const Values values(frame, operands_);
  frame.at = span_;
  check(op_ == Op::Attribute ? PyObject_SetAttr(values[0].ptr(), attribute_.ptr(), value.ptr())
                             : PyObject_SetItem(values[0].ptr(), values[1].ptr(), value.ptr()));
}

void Target::unpack(Frame& frame, nb::handle value) const {
  frame.at = span_;
  const bool is_sequence = PyTuple_CheckExact(value.ptr()) || PyList_CheckExact(value.ptr());
  const bool fits = is_sequence && static_cast<std::size_t>(Py_SIZE(value.ptr())) == items_.size();
  const nb::object tuple = fits ? own(PySequence_Tuple(value.ptr())) : exactly(value, items_.size());
  for (std::size_t i = 0; i < items_.size(); ++i) items_[i].assign(frame, nb::borrow(PyTuple_GET_ITEM(tuple.ptr(), i)));
}

}  // namespace tympan::runtime
