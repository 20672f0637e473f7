#include "function.hpp"
#include "mapper.hpp"
#include "markup/deferred.hpp"
#include "path.hpp"
#include "plan/link.hpp"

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
        slot_(linker.variables.slot_of(term.text.substr(0, term.text.find('.')))),
        is_single_(term.text.find('.') == std::string::npos) {}

  nb::object evaluate(Frame& frame) const override {
    frame.at = span();
    PyObject* const variable = slot_ ? frame.peek(*slot_) : nullptr;
    return name_.from_first(variable != nullptr ? nb::borrow(variable) : search(frame));
  }
  [[nodiscard]] std::optional<std::size_t> slot() const override { return is_single_ ? slot_ : std::nullopt; }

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
  bool is_single_;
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
    nb::object subject = subject_->evaluate(frame);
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
        slot_(variable_->slot()),
        is_single_(term.text.find('/') == std::string::npos) {}

  nb::object evaluate(Frame& frame) const override {
    PyObject* const bound = slot_ ? frame.peek(*slot_) : nullptr;
    nb::object first = bound != nullptr ? nb::borrow(bound) : variable_->evaluate(frame);
    frame.at = span();
    return path_.from_first(std::move(first));
  }
  [[nodiscard]] std::optional<std::size_t> slot() const override { return is_single_ ? slot_ : std::nullopt; }

 private:
  Path path_;
  ExpressionPtr variable_;
  std::optional<std::size_t> slot_;
  bool is_single_;
};

}  // namespace

ExpressionPtr link_lookup(const Term& term, const Linker& linker) {
  if (term.rule.kind == python::LookupRule::Kind::Path) {
    if (term.operands.empty()) return std::make_unique<ContextPath>(term);
    return std::make_unique<VariablePath>(term, linker);
  }
  if (term.rule.defers) {
    Term uncalled = term;
    uncalled.rule.calls_last = false;
    return std::make_unique<WrittenName>(uncalled, linker);
  }
  if (term.operands.empty()) return std::make_unique<SearchedName>(term, linker);
  return std::make_unique<NameInSubject>(term, linker);
}

}  // namespace tympan::runtime
