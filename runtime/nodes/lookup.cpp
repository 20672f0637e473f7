#include "calling/function.hpp"
#include "calling/in_place.hpp"
#include "lookup/dotted_name.hpp"
#include "lookup/global_cache.hpp"
#include "lookup/path.hpp"
#include "nodes/link.hpp"
#include "python/legacy.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

/// The last step of a name that is only written is left to `call_in_place`.
/// `whole` is the name that this one is the start of, if any.
DottedName dotted_name(const Node& node, const Linking& linking, std::string_view whole) {
  python::LookupRule rule = node.rule;
  rule.calls_last = rule.calls_last && !node.is_only_written;
  DottedName name(node.text, rule, linking.unit.attributes_first, linking.unit.python2);
  if (!whole.empty()) name.set_whole(whole);
  return name;
}

nb::object call_callable_in_place(Frame& frame, nb::object value, bool is_site) {
  InPlaceCall call = InPlaceCall::of(frame, value, {});
  if (!call) return DottedName::autocall(std::move(value));
  // Under Python code it could not pause, and its None would be taken for a value. So what writes that makes the call.
  if (is_site) return call.deferred({});
  call.write({}, *frame.output, nullptr, frame.may_pause);
  return nb::none();
}

/// As `DottedName::autocall`. A template's method writes in place, which leaves None to write.
[[gnu::always_inline]] inline nb::object call_in_place(Frame& frame, nb::object value, bool is_site = false) {
  return Py_TYPE(value.ptr())->tp_call == nullptr ? std::move(value)
                                                  : call_callable_in_place(frame, std::move(value), is_site);
}

/// `$a.b`: the first name is a variable, or in the search list, the module or the builtins.
class SearchedName final : public Expression {
 public:
  SearchedName(const Node& node, const Linking& linking, std::string_view whole)
      : Expression(node.span),
        name_(dotted_name(node, linking, whole)),
        slot_(linking.variables.slot_of(node.variable())),
        is_only_written_(node.is_only_written),
        is_site_(linking.is_site) {
    if (slot_ && node.variable() == node.text) set_variable(*slot_);
  }

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    PyObject* const variable = slot_ ? frame.peek(*slot_) : nullptr;
    nb::object value = name_.from_first(variable != nullptr ? nb::borrow(variable) : search(frame));
    return is_only_written_ ? call_in_place(frame, std::move(value), is_site_) : std::move(value);
  }
  [[nodiscard]] const DottedName& name() const { return name_; }

 private:
  nb::object search(Frame& frame) const {
    const nb::object holders = frame.scope->search_list.is_valid() ? frame.scope->search_list : nb::list();
    if (nb::object method = known_method(frame, holders); method.is_valid()) return method;
    nb::object value = name_.search(holders);
    if (!value.is_valid()) value = global_.find(frame.function.globals(), name_.first());
    if (!value.is_valid()) name_.raise_missing(nb::make_tuple(frame.variables()) + nb::tuple(holders));
    if (Function::bound_in(value) != nullptr) {
      PyTypeObject* const type = Py_TYPE(PyMethod_GET_SELF(value.ptr()));
      if (!may_have_keys(type)) methods_.note_miss(type, name_.first().ptr());
    }
    return value;
  }

  /// A method of the template, which usually comes second in the list, after the global variables. Otherwise null.
  nb::object known_method(Frame& frame, nb::handle holders) const {
    if (PyList_GET_SIZE(holders.ptr()) < 2) return {};
    PyObject* const variables = PyList_GET_ITEM(holders.ptr(), 0);
    PyObject* const instance = PyList_GET_ITEM(holders.ptr(), 1);
    PyObject* const function = methods_.find_in_class(instance);
    if (function == nullptr || !Box<Function>::holds(function) || !PyDict_CheckExact(variables)) return {};
    const nb::object kept = nb::borrow(instance);
    if (PyDict_GET_SIZE(variables) > 0 &&
        (find_item(variables, name_.first()).is_valid() || methods_.find_in_class(instance) != function))
      return {};
    // A loop calls the same one again.
    PyObject* const last = frame.last_method.ptr();
    if (last == nullptr || PyMethod_GET_FUNCTION(last) != function || PyMethod_GET_SELF(last) != instance)
      frame.last_method = own(PyMethod_New(function, instance));
    return frame.last_method;
  }

  mutable AttributeCache methods_;
  mutable GlobalCache global_;
  DottedName name_;
  std::optional<std::size_t> slot_;
  bool is_only_written_;
  bool is_site_;
};

/// `.a.b` after a call, a subscript or a Python variable.
class NameInSubject final : public Expression {
 public:
  NameInSubject(const Node& node, const Linking& linking, std::string_view whole)
      : Expression(node.span),
        name_(dotted_name(node, linking, whole)),
        subject_(link_expression(node[0], linking)),
        names_subject_(node.rule.names_subject) {}

  nb::object evaluate(Frame& frame) const override {
    nb::object subject = subject_->read(frame);
    frame.at = span();
    return names_subject_ ? name_.from_first(std::move(subject)) : name_.within(std::move(subject));
  }

 private:
  DottedName name_;
  ExpressionPtr subject_;
  bool names_subject_;
};

/// `a/b`, in the context.
class ContextPath final : public Expression {
 public:
  explicit ContextPath(const Node& node) : Expression(node.span), path_(node.text) {}

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    const Scope& scope = *frame.scope;
    if (scope.owner.is_valid()) return path_.within(scope.owner);
    return path_.within(scope.context.is_valid() ? scope.context : nb::dict());
  }

 private:
  Path path_;
};

/// `a/b`, where `a` is the variable of a loop.
class VariablePath final : public Expression {
 public:
  VariablePath(const Node& node, const Linking& linking)
      : Expression(node.span),
        path_(node.text),
        variable_(link_expression(node[0], linking)),
        slot_(variable_->slot()) {
    if (slot_ && node.text.find('/') == std::string::npos) set_variable(*slot_);
  }

  nb::object evaluate(Frame& frame) const override {
    PyObject* const bound = slot_ ? frame.peek(*slot_) : nullptr;
    nb::object first = bound != nullptr ? nb::borrow(bound) : variable_->evaluate(frame);
    frame.at = span();
    return path_.from_first(std::move(first));
  }
  [[nodiscard]] const Path& name() const { return path_; }

 private:
  Path path_;
  ExpressionPtr variable_;
  std::optional<std::size_t> slot_;
};

/// One step in a variable, such as `$row.name` or `row/name`, which is what loops mostly do.
/// `general` evaluates the same, and takes over before anything unusual has happened.
template <typename General>
class VariableMember final : public Expression {
 public:
  VariableMember(std::size_t slot, std::string_view member, std::unique_ptr<General> general,
                 bool is_only_written = false)
      : Expression(general->span()),
        slot_(slot),
        member_(intern(member)),
        general_(std::move(general)),
        is_only_written_(is_only_written) {
    set_member(slot_, member_);
  }

  nb::object evaluate(Frame& frame) const override {
    PyObject* const variable = frame.peek(slot_);
    if (variable != nullptr && PyDict_CheckExact(variable)) {
      frame.at = span();
      if (nb::object item = find_item(variable, member_, key_);
          item.is_valid() && Py_TYPE(item.ptr())->tp_call == nullptr)
        return item;
    }
    return general_->evaluate(frame);
  }

 private:
  nb::object finish_member(Frame& frame, nb::handle holder, PyObject* attribute) const override {
    nb::object value = general_->name().from_second(holder, unless_missing(attribute));
    return is_only_written_ ? call_in_place(frame, std::move(value)) : std::move(value);
  }

  std::size_t slot_;
  nb::object member_;
  mutable KeyCache key_;
  std::unique_ptr<General> general_;
  bool is_only_written_;
};

/// The second step of a lookup that has just two. Otherwise "".
std::string_view only_member_of(const Node& lookup) {
  const char separator = lookup.rule.separator();
  return std::ranges::count(lookup.text, separator) == 1
             ? std::string_view(lookup.text).substr(lookup.text.find(separator) + 1)
             : "";
}

ExpressionPtr link_variable_path(const Node& node, const Linking& linking) {
  auto general = std::make_unique<VariablePath>(node, linking);
  const std::string_view member = only_member_of(node);
  const std::optional<std::size_t> slot = variable_slot(node[0], linking);
  if (member.empty() || !slot) return general;
  return std::make_unique<VariableMember<VariablePath>>(*slot, member, std::move(general));
}

ExpressionPtr link_dotted_name(const Node& node, const Linking& linking, std::string_view whole = {}) {
  if (!node.children.empty()) return std::make_unique<NameInSubject>(node, linking, whole);
  auto general = std::make_unique<SearchedName>(node, linking, whole);
  const std::string_view member = only_member_of(node);
  const auto slot = member.empty() ? std::nullopt : linking.variables.slot_of(node.variable());
  if (!slot || linking.unit.attributes_first || (linking.unit.python2 && python::is_old_method(member))) return general;
  return std::make_unique<VariableMember<SearchedName>>(*slot, member, std::move(general), node.is_only_written);
}

}  // namespace

ExpressionPtr link_lookup(const Node& node, const Linking& linking) {
  if (node.rule.kind == python::LookupRule::Kind::Path) {
    if (node.children.empty()) return std::make_unique<ContextPath>(node);
    return link_variable_path(node, linking);
  }
  return link_dotted_name(node, linking);
}

std::optional<MethodLookup> link_method_lookup(const Node& node, const Linking& linking) {
  if (!node.is(Kind::Lookup) || node.rule.kind == python::LookupRule::Kind::Path || node.rule.calls_last) return {};
  const std::size_t dot = node.text.rfind('.');
  const std::string name = node.text.substr(dot + 1);
  const bool has_holder = dot != std::string::npos || (!node.children.empty() && !node.rule.names_subject);
  if (!has_holder || (linking.unit.python2 && python::is_old_method(name))) return {};
  Node holder = node;
  holder.text.resize(std::min(dot, holder.text.size()));
  holder.rule.calls_last = node.rule.calls;
  return MethodLookup{
      dot == std::string::npos ? link_expression(node[0], linking) : link_dotted_name(holder, linking, node.text), name,
      node.span,
      [whole = dotted_name(node, linking, {})](nb::object object) { return whole.from_last(std::move(object)); }};
}

}  // namespace tympan::runtime
