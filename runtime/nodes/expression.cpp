#include "calling/function.hpp"
#include "ir/shared_names.hpp"
#include "lookup/global_cache.hpp"
#include "nodes/link.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

class Constant final : public Expression {
 public:
  Constant(Span span, nb::object value) : Expression(span), value_(std::move(value)) { set_constant(value_); }
  nb::object evaluate(Frame& /*frame*/) const override { return value_; }

 private:
  nb::object value_;
};

class Argument final : public Expression {
 public:
  explicit Argument(const Node& node) : Expression(node.span), index_(node.index) {}
  nb::object evaluate(Frame& frame) const override { return nb::borrow(frame.arguments[index_]); }

 private:
  std::size_t index_;
};

[[noreturn]] void raise_undefined(nb::handle name, const std::string& message = "") {
  const nb::object error =
      nb::handle(PyExc_NameError)(to_str(message.empty() ? "name '" + to_utf8(name) + "' is not defined" : message));
  error.attr("name") = name;
  if (!message.empty()) error.attr(names::unbound) = true;
  PyErr_SetObject(PyExc_NameError, error.ptr());
  throw_current();
}

class Variable final : public Expression {
 public:
  Variable(const Node& node, const Linking& linking)
      : Expression(node.span),
        slot_(slot_of(node, linking)),
        name_(intern(node.text)),
        is_local_(node.owner == syntax::Owner::Loop || linking.variables.is_local[slot_]),
        is_free_(linking.is_inner_frame && node.owner != syntax::Owner::Loop) {
    set_variable(slot_);
  }

  nb::object evaluate(Frame& frame) const override {
    if (PyObject* const value = frame.peek(slot_)) return nb::borrow(value);
    frame.at = span();
    if (is_local_ && is_free_) {
      raise_undefined(name_, concat({"cannot access free variable '", to_utf8(name_),
                                     "' where it is not associated with a value in enclosing scope"}));
    }
    if (is_local_) raise_unbound_local(name_);
    nb::object value = global_.find(frame.function.globals(), name_);
    if (!value.is_valid()) raise_undefined(name_);
    return value;
  }

 private:
  std::size_t slot_;
  nb::object name_;
  bool is_local_;
  bool is_free_;
  mutable GlobalCache global_;
};

/// A name in the globals of the frame's Python code.
class ModuleVariable final : public Expression {
 public:
  explicit ModuleVariable(const Node& node) : Expression(node.span), name_(intern(node.text)) {}

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    nb::object value = find_item(frame.python_globals(), name_);
    if (!value.is_valid()) value = find_item(builtins_dict(), name_);
    if (!value.is_valid()) raise_undefined(name_);
    return value;
  }

 private:
  nb::object name_;
};

class SnippetCall final : public Expression {
 public:
  SnippetCall(const Node& node, Snippets& all) : Expression(node.span), all_(all), number_(all.add(node)) {}
  nb::object evaluate(Frame& frame) const override { return all_.run(number_, frame); }

 private:
  const Snippets& all_;
  std::size_t number_;
};

class Attribute final : public Expression {
 public:
  Attribute(const Node& node, const Linking& linking)
      : Expression(node.span), object_(link_expression(node[0], linking)), name_(intern(node.text)) {
    if (const auto slot = variable_slot(node[0], linking)) set_member(*slot, name_);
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
  Key(const Node& node, nb::object key, const Linking& linking)
      : Expression(node.span), object_(link_expression(node[0], linking)), key_(std::move(key)) {}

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
  Display(const Node& node, const Linking& linking)
      : Expression(node.span), kind_(node.kind), items_(link_expressions(node.children, linking)) {}

  nb::object evaluate(Frame& frame) const override {
    const Values values(frame, items_);
    frame.at = span();
    if (kind_ == Kind::Slice) return own(PySlice_New(values[0].ptr(), values[1].ptr(), values[2].ptr()));
    if (kind_ == Kind::Dict) {
      nb::dict dict;
      for (std::size_t i = 0; i < values.size(); i += 2) dict[values[i]] = values[i + 1];
      return dict;
    }
    return values.as(kind_ == Kind::Tuple ? &PyTuple_Type : &PyList_Type);
  }

 private:
  Kind kind_;
  std::vector<ExpressionPtr> items_;
};

bool is_plain_object(const PyTypeObject* type) {
  return type->tp_getattro == PyObject_GenericGetAttr && type->tp_call == nullptr && !may_have_keys(type);
}

/// A tuple of them, or null.
nb::object constant_children(const Node& node) {
  nb::list items;
  for (const Node& child : node.children) {
    const nb::object item = constant_value(child);
    if (!item.is_valid()) return {};
    items.append(item);
  }
  return nb::tuple(items);
}

ExpressionPtr link_native(const Node& node, const Linking& linking, const xml::Place* place) {
  if (node.is(Kind::Call)) return link_call(node, linking, place);
  if (nb::object value = constant_value(node); value.is_valid())
    return std::make_unique<Constant>(node.span, std::move(value));
  if (ExpressionPtr format = link_format(node, linking)) return format;
  if (node.kind == Kind::Subscript && node[1].kind == Kind::String)
    return std::make_unique<Key>(node, constant_value(node[1]), linking);
  switch (node.kind) {
    case Kind::Name:
      if (node.owner == syntax::Owner::Module) return std::make_unique<ModuleVariable>(node);
      return std::make_unique<Variable>(node, linking);
    case Kind::Argument:
      return std::make_unique<Argument>(node);
    case Kind::Attribute:
      return std::make_unique<Attribute>(node, linking);
    case Kind::Tuple:
    case Kind::List:
    case Kind::Dict:
    case Kind::Slice:
      return std::make_unique<Display>(node, linking);
    case Kind::Keyword:
      return link_expression(node[0], linking);
    case Kind::Comprehension:
      return link_loops(node, linking);
    case Kind::Lookup:
      return link_lookup(node, linking);
    case Kind::Intrinsic:
      return link_intrinsic(node, linking, place);
    default:
      return link_operator(node, linking, place);
  }
}

}  // namespace

nb::object Expression::read_member(Frame& frame, PyObject* variable) const {
  if (!is_plain_object(Py_TYPE(variable))) return evaluate(frame);
  const nb::object holder = nb::borrow(variable);
  frame.at = span_;
  nb::object value = nb::steal(cache_.get(variable, operand_.ptr()));
  if (!value.is_valid() || Py_TYPE(value.ptr())->tp_call != nullptr) [[unlikely]] {
    return finish_member(frame, holder, value.release().ptr());
  }
  return value;
}

nb::object constant_value(const Node& node) {
  switch (node.kind) {
    case Kind::Singleton:
      return node.text == "None" ? nb::none() : nb::object(nb::bool_(node.text == "True"));
    case Kind::Integer:
      return own(PyLong_FromString(node.text.c_str(), nullptr, 10));
    case Kind::Float:
      return own(PyFloat_FromString(to_str(node.text).ptr()));
    case Kind::String:
      // Like CPython, intern what may be a name: dict keys then compare by identity.
      return std::ranges::all_of(node.text, is_name_part) ? intern(node.text) : to_str(node.text);
    case Kind::Unary:
      if (node.text != "-" || (!node[0].is(Kind::Integer) && !node[0].is(Kind::Float))) return {};
      return -constant_value(node[0]);
    case Kind::Tuple:
    case Kind::Slice: {
      const nb::object items = constant_children(node);
      return node.kind == Kind::Tuple || !items.is_valid() ? items : nb::handle(&PySlice_Type)(*items);
    }
    default:
      return {};
  }
}

ExpressionPtr link_written(const Node& node, const Linking& linking, const xml::Place* place) {
  if (node.runner == syntax::Runner::Plan) return link_native(node, linking, place);
  ExpressionPtr snippet = std::make_unique<SnippetCall>(node, linking.snippets);
  if (!node.is_guarded) return snippet;
  return link_guarded(node, linking, link_native(node, linking, place), std::move(snippet));
}

ExpressionPtr link_expression(const Node& node, const Linking& linking) { return link_written(node, linking, nullptr); }

ExpressionPtr link_container(const Node& node, const Linking& linking) {
  const nb::object items = node.is(Kind::List) || node.is(Kind::Set) ? constant_children(node) : nb::object();
  if (!items.is_valid()) return link_expression(node, linking);
  return std::make_unique<Constant>(node.span, node.is(Kind::Set) ? own(PyFrozenSet_New(items.ptr())) : items);
}

std::vector<ExpressionPtr> link_expressions(std::span<const Node> nodes, const Linking& linking) {
  std::vector<ExpressionPtr> expressions;
  expressions.reserve(nodes.size());
  for (const Node& node : nodes) expressions.push_back(link_expression(node, linking));
  return expressions;
}

}  // namespace tympan::runtime
