#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

using plan::Op;
using plan::Term;

class FunctionCall final : public Expression {
 public:
  FunctionCall(const Term& term, const Linker& linker)
      : Expression(term.span), parts_(link_expressions(term.operands, linker)), keyword_names_(keyword_names(term)) {}

  nb::object evaluate(Frame& frame) const override {
    const Values values(frame, parts_);
    frame.at = span();
    const Arguments arguments = values.arguments(1, keyword_names_);
    return own(PyObject_Vectorcall(values[0].ptr(), arguments.values, arguments.count | PY_VECTORCALL_ARGUMENTS_OFFSET,
                                   arguments.keyword_names));
  }

 private:
  std::vector<ExpressionPtr> parts_;
  nb::object keyword_names_;
};

/// `object.name(...)`, which makes no bound method where the object's class is built in.
class MethodCall final : public Expression {
 public:
  MethodCall(const Term& term, const Linker& linker)
      : Expression(term.span),
        attribute_span_(term.operands[0].span),
        object_(link_expression(term.operands[0].operands[0], linker)),
        name_(intern(term.operands[0].text)),
        arguments_(link_expressions(std::span(term.operands).subspan(1), linker)),
        keyword_names_(keyword_names(term)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object object = object_->read(frame);
    frame.at = attribute_span_;
    nb::object method = nb::borrow(unbound_method(object, name_));
    const bool is_unbound = method.is_valid();
    if (!is_unbound) method = own(PyObject_GetAttr(object.ptr(), name_.ptr()));
    const Values values(frame, arguments_);
    frame.at = span();
    const std::size_t count = values.arguments(0, keyword_names_).count;
    if (!is_unbound) {
      return own(PyObject_Vectorcall(method.ptr(), values.data(), count | PY_VECTORCALL_ARGUMENTS_OFFSET,
                                     keyword_names_.ptr()));
    }
    values.data()[-1] = object.ptr();
    return own(PyObject_Vectorcall(method.ptr(), values.data() - 1, count + 1, keyword_names_.ptr()));
  }

 private:
  static PyObject* unbound_method(nb::handle object, nb::handle name) {
    PyTypeObject* const type = Py_TYPE(object.ptr());
    if (type != &PyUnicode_Type && type != &PyDict_Type && type != &PyList_Type) return nullptr;
    PyObject* const method = _PyType_Lookup(type, name.ptr());
    return method != nullptr && Py_IS_TYPE(method, &PyMethodDescr_Type) ? method : nullptr;
  }

  Span attribute_span_;
  ExpressionPtr object_;
  nb::object name_;
  std::vector<ExpressionPtr> arguments_;
  nb::object keyword_names_;
};

}  // namespace

nb::object keyword_names(const Term& call) {
  nb::list names;
  for (const Term& argument : call.operands) {
    if (argument.op == Op::Keyword) names.append(intern(argument.text));
  }
  return names.empty() ? nb::object() : nb::tuple(names);
}

ExpressionPtr link_call(const Term& term, const Linker& linker) {
  if (term.operands[0].op == Op::Attribute) return std::make_unique<MethodCall>(term, linker);
  return std::make_unique<FunctionCall>(term, linker);
}

}  // namespace tympan::runtime
