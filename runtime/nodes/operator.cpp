#include <algorithm>
#include <array>

#include "nodes/link.hpp"
#include "nodes/two_operands.hpp"

namespace tympan::runtime {
namespace {

template <bool Wanted>
PyObject* membership(PyObject* item, PyObject* container) {
  const int found = PySequence_Contains(container, item);
  return found < 0 ? nullptr : PyBool_FromLong(static_cast<long>((found != 0) == Wanted));
}

template <bool Wanted>
PyObject* identity(PyObject* left, PyObject* right) {
  return PyBool_FromLong(static_cast<long>((left == right) == Wanted));
}

template <int Code>
PyObject* relation(PyObject* left, PyObject* right) {
  return PyObject_RichCompare(left, right, Code);
}

/// `object[key]`, which for a list or a tuple needs none of Python's dispatch.
PyObject* subscript(PyObject* object, PyObject* key) {
  if (!PyList_CheckExact(object) && !PyTuple_CheckExact(object)) return PyObject_GetItem(object, key);
  const std::int64_t size = Py_SIZE(object);
  const auto read_place = [size](PyObject* place, std::int64_t& index) {
    if (!read_integer(place, index)) return false;
    if (index < 0) index += size;
    return true;
  };
  std::int64_t start = 0;
  if (read_place(key, start) && start >= 0 && start < size) return Py_NewRef(PySequence_Fast_ITEMS(object)[start]);
  if (const auto* const slice = reinterpret_cast<PySliceObject*>(key); PySlice_Check(key) && slice->step == Py_None) {
    std::int64_t stop = size;
    if ((slice->start == Py_None || read_place(slice->start, start)) &&
        (slice->stop == Py_None || read_place(slice->stop, stop))) {
      const auto inside = [size](std::int64_t index) {
        return static_cast<Py_ssize_t>(std::clamp<std::int64_t>(index, 0, size));
      };
      return (PyList_CheckExact(object) ? PyList_GetSlice : PyTuple_GetSlice)(object, inside(start), inside(stop));
    }
  }
  return PyObject_GetItem(object, key);
}

template <ternaryfunc Power>
PyObject* power(PyObject* base, PyObject* exponent) {
  return Power(base, exponent, Py_None);
}

class Binary final : public TwoOperands {
 public:
  Binary(const Node& node, const Linking& linking)
      : TwoOperands(node, linking), function_(node.is(Kind::Subscript) ? subscript : binary_function(node.text)) {}

  nb::object evaluate(Frame& frame) const override {
    const auto [left, right] = operands(frame);
    return own(function_(left.ptr(), right.ptr()));
  }

 private:
  binaryfunc function_;
};

class Unary final : public Expression {
 public:
  Unary(const Node& node, const Linking& linking) : Expression(node.span), operand_(link_expression(node[0], linking)) {
    if (node.text != "-") function_ = node.text == "+" ? PyNumber_Positive : PyNumber_Invert;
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

/// An expression that picks one of its operands, and may have tested that one on the way.
class Choice : public Expression {
 public:
  using Expression::Expression;

  nb::object evaluate(Frame& frame) const final {
    std::optional<bool> truth;
    return choose(frame, truth);
  }
  /// Sets `truth` if CPython would not test the result again.
  virtual nb::object choose(Frame& frame, std::optional<bool>& truth) const = 0;
};

/// An operand that may be a choice itself.
class Candidate {
 public:
  Candidate(const Node& node, const Linking& linking, const xml::Place* place = nullptr)
      : expression_(link_written(node, linking, place)),
        choice_(threads_jumps ? dynamic_cast<const Choice*>(expression_.get()) : nullptr) {}

  nb::object evaluate(Frame& frame, std::optional<bool>& truth) const {
    return choice_ != nullptr ? choice_->choose(frame, truth) : expression_->read(frame);
  }
  bool test(Frame& frame) const { return expression_->test(frame); }

 private:
  // Whether CPython tests a false `a` once in `a and b or c`. Versions 3.12 and 3.13 test it twice.
  static constexpr bool threads_jumps = PY_MINOR_VERSION < 12 || PY_MINOR_VERSION > 13;

  ExpressionPtr expression_;
  const Choice* choice_;
};

class Not final : public Expression {
 public:
  Not(const Node& node, const Linking& linking) : Expression(node.span), operand_(link_expression(node[0], linking)) {
    set_opposite_of(*operand_);
  }

  // Outside a condition, `not (a or b)` tests a true `a` twice.
  nb::object evaluate(Frame& frame) const override {
    const nb::object operand = operand_->evaluate(frame);
    frame.at = span();
    return nb::bool_(!is_true(operand));
  }
  bool decide(Frame& frame) const override { return !operand_->test(frame); }

 private:
  ExpressionPtr operand_;
};

/// `and` or `or`.
class ShortCircuit final : public Choice {
 public:
  ShortCircuit(const Node& node, const Linking& linking)
      : Choice(node.span), stops_at_(node.kind == Kind::Or), left_(node[0], linking), right_(node[1], linking) {}

  nb::object choose(Frame& frame, std::optional<bool>& truth) const override {
    nb::object left = left_.evaluate(frame, truth);
    frame.at = span();
    if (!truth) truth = is_true(left);
    if (*truth == stops_at_) return left;
    truth.reset();
    left.reset();
    return right_.evaluate(frame, truth);
  }
  bool decide(Frame& frame) const override { return left_.test(frame) == stops_at_ ? stops_at_ : right_.test(frame); }

 private:
  bool stops_at_;
  Candidate left_;
  Candidate right_;
};

class Conditional final : public Choice {
 public:
  Conditional(const Node& node, const Linking& linking, const xml::Place* place)
      : Choice(node.span),
        condition_(link_expression(node[0], linking)),
        then_(link_written(node[1], linking, place)),
        otherwise_(node[2], linking, place) {}

  nb::object choose(Frame& frame, std::optional<bool>& truth) const override {
    return condition_->test(frame) ? then_->read(frame) : otherwise_.evaluate(frame, truth);
  }
  bool decide(Frame& frame) const override {
    return condition_->test(frame) ? then_->test(frame) : otherwise_.test(frame);
  }

 private:
  ExpressionPtr condition_;
  ExpressionPtr then_;
  Candidate otherwise_;
};

/// `a < b < c`
class Chain final : public Expression {
 public:
  Chain(const Node& node, const Linking& linking)
      : Expression(node.span), first_(link_expression(node[0][0], linking)) {
    for (const Node& each : node.children)
      links_.push_back({binary_function(each.text), link_expression(each[1], linking)});
  }

  nb::object evaluate(Frame& frame) const override { return compare(frame).first; }
  bool decide(Frame& frame) const override {
    const auto [result, is_whole] = compare(frame);
    return is_whole && is_true(result);
  }

 private:
  struct Link {
    binaryfunc relation;
    ExpressionPtr right;
  };

  /// The last result, and whether all before it were true.
  std::pair<nb::object, bool> compare(Frame& frame) const {
    nb::object left = first_->read(frame);
    for (const Link* link = links_.data();; ++link) {
      nb::object right = link->right->read(frame);
      frame.at = span();
      nb::object result = own(link->relation(left.ptr(), right.ptr()));
      if (link == &links_.back() || !is_true(result)) return {std::move(result), link == &links_.back()};
      left = std::move(right);
    }
  }

  ExpressionPtr first_;
  std::vector<Link> links_;
};

}  // namespace

binaryfunc binary_function(std::string_view spelling) {
  static const auto functions = std::to_array<std::pair<std::string_view, binaryfunc>>({
      {"in", membership<true>},
      {"not in", membership<false>},
      {"is", identity<true>},
      {"is not", identity<false>},
      {"==", relation<Py_EQ>},
      {"!=", relation<Py_NE>},
      {"<", relation<Py_LT>},
      {"<=", relation<Py_LE>},
      {">", relation<Py_GT>},
      {">=", relation<Py_GE>},
      {"/", PyNumber_TrueDivide},
      {"**", power<PyNumber_Power>},
      {"|", PyNumber_Or},
      {"^", PyNumber_Xor},
      {"&", PyNumber_And},
      {"<<", PyNumber_Lshift},
      {">>", PyNumber_Rshift},
      {"+=", PyNumber_InPlaceAdd},
      {"-=", PyNumber_InPlaceSubtract},
      {"*=", PyNumber_InPlaceMultiply},
      {"@=", PyNumber_InPlaceMatrixMultiply},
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
  return std::ranges::find_if(functions, [&](const auto& entry) { return entry.first == spelling; })->second;
}

ExpressionPtr link_operator(const Node& node, const Linking& linking, const xml::Place* place) {
  if (ExpressionPtr arithmetic = link_arithmetic(node, linking)) return arithmetic;
  switch (node.kind) {
    case Kind::Unary:
      return std::make_unique<Unary>(node, linking);
    case Kind::Chain:
      return std::make_unique<Chain>(node, linking);
    case Kind::Not:
      return std::make_unique<Not>(node, linking);
    case Kind::And:
    case Kind::Or:
      return std::make_unique<ShortCircuit>(node, linking);
    case Kind::Conditional:
      return std::make_unique<Conditional>(node, linking, place);
    default:
      return std::make_unique<Binary>(node, linking);
  }
}

}  // namespace tympan::runtime
