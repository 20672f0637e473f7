#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "calling/plan.hpp"
#include "capi/values.hpp"
#include "lookup/attribute_cache.hpp"
#include "python/intrinsic.hpp"

// Linking turns the nodes of a plan into objects that run them. They hold only constants and caches, so any number
// of frames and threads can share them. Each sets `Frame::at` before an operation that can fail.
namespace tympan::runtime {

using syntax::Kind;
using syntax::Node;

class Expression {
 public:
  explicit Expression(Span span) : span_(span) {}
  Expression(const Expression&) = delete;
  Expression& operator=(const Expression&) = delete;
  virtual ~Expression() = default;

  virtual nb::object evaluate(Frame& frame) const = 0;

  /// As `evaluate`. What loops mostly read takes no virtual call: a constant, a variable or its ordinary attribute.
  [[gnu::always_inline]] nb::object read(Frame& frame) const {
    if (shortcut_ <= Shortcut::Writes) return evaluate(frame);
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

  /// For a value that is only written. Where that is an exact `str` or `int`, it may write it and give null.
  [[gnu::always_inline]] nb::object read_or_write(Frame& frame, output::Writer& writer,
                                                  const output::Escaping* escaping, bool may_write = true) const {
    return shortcut_ == Shortcut::Writes && may_write ? write(frame, writer, escaping) : read(frame);
  }

  /// Whether what `read_or_write` writes may be an `int`.
  [[nodiscard]] virtual bool may_write_number() const { return false; }

  /// The value's truth.
  [[gnu::always_inline]] bool test(Frame& frame) const {
    bool truth = false;
    return peek_truth(frame, truth) ? truth : decide(frame);
  }

  /// The same, where it follows from a small `int` or a `bool` that is there for the taking. Says whether it does.
  [[gnu::always_inline]] bool peek_truth(const Frame& frame, bool& truth) const {
    PyObject* const value = condition_.operand->peek(frame);
    if (value == nullptr) return false;
    std::int64_t integer = value == Py_True ? 1 : 0;
    if (!read_small_integer(value, integer) && !PyBool_Check(value)) return false;
    truth = condition_.holds_if[(integer >= condition_.bound ? 1 : 0) + (integer > condition_.bound ? 1 : 0)];
    return true;
  }

  /// The value, borrowed, if it is there for the taking. Otherwise null. Only one that is not callable is sure.
  [[gnu::always_inline]] PyObject* peek(const Frame& frame) const {
    if (shortcut_ <= Shortcut::Writes) return nullptr;
    if (shortcut_ == Shortcut::Constant) return operand_.ptr();
    PyObject* const variable = frame.peek(slot_);
    return shortcut_ == Shortcut::Variable || variable == nullptr ? variable : cache_.find(variable);
  }

  /// The slot whose value this gives, whenever that value is bound and not callable.
  [[nodiscard]] std::optional<std::size_t> slot() const {
    return shortcut_ == Shortcut::Variable ? std::optional(slot_) : std::nullopt;
  }
  [[nodiscard]] const Span& span() const { return span_; }

 protected:
  /// How the truth follows from an integer.
  struct Condition {
    const Expression* operand;
    std::int32_t bound = 0;
    std::array<bool, 3> holds_if{true, false, true};  ///< For an operand below the bound, at it and above it.
  };

  virtual bool decide(Frame& frame) const {
    const nb::object value = read(frame);
    frame.at = span_;
    return is_true(value);
  }
  /// Enables `write`, which spares the making of a value. It must not touch the writer until all its operands have run.
  void set_writes() { shortcut_ = Shortcut::Writes; }
  virtual nb::object write(Frame& frame, output::Writer& /*writer*/, const output::Escaping* /*escaping*/) const {
    return evaluate(frame);
  }
  void set_condition(const Condition& condition) { condition_ = condition; }
  void set_opposite_of(const Expression& other) {
    condition_ = other.condition_;
    for (bool& holds : condition_.holds_if) holds = !holds;
  }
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
  virtual nb::object finish_member(Frame& /*frame*/, nb::handle /*holder*/, PyObject* attribute) const {
    return own(attribute);
  }

 private:
  enum class Shortcut : std::uint8_t { None, Writes, Constant, Variable, Member };

  nb::object read_member(Frame& frame, PyObject* variable) const;

  Span span_;
  Shortcut shortcut_ = Shortcut::None;
  Condition condition_{this};
  std::size_t slot_ = 0;
  nb::object operand_;            ///< The constant, or the member's name.
  mutable AttributeCache cache_;  ///< It knows plain objects only.
};

using ExpressionPtr = std::unique_ptr<const Expression>;

/// An expression that mostly writes its value, and makes it of that text where it is wanted.
class TextExpression : public Expression {
 public:
  explicit TextExpression(Span span) : Expression(span) { set_writes(); }

  nb::object evaluate(Frame& frame) const final {
    output::Writer text;
    nb::object value = write(frame, text, nullptr);
    return value.is_valid() ? std::move(value) : to_str(text.view());
  }
};

/// A statement that writes one value, with fixed text around it.
class ValueWriter : public Statement {
 public:
  /// The variable that is that value, if it is one.
  [[nodiscard]] virtual std::optional<std::size_t> slot() const = 0;
  /// Runs as if that variable were each of the items in turn, for as long as no other code has to run, and says for
  /// how many that was. So the loop around it need not set the variable, or look whether its list has changed.
  virtual std::size_t write_each(Frame& frame, std::span<PyObject* const> items) const = 0;

 protected:
  /// Goes on after the first `count` items. `write` says whether it could.
  template <typename Write>
  [[gnu::always_inline]] static std::size_t write_while(const Output& output, std::span<PyObject* const> items,
                                                        std::size_t count, const Write& write) {
    while (count < items.size() && !output.needs_attention() && write(items[count])) ++count;
    return count;
  }
};

/// The `object.name` of a call.
struct MethodLookup {
  ExpressionPtr object;
  std::string name;
  Span span;
  std::function<nb::object(nb::object)> general{};  ///< The last step of a lookup. Null for Python's attribute.
};

struct Block {
  std::vector<StatementPtr> statements;

  // NOLINTNEXTLINE(modernize-use-nodiscard): a site has nowhere to jump to
  Flow run(Frame& frame) const { return run_from(frame, statements.data()); }

 private:
  Flow run_from(Frame& frame, const StatementPtr* next) const {
    for (const StatementPtr* const end = statements.data() + statements.size(); next != end;) {
      if (const Flow flow = (*next++)->run(frame); flow != Flow::Next) [[unlikely]] {
        return flow == Flow::Pause ? pause(frame, next) : flow;
      }
    }
    return Flow::Next;
  }
  Flow pause(Frame& frame, const StatementPtr* next) const;
};

/// These two make a Linker.
StatementPtr link_plan(const Node& body, const Linking& linking);
SitePtr link_site(const Node& node, const Linking& linking);

Block link_block(const Node& sequence, const Linking& linking);
Block link_statements(std::span<const Node> nodes, const Linking& linking);
ExpressionPtr link_expression(const Node& node, const Linking& linking);
std::vector<ExpressionPtr> link_expressions(std::span<const Node> nodes, const Linking& linking);
/// For the right side of `in`. As in CPython, a list or set of constants is made once.
ExpressionPtr link_container(const Node& node, const Linking& linking);
/// Null unless the node is the same on every run and cannot be changed.
nb::object constant_value(const Node& node);
/// For a value that is only written, at `place` if it is markup. Where that is a call of a template's function, the
/// expression writes in place and gives None, and may have paused.
ExpressionPtr link_written(const Node& node, const Linking& linking, const xml::Place* place);

// Parts of the above, each in the file of its name.
ExpressionPtr link_operator(const Node& node, const Linking& linking, const xml::Place* place = nullptr);
ExpressionPtr link_arithmetic(const Node& node, const Linking& linking);  ///< Null for other nodes.
ExpressionPtr link_format(const Node& node, const Linking& linking);      ///< Likewise.
ExpressionPtr link_call(const Node& node, const Linking& linking, const xml::Place* place);
StatementPtr link_written_result(const Node& node, const Linking& linking);  ///< In call.cpp. Null for other nodes.
ExpressionPtr link_lookup(const Node& node, const Linking& linking);
std::optional<MethodLookup> link_method_lookup(const Node& node, const Linking& linking);
ExpressionPtr link_loops(const Node& node, const Linking& linking);  ///< A comprehension, or a call on a generator.
/// In loops.cpp.
ExpressionPtr link_guarded(const Node& node, const Linking& linking, ExpressionPtr native, ExpressionPtr snippet);
ExpressionPtr link_intrinsic(const Node& node, const Linking& linking, const xml::Place* place);
StatementPtr link_guard(const Node& node, const Linking& linking);  ///< In exceptions.cpp.
// These three link one or more Output nodes from the front of `nodes` into one statement, and remove them.
StatementPtr link_text(std::span<const Node>& nodes, const Linking& linking);
StatementPtr link_followed(std::span<const Node>& nodes, const Linking& linking);
StatementPtr link_markup(std::span<const Node>& nodes, const Linking& linking);

nb::object run_intrinsic(python::Intrinsic intrinsic, Frame& frame, Arguments arguments);
binaryfunc binary_function(std::string_view spelling);

/// The slot of a Name that is not the module's. Those of comprehensions come after the function's own.
inline std::size_t slot_of(const Node& name, const Linking& linking) {
  return name.index + (name.owner == syntax::Owner::Loop ? linking.variables.names.size() : 0);
}

/// The slot of a node that is a variable which the plan itself reads.
inline std::optional<std::size_t> variable_slot(const Node& node, const Linking& linking) {
  const bool has_slot =
      node.is(Kind::Name) && node.owner != syntax::Owner::Module && node.runner == syntax::Runner::Plan;
  return has_slot ? std::optional(slot_of(node, linking)) : std::nullopt;
}

/// The IR node of the first node, if it is an Output of this kind.
template <typename Content>
const Content* front_as(std::span<const Node> nodes) {
  return !nodes.empty() && nodes.front().is(Kind::Output) ? nodes.front().source->as<Content>() : nullptr;
}

inline const Node& take_front(std::span<const Node>& nodes) { return std::exchange(nodes, nodes.subspan(1)).front(); }

/// The tuple of the keywords among a call's operands, or null if there are none.
nb::object keyword_names(const Node& call);

/// Calls `function(first, *others)`. Null with the error set if that fails.
PyObject* call_on(nb::handle function, nb::handle first, const Values& others, nb::handle keyword_names);

}  // namespace tympan::runtime
