#include <algorithm>
#include <array>

#include "plan/link.hpp"

namespace tympan::runtime {
namespace {

using plan::Op;
using plan::Term;

template <int Relation>
PyObject* compare(PyObject* left, PyObject* right) {
  return PyObject_RichCompare(left, right, Relation);
}

template <bool Wanted>
PyObject* membership(PyObject* item, PyObject* container) {
  const int found = PySequence_Contains(container, item);
  return found < 0 ? nullptr : PyBool_FromLong(static_cast<long>((found != 0) == Wanted));
}

template <bool Wanted>
PyObject* identity(PyObject* left, PyObject* right) {
  return PyBool_FromLong(static_cast<long>((left == right) == Wanted));
}

template <ternaryfunc Power>
PyObject* power(PyObject* base, PyObject* exponent) {
  return Power(base, exponent, Py_None);
}

binaryfunc binary_function(const Term& term) {
  static const auto functions = std::to_array<std::pair<std::string_view, binaryfunc>>({
      {"==", compare<Py_EQ>},
      {"!=", compare<Py_NE>},
      {"<", compare<Py_LT>},
      {"<=", compare<Py_LE>},
      {">", compare<Py_GT>},
      {">=", compare<Py_GE>},
      {"in", membership<true>},
      {"not in", membership<false>},
      {"is", identity<true>},
      {"is not", identity<false>},
      {"+", PyNumber_Add},
      {"-", PyNumber_Subtract},
      {"*", PyNumber_Multiply},
      {"/", PyNumber_TrueDivide},
      {"//", PyNumber_FloorDivide},
      {"%", PyNumber_Remainder},
      {"**", power<PyNumber_Power>},
      {"|", PyNumber_Or},
      {"^", PyNumber_Xor},
      {"&", PyNumber_And},
      {"<<", PyNumber_Lshift},
      {">>", PyNumber_Rshift},
      {"+=", PyNumber_InPlaceAdd},
      {"-=", PyNumber_InPlaceSubtract},
      {"*=", PyNumber_InPlaceMultiply},
      {"/=", PyNumber_InPlaceTrueDivide},
      {"//=", PyNumber_InPlaceFloorDivide},
      {"%=", PyNumber_InPlaceRemainder},
      {"**=", power<PyNumber_InPlacePower>},
      {"|=", PyNumber_InPlaceOr},
      {"^=", PyNumber_InPlaceXor},
      {"&=", PyNumber_InPlaceAnd},
      {"<<=", PyNumber_InPlaceLshift},
      {">>=", PyNumber_InPlaceRshift},
  });
  if (term.op == Op::Subscript) return PyObject_GetItem;
  return std::ranges::find_if(functions, [&](const auto& entry) { return entry.first == term.text; })->second;
}

class Binary final : public Expression {
 public:
  Binary(const Term& term, const Linker& linker)
      : Expression(term.span),
        function_(binary_function(term)),
        left_(link_expression(term.operands[0], linker)),
        right_(link_expression(term.operands[1], linker)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object left = left_->evaluate(frame);
    const nb::object right = right_->evaluate(frame);
    frame.at = span();
    return own(function_(left.ptr(), right.ptr()));
  }

 private:
  binaryfunc function_;
  ExpressionPtr left_;
  ExpressionPtr right_;
};

class Unary final : public Expression {
 public:
  Unary(const Term& term, const Linker& linker)
      : Expression(term.span), operand_(link_expression(term.operands[0], linker)) {
    if (term.text != "-") function_ = term.text == "+" ? PyNumber_Positive : PyNumber_Invert;
  }

  nb::object evaluate(Frame& frame) const override {
    const nb::object operand = operand_->evaluate(frame);
    frame.at = span();
    return own(function_(operand.ptr()));
  }

 private:
  unaryfunc function_ = PyNumber_Negative;
  ExpressionPtr operand_;
};

class Not final : public Expression {
 public:
  Not(const Term& term, const Linker& linker)
      : Expression(term.span), operand_(link_expression(term.operands[0], linker)) {}

  nb::object evaluate(Frame& frame) const override { return nb::bool_(test(frame)); }
  bool test(Frame& frame) const override { return !operand_->test(frame); }

 private:
  ExpressionPtr operand_;
};

/// `and` or `or`.
class ShortCircuit final : public Expression {
 public:
  ShortCircuit(const Term& term, const Linker& linker)
      : Expression(term.span),
        stops_at_(term.op == Op::Or),
        left_(link_expression(term.operands[0], linker)),
        right_(link_expression(term.operands[1], linker)),
        inner_(dynamic_cast<const ShortCircuit*>(left_.get())) {}

  nb::object evaluate(Frame& frame) const override {
    std::optional<bool> truth;
    return evaluate(frame, truth);
  }
  bool test(Frame& frame) const override { return left_->test(frame) == stops_at_ ? stops_at_ : right_->test(frame); }

 private:
  /// Also gives the result's truth if that is known, so that `a or b or c` tests `a` once.
  nb::object evaluate(Frame& frame, std::optional<bool>& truth) const {
    nb::object left = inner_ != nullptr ? inner_->evaluate(frame, truth) : left_->evaluate(frame);
    frame.at = span();
    if (!truth) truth = is_true(left);
    if (*truth == stops_at_) return left;
    truth.reset();
    return right_->evaluate(frame);
  }

  bool stops_at_;
  ExpressionPtr left_;
  ExpressionPtr right_;
  const ShortCircuit* inner_;
};

class Conditional final : public Expression {
 public:
  Conditional(const Term& term, const Linker& linker)
      : Expression(term.span), parts_(link_expressions(term.operands, linker)) {}

  nb::object evaluate(Frame& frame) const override { return chosen(frame).evaluate(frame); }
  bool test(Frame& frame) const override { return chosen(frame).test(frame); }

 private:
  const Expression& chosen(Frame& frame) const { return *parts_[parts_[0]->test(frame) ? 1 : 2]; }

  std::vector<ExpressionPtr> parts_;
};

}  // namespace

ExpressionPtr link_operator(const Term& term, const Linker& linker) {
  switch (term.op) {
    case Op::Unary:
      return std::make_unique<Unary>(term, linker);
    case Op::Not:
      return std::make_unique<Not>(term, linker);
    case Op::And:
    case Op::Or:
      return std::make_unique<ShortCircuit>(term, linker);
    case Op::Conditional:
      return std::make_unique<Conditional>(term, linker);
    default:
      return std::make_unique<Binary>(term, linker);
  }
}

}  // namespace tympan::runtime
