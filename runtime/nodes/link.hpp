#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "calling/plan.hpp"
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
  virtual nb::object finish_member(Frame& /*frame*/, nb::handle /*holder*/, PyObject* attribute) const {
    return own(attribute);
  }

 private:
  enum class Shortcut : std::uint8_t { None, Constant, Variable, Member };

  nb::object read_member(Frame& frame, PyObject* variable) const;

  Span span_;
  Shortcut shortcut_ = Shortcut::None;
  std::size_t slot_ = 0;
  nb::object operand_;            ///< The constant, or the member's name.
  mutable AttributeCache cache_;  ///< It knows plain objects only.
};

using ExpressionPtr = std::unique_ptr<const Expression>;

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
/// For a value that is only written, at `place` if it is markup. Where that is a call of a template's function, the
/// expression writes in place and gives None, and may have paused.
ExpressionPtr link_written(const Node& node, const Linking& linking, const xml::Place* place);

// Parts of the above, each in the file of its name.
ExpressionPtr link_operator(const Node& node, const Linking& linking);
ExpressionPtr link_arithmetic(const Node& node, const Linking& linking);  ///< Null for other nodes.
ExpressionPtr link_format(const Node& node, const Linking& linking);      ///< Likewise.
ExpressionPtr link_call(const Node& node, const Linking& linking, const xml::Place* place = nullptr);
ExpressionPtr link_lookup(const Node& node, const Linking& linking);
ExpressionPtr link_intrinsic(const Node& node, const Linking& linking);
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
