#include "calling/deferred.hpp"
#include "calling/function.hpp"
#include "lookup/dotted_name.hpp"
#include "lookup/path.hpp"
#include "nodes/link.hpp"
#include "python/legacy.hpp"
#include "source/text.hpp"

namespace tympan::runtime {
namespace {

using plan::Term;

DottedName dotted_name(const Term& term, const Linker& linker) {
  return {term.text, term.rule, linker.unit.attributes_first, linker.unit.python2};
}

/// `$a.b`: the first name is a variable, or in the search list, the module or the builtins.
class SearchedName : public Expression {
 public:
  SearchedName(const Term& term, const Linker& linker)
      : Expression(term.span),
        name_(dotted_name(term, linker)),
        slot_(linker.variables.slot_of(term.text.substr(0, term.text.find('.')))) {
    if (slot_ && term.text.find('.') == std::string::npos) set_variable(*slot_);
  }

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    PyObject* const variable = slot_ ? frame.peek(*slot_) : nullptr;
    return name_.from_first(variable != nullptr ? nb::borrow(variable) : search(frame));
  }

 private:
  nb::object search(Frame& frame) const {
    const nb::object holders = frame.scope->search_list.is_valid() ? frame.scope->search_list : nb::list();
    nb::object value = name_.search(holders);
    if (!value.is_valid()) value = frame.function.find_global(name_.first());
    if (!value.is_valid()) name_.raise_missing(nb::make_tuple(frame.variables()) + nb::tuple(holders));
    return value;
  }

  DottedName name_;
  std::optional<std::size_t> slot_;
};

/// The same where the value is only written. `term` must not call its last step, which this does.
class WrittenName final : public SearchedName {
 public:
  using SearchedName::SearchedName;

  nb::object evaluate(Frame& frame) const override {
    nb::object value = SearchedName::evaluate(frame);
    if (Py_TYPE(value.ptr())->tp_call == nullptr) return value;
    nb::object call = Deferred::of_method(frame, value);
    return call.is_valid() ? std::move(call) : DottedName::autocall(std::move(value));
  }
};

/// `.a.b` after a call, a subscript or a Python variable.
class NameInSubject final : public Expression {
 public:
  NameInSubject(const Term& term, const Linker& linker)
      : Expression(term.span),
        name_(dotted_name(term, linker)),
        subject_(link_expression(term.operands[0], linker)),
        names_subject_(term.rule.names_subject) {}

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
  explicit ContextPath(const Term& term) : Expression(term.span), path_(term.text) {}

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
  VariablePath(const Term& term, const Linker& linker)
      : Expression(term.span),
        path_(term.text),
        variable_(link_expression(term.operands[0], linker)),
        slot_(variable_->slot()) {
    if (slot_ && term.text.find('/') == std::string::npos) set_variable(*slot_);
  }

  nb::object evaluate(Frame& frame) const override {
    PyObject* const bound = slot_ ? frame.peek(*slot_) : nullptr;
    nb::object first = bound != nullptr ? nb::borrow(bound) : variable_->evaluate(frame);
    frame.at = span();
    return path_.from_first(std::move(first));
  }

 private:
  Path path_;
  ExpressionPtr variable_;
  std::optional<std::size_t> slot_;
};

/// One step in a variable, such as `$row.name` or `row/name`, which is what loops mostly do.
/// `general` evaluates the same, and takes over before anything unusual has happened.
template <typename Name>
class VariableMember final : public Expression {
 public:
  VariableMember(Name name, std::size_t slot, std::string_view member, ExpressionPtr general)
      : Expression(general->span()),
        slot_(slot),
        member_(intern(member)),
        name_(std::move(name)),
        general_(std::move(general)) {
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
  nb::object finish_member(nb::handle holder, PyObject* attribute) const override {
    return name_.from_second(holder, unless_missing(attribute));
  }

  std::size_t slot_;
  nb::object member_;
  mutable KeyCache key_;
  Name name_;
  ExpressionPtr general_;
};

ExpressionPtr link_variable_path(const Term& term, const Linker& linker) {
  auto general = std::make_unique<VariablePath>(term, linker);
  const std::vector<std::string_view> steps = split(term.text, '/');
  if (steps.size() != 2 || term.operands[0].op != plan::Op::Name) return general;
  return std::make_unique<VariableMember<Path>>(Path(term.text), linker.slot_of(term.operands[0].text), steps[1],
                                                std::move(general));
}

ExpressionPtr link_searched_name(const Term& term, const Linker& linker) {
  auto general = std::make_unique<SearchedName>(term, linker);
  const std::vector<std::string_view> steps = split(term.text, '.');
  const std::optional<std::size_t> slot = linker.variables.slot_of(steps[0]);
  const bool is_usual = !linker.unit.attributes_first && !(linker.unit.python2 && python::is_old_method(steps.back()));
  if (steps.size() != 2 || !slot || !is_usual) return general;
  return std::make_unique<VariableMember<DottedName>>(dotted_name(term, linker), *slot, steps[1], std::move(general));
}

}  // namespace

ExpressionPtr link_lookup(const Term& term, const Linker& linker) {
  if (term.rule.kind == python::LookupRule::Kind::Path) {
    if (term.operands.empty()) return std::make_unique<ContextPath>(term);
    return link_variable_path(term, linker);
  }
  if (term.rule.defers) {
    Term uncalled = term;
    uncalled.rule.calls_last = false;
    return std::make_unique<WrittenName>(uncalled, linker);
  }
  if (term.operands.empty()) return link_searched_name(term, linker);
  return std::make_unique<NameInSubject>(term, linker);
}

}  // namespace tympan::runtime
