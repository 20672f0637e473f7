#include "calling/function.hpp"
#include "nodes/link.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

using plan::Op;
using plan::Term;

class Constant final : public Expression {
 public:
  Constant(Span span, nb::object value) : Expression(span), value_(std::move(value)) { set_constant(value_); }
  nb::object evaluate(Frame& /*frame*/) const override { return value_; }

 private:
  nb::object value_;
};

class Argument final : public Expression {
 public:
  explicit Argument(const Term& term) : Expression(term.span), index_(term.index) {}
  nb::object evaluate(Frame& frame) const override { return nb::borrow(frame.arguments[index_]); }

 private:
  std::size_t index_;
};

class Variable final : public Expression {
 public:
  Variable(Span span, std::size_t slot) : Expression(span), slot_(slot) { set_variable(slot); }

  nb::object evaluate(Frame& frame) const override {
    PyObject* const value = frame.peek(slot_);
    return value != nullptr ? nb::borrow(value) : global(frame);
  }

 private:
  nb::object global(Frame& frame) const {
    frame.at = span();
    const nb::handle name = frame.function.names()[slot_];
    if (frame.function.is_local(slot_)) raise_unbound_local(name);
    nb::object value = frame.function.find_global(name);
    if (value.is_valid()) return value;
    const nb::object error = nb::handle(PyExc_NameError)(to_str("name '" + to_utf8(name) + "' is not defined"));
    error.attr("name") = name;
    PyErr_SetObject(PyExc_NameError, error.ptr());
    throw_current();
  }

  std::size_t slot_;
};

class Attribute final : public Expression {
 public:
  Attribute(const Term& term, const Linker& linker)
      : Expression(term.span), object_(link_expression(term.operands[0], linker)), name_(intern(term.text)) {
    if (term.operands[0].op == Op::Name) set_member(linker.slot_of(term.operands[0].text), name_);
  }

  nb::object evaluate(Frame& frame) const override {
    const nb::object object = object_->read(frame);
    frame.at = span();
    if (PyObject* const known = cache_.find(object.ptr())) return nb::borrow(known);
    return own(cache_.get(object.ptr(), name_.ptr()));
  }

 private:
  ExpressionPtr object_;
  nb::object name_;
  mutable AttributeCache cache_;
};

/// `object['key']`
class Key final : public Expression {
 public:
  Key(const Term& term, nb::object key, const Linker& linker)
      : Expression(term.span), object_(link_expression(term.operands[0], linker)), key_(std::move(key)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object object = object_->read(frame);
    frame.at = span();
    if (!PyDict_CheckExact(object.ptr())) return own(PyObject_GetItem(object.ptr(), key_.ptr()));
    nb::object value = find_item(object, key_, cache_);
    if (!value.is_valid()) [[unlikely]] {
      PyErr_SetObject(PyExc_KeyError, key_.ptr());
      throw_current();
    }
    return value;
  }

 private:
  ExpressionPtr object_;
  nb::object key_;
  mutable KeyCache cache_;
};

/// A tuple, list, dict or slice.
class Display final : public Expression {
 public:
  Display(const Term& term, const Linker& linker)
      : Expression(term.span), op_(term.op), items_(link_expressions(term.operands, linker)) {}

  nb::object evaluate(Frame& frame) const override {
    const Values values(frame, items_);
    frame.at = span();
    if (op_ == Op::Slice) return own(PySlice_New(values[0].ptr(), values[1].ptr(), values[2].ptr()));
    if (op_ == Op::Dict) {
      nb::dict dict;
      for (std::size_t i = 0; i < values.size(); i += 2) dict[values[i]] = values[i + 1];
      return dict;
    }
    const auto size = static_cast<Py_ssize_t>(values.size());
    nb::object sequence = own(op_ == Op::Tuple ? PyTuple_New(size) : PyList_New(size));
    PyObject** const items = PySequence_Fast_ITEMS(sequence.ptr());
    for (std::size_t i = 0; i < values.size(); ++i) items[i] = values[i].inc_ref().ptr();
    return sequence;
  }

 private:
  Op op_;
  std::vector<ExpressionPtr> items_;
};

/// The value of a term that is the same on every run and cannot be changed, or null.
nb::object constant_value(const Term& term) {
  switch (term.op) {
    case Op::Singleton:
      return term.text == "None" ? nb::none() : nb::object(nb::bool_(term.text == "True"));
    case Op::Integer:
      return own(PyLong_FromString(term.text.c_str(), nullptr, 10));
    case Op::Float:
      return own(PyFloat_FromString(to_str(term.text).ptr()));
    case Op::String:
      // Like CPython, intern what may be a name: dict keys then compare by identity.
      return std::ranges::all_of(term.text, is_name_part) ? intern(term.text) : to_str(term.text);
    case Op::Tuple:
    case Op::Slice: {
      nb::list items;
      for (const Term& operand : term.operands) {
        const nb::object item = constant_value(operand);
        if (!item.is_valid()) return {};
        items.append(item);
      }
      return term.op == Op::Tuple ? nb::object(nb::tuple(items)) : nb::handle(&PySlice_Type)(*items);
    }
    default:
      return {};
  }
}

bool is_plain_object(const PyTypeObject* type) {
  return type->tp_getattro == PyObject_GenericGetAttr && type->tp_call == nullptr && !may_have_keys(type);
}

}  // namespace

nb::object Expression::read_member(Frame& frame, PyObject* variable) const {
  if (!is_plain_object(Py_TYPE(variable))) return evaluate(frame);
  const nb::object holder = nb::borrow(variable);
  frame.at = span_;
  nb::object value = nb::steal(cache_.get(variable, operand_.ptr()));
  if (!value.is_valid() || Py_TYPE(value.ptr())->tp_call != nullptr) [[unlikely]] {
    return finish_member(holder, value.release().ptr());
  }
  return value;
}

void raise_unbound_local(nb::handle name) {
  throw_error(PyExc_UnboundLocalError,
              "cannot access local variable '" + to_utf8(name) + "' where it is not associated with a value");
}

// NOLINTNEXTLINE(*-member-init): only the entries that are filled here are read.
Values::Values(Frame& frame, std::span<const ExpressionPtr> expressions) {
  if (expressions.size() >= few_.size()) {
    many_ = std::make_unique<PyObject*[]>(expressions.size() + 1);
    values_ = many_.get() + 1;
  }
  try {
    for (const ExpressionPtr& expression : expressions) {
      values_[size_] = expression->read(frame).release().ptr();
      ++size_;
    }
  } catch (...) {
    drop();
    throw;
  }
}

void Values::drop() {
  while (size_ > 0) Py_DECREF(values_[--size_]);
}

ExpressionPtr link_expression(const Term& term, const Linker& linker) {
  if (nb::object value = constant_value(term); value.is_valid())
    return std::make_unique<Constant>(term.span, std::move(value));
  if (ExpressionPtr format = link_format(term, linker)) return format;
  if (ExpressionPtr arithmetic = link_arithmetic(term, linker)) return arithmetic;
  if (term.op == Op::Subscript && term.operands[1].op == Op::String)
    return std::make_unique<Key>(term, constant_value(term.operands[1]), linker);
  switch (term.op) {
    case Op::Name:
      return std::make_unique<Variable>(term.span, linker.slot_of(term.text));
    case Op::Argument:
      return std::make_unique<Argument>(term);
    case Op::Attribute:
      return std::make_unique<Attribute>(term, linker);
    case Op::Tuple:
    case Op::List:
    case Op::Dict:
    case Op::Slice:
      return std::make_unique<Display>(term, linker);
    case Op::Keyword:
      return link_expression(term.operands[0], linker);
    case Op::Call:
      return link_call(term, linker);
    case Op::Lookup:
      return link_lookup(term, linker);
    case Op::Intrinsic:
      return link_intrinsic(term, linker);
    case Op::Snippet:
      return link_snippet(term, linker);
    default:
      return link_operator(term, linker);
  }
}

std::vector<ExpressionPtr> link_expressions(std::span<const Term> terms, const Linker& linker) {
  std::vector<ExpressionPtr> expressions;
  expressions.reserve(terms.size());
  for (const Term& term : terms) expressions.push_back(link_expression(term, linker));
  return expressions;
}

}  // namespace tympan::runtime
