#include "calling/in_place.hpp"
#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

/// What all calls share.
class Caller : public Expression {
 protected:
  Caller(const Node& node, const Linking& linking, const xml::Place* place)
      : Expression(node.span),
        arguments_(link_expressions(std::span(node.children).subspan(1), linking)),
        keyword_names_(keyword_names(node)),
        place_(place),
        is_only_written_(node.is_only_written) {}

  /// `receiver`, if not null, comes before the arguments.
  [[gnu::always_inline]] nb::object call(Frame& frame, nb::handle function, nb::handle receiver = {}) const {
    const Values values(frame, arguments_);
    frame.at = span();
    const Arguments arguments = values.arguments(0, keyword_names_);
    if (receiver.is_valid()) {
      values.data()[-1] = receiver.ptr();
      return call_with(function, {values.data() - 1, arguments.count + 1, arguments.keyword_names});
    }
    if (InPlaceCall in_place = is_only_written_ ? InPlaceCall::of(frame, function, arguments) : InPlaceCall()) {
      in_place.write(arguments, *frame.output, place_, frame.may_pause);
      return nb::none();
    }
    return own(PyObject_Vectorcall(function.ptr(), arguments.values, arguments.count | PY_VECTORCALL_ARGUMENTS_OFFSET,
                                   arguments.keyword_names));
  }

 private:
  std::vector<ExpressionPtr> arguments_;
  nb::object keyword_names_;
  const xml::Place* place_;
  bool is_only_written_;
};

class FunctionCall final : public Caller {
 public:
  FunctionCall(const Node& node, const Linking& linking, const xml::Place* place)
      : Caller(node, linking, place), function_(link_expression(node[0], linking)) {}

  nb::object evaluate(Frame& frame) const override { return call(frame, function_->evaluate(frame)); }

 private:
  ExpressionPtr function_;
};

/// `object.name(...)`, which makes no bound method where the object's class is built in.
class MethodCall final : public Caller {
 public:
  MethodCall(const Node& node, const Linking& linking, const xml::Place* place)
      : Caller(node, linking, place),
        attribute_span_(node[0].span),
        object_(link_expression(node[0][0], linking)),
        name_(intern(node[0].text)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object object = object_->read(frame);
    frame.at = attribute_span_;
    if (PyObject* const method = unbound_method(object, name_)) return call(frame, method, object);
    return call(frame, own(PyObject_GetAttr(object.ptr(), name_.ptr())));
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
};

}  // namespace

nb::object keyword_names(const Node& call) {
  nb::list names;
  for (const Node& argument : call.children) {
    if (argument.kind == Kind::Keyword) names.append(intern(argument.text));
  }
  return names.empty() ? nb::object() : nb::tuple(names);
}

ExpressionPtr link_call(const Node& node, const Linking& linking, const xml::Place* place) {
  if (node[0].kind == Kind::Attribute) return std::make_unique<MethodCall>(node, linking, place);
  return std::make_unique<FunctionCall>(node, linking, place);
}

}  // namespace tympan::runtime
