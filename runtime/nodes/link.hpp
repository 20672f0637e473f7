#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "calling/frame.hpp"
#include "calling/unit.hpp"
#include "lookup/attribute_cache.hpp"
#include "nodes/snippets.hpp"
#include "passes/resolve_names.hpp"
#include "plan/term.hpp"

// Linking turns a plan's terms into objects that run them. They hold only constants and caches, so any number
// of frames and threads can share them. Each sets `Frame::at` before an operation that can fail.
namespace tympan::runtime {

class Expression {
 public:
  explicit Expression(Span span) : span_(span) {}
  Expression(const Expression&) = delete;
  Expression& operator=(const Expression&) = delete;
  virtual ~Expression() = default;

  virtual nb::object evaluate(Frame& frame) const = 0;

  /// As `evaluate`. What loops mostly read takes no virtual call: a constant, a variable or its ordinary attribute.
  [[gnu::always_inline]] nb::object read(Frame& frame) const {
    if (shortcut_ == Shortcut::None) return evaluate(frame);
    if (shortcut_ == Shortcut::Constant) return operand_;
    PyObject* const variable = frame.peek(slot_);
    if (variable == nullptr) return evaluate(frame);
    if (shortcut_ == Shortcut::Variable)
      return Py_TYPE(variable)->tp_call == nullptr ? nb::borrow(variable) : evaluate(frame);
    if (PyObject* const known = cache_.find(variable); known != nullptr && Py_TYPE(known)->tp_call == nullptr) {
      frame.at = span_;
      return nb::borrow(known);
    }
    return read_member(frame, variable);
  }

  /// The value's truth.
  virtual bool test(Frame& frame) const {
    const nb::object value = read(frame);
    frame.at = span_;
    return is_true(value);
  }

  /// The slot whose value this gives, whenever that value is bound and not callable.
  [[nodiscard]] std::optional<std::size_t> slot() const {
    return shortcut_ == Shortcut::Variable ? std::optional(slot_) : std::nullopt;
  }
  [[nodiscard]] const Span& span() const { return span_; }

 protected:
  void set_constant(nb::object value) {
    shortcut_ = Shortcut::Constant;
    operand_ = std::move(value);
  }
  void set_variable(std::size_t slot) {
    shortcut_ = Shortcut::Variable;
    slot_ = slot;
  }
  /// Says that this is the attribute `name` of a variable, wherever that is a plain object.
  void set_member(std::size_t holder_slot, nb::object name) {
    shortcut_ = Shortcut::Member;
    slot_ = holder_slot;
    operand_ = std::move(name);
  }
  /// The result, given a new reference to a callable attribute, or null with the error set.
  virtual nb::object finish_member(nb::handle /*holder*/, PyObject* attribute) const { return own(attribute); }

 private:
  enum class Shortcut : std::uint8_t { None, Constant, Variable, Member };

  nb::object read_member(Frame& frame, PyObject* variable) const;

  Span span_;
  Shortcut shortcut_ = Shortcut::None;
  std::size_t slot_ = 0;
  nb::object operand_;            ///< The constant, or the member's name.
  mutable AttributeCache cache_;  ///< It knows plain objects only.
};

enum class Flow : std::uint8_t { Next, Break, Continue, Return };

class Statement {
 public:
  Statement() = default;
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;
  virtual ~Statement() = default;

  virtual Flow run(Frame& frame) const = 0;
};

using ExpressionPtr = std::unique_ptr<const Expression>;
using StatementPtr = std::unique_ptr<const Statement>;

struct Block {
  std::vector<StatementPtr> statements;

  Flow run(Frame& frame) const {  // NOLINT(modernize-use-nodiscard): a whole plan has nowhere to jump to
    for (const StatementPtr& statement : statements) {
      if (const Flow flow = statement->run(frame); flow != Flow::Next) [[unlikely]] {
        return flow;
      }
    }
    return Flow::Next;
  }
};

/// What generated code can ask its frame to run: an expression, or else statements.
struct Site {
  ExpressionPtr expression;
  Block statements;
  std::size_t arity = 0;
  bool delegates = false;  ///< It gives an iterator, which does what writing is left.
  bool is_plan = false;    ///< It stands for several places in the template, so it reports its own failures.
};

struct Linker {
  const Unit& unit;
  const passes::Variables& variables;
  Snippets& snippets;

  [[nodiscard]] std::size_t slot_of(const std::string& name) const { return variables.slots.at(name); }
};

Site link_site(const plan::Term& term, const Linker& linker);
Block link_block(const plan::Term& sequence, const Linker& linker);
ExpressionPtr link_expression(const plan::Term& term, const Linker& linker);
std::vector<ExpressionPtr> link_expressions(std::span<const plan::Term> terms, const Linker& linker);

// Parts of the above, each in the file of its name.
ExpressionPtr link_operator(const plan::Term& term, const Linker& linker);
ExpressionPtr link_arithmetic(const plan::Term& term, const Linker& linker);  ///< Null for other terms.
ExpressionPtr link_format(const plan::Term& term, const Linker& linker);      ///< Likewise.
ExpressionPtr link_call(const plan::Term& term, const Linker& linker);
ExpressionPtr link_lookup(const plan::Term& term, const Linker& linker);
ExpressionPtr link_intrinsic(const plan::Term& term, const Linker& linker);
ExpressionPtr link_snippet(const plan::Term& term, const Linker& linker);
// These two link one or more Output terms from the front of `terms` into one statement, and remove them.
StatementPtr link_text(std::span<const plan::Term>& terms, const Linker& linker);
StatementPtr link_markup(std::span<const plan::Term>& terms, const Linker& linker);

/// The IR node of the first term, if it is an Output of this kind.
template <typename Kind>
const Kind* front_as(std::span<const plan::Term> terms) {
  return !terms.empty() && terms.front().op == plan::Op::Output ? terms.front().node->as<Kind>() : nullptr;
}

inline const plan::Term& take_front(std::span<const plan::Term>& terms) {
  return std::exchange(terms, terms.subspan(1)).front();
}

[[noreturn]] void raise_unbound_local(nb::handle name);

/// The tuple of the keywords among a call's operands, or null if there are none.
nb::object keyword_names(const plan::Term& call);

/// The values of some expressions, in the form that a vectorcall takes.
class Values {
 public:
  Values(Frame& frame, std::span<const ExpressionPtr> expressions);
  Values(const Values&) = delete;
  Values& operator=(const Values&) = delete;
  ~Values() { drop(); }

  /// One spare entry stands before the first, as PY_VECTORCALL_ARGUMENTS_OFFSET asks.
  [[nodiscard]] PyObject** data() const { return values_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  nb::handle operator[](std::size_t index) const { return values_[index]; }
  /// The values from `first` on, the last of which go by `keyword_names`.
  [[nodiscard]] Arguments arguments(std::size_t first, nb::handle keyword_names) const {
    Arguments all{values_ + first, size_ - first, keyword_names.ptr()};
    all.count -= all.keyword_count();
    return all;
  }

 private:
  void drop();

  std::array<PyObject*, 8> few_;
  std::unique_ptr<PyObject*[]> many_;
  PyObject** values_ = few_.data() + 1;
  std::size_t size_ = 0;
};

}  // namespace tympan::runtime
