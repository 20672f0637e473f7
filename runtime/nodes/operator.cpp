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

template <ternaryfunc Power>
PyObject* power(PyObject* base, PyObject* exponent) {
  return Power(base, exponent, Py_None);
}

class Binary final : public TwoOperands {
 public:
  Binary(const Node& node, const Linking& linking)
      : TwoOperands(node, linking),
        function_(node.is(Kind::Subscript) ? PyObject_GetItem : binary_function(node.text)) {}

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
  Candidate(const Node& node, const Linking& linking)
      : expression_(link_expression(node, linking)),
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
  Not(const Node& node, const Linking& linking) : Expression(node.span), operand_(link_expression(node[0], linking)) {}

  // Outside a condition, `not (a or b)` tests a true `a` twice.
  nb::object evaluate(Frame& frame) const override {
    const nb::object operand = operand_->evaluate(frame);
    frame.at = span();
    return nb::bool_(!is_true(operand));
  }
  bool test(Frame& frame) const override { return !operand_->test(frame); }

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
  bool test(Frame& frame) const override { return left_.test(frame) == stops_at_ ? stops_at_ : right_.test(frame); }

 private:
  bool stops_at_;
  Candidate left_;
  Candidate right_;
};

class Conditional final : public Choice {
 public:
  Conditional(const Node& node, const Linking& linking)
      : Choice(node.span),
        condition_(link_expression(node[0], linking)),
        then_(link_expression(node[1], linking)),
        otherwise_(node[2], linking) {}

  nb::object choose(Frame& frame, std::optional<bool>& truth) const override {
    return condition_->test(frame) ? then_->read(frame) : otherwise_.evaluate(frame, truth);
  }
  bool test(Frame& frame) const override {
    return condition_->test(frame) ? then_->test(frame) : otherwise_.test(frame);
  }

 private:
  ExpressionPtr condition_;
  ExpressionPtr then_;
  Candidate otherwise_;
};

/// `'%s %r' % (a, b)`. CPython compiles it like an f-string, so it converts `a` before it evaluates `b`.
class Interpolation final : public Expression {
 public:
  struct Format {
    std::string text;  ///< With `%s` for every conversion.
    std::vector<reprfunc> conversions;
  };

  /// The format, if the node is one that CPython treats in this way.
  static std::optional<Format> format_of(const Node& node) {
    if (node.kind != Kind::Binary || node.text != "%") return std::nullopt;
    if (node[0].kind != Kind::String || node[1].kind != Kind::Tuple) return std::nullopt;
    Format format{node[0].text, {}};
    std::string& text = format.text;
    for (std::size_t at = text.find('%'); at != std::string::npos; at = text.find('%', at + 1)) {
      if (text[++at] == '%') continue;
      at = skip_short_number(text, std::min(text.find_first_not_of("-+ #0", at), text.size()));
      if (text[at] == '.') at = skip_short_number(text, at + 1);
      const std::size_t kind = std::string_view("sra").find(text[at]);
      if (kind == std::string_view::npos) return std::nullopt;
      format.conversions.push_back(std::array{PyObject_Str, PyObject_Repr, PyObject_ASCII}[kind]);
      text[at] = 's';
    }
    if (format.conversions.size() != node[1].children.size()) return std::nullopt;
    return format;
  }

  Interpolation(const Node& node, Format format, const Linking& linking)
      : Expression(node.span),
        format_(to_str(format.text)),
        conversions_(std::move(format.conversions)),
        items_(link_expressions(node[1].children, linking)) {}

  nb::object evaluate(Frame& frame) const override {
    const nb::object texts = own(PyTuple_New(std::ssize(items_)));
    // It holds only strings, and the items' code must not find it half filled.
    if (!items_.empty()) PyObject_GC_UnTrack(texts.ptr());
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const nb::object item = items_[i]->evaluate(frame);
      frame.at = items_[i]->span();
      PyTuple_SET_ITEM(texts.ptr(), static_cast<Py_ssize_t>(i), own(conversions_[i](item.ptr())).release().ptr());
    }
    frame.at = span();
    return own(PyUnicode_Format(format_.ptr(), texts.ptr()));
  }

 private:
  static std::size_t skip_short_number(const std::string& text, std::size_t at) {
    return std::min({text.find_first_not_of("0123456789", at), at + 2, text.size()});
  }

  nb::object format_;
  std::vector<reprfunc> conversions_;
  std::vector<ExpressionPtr> items_;
};

}  // namespace

binaryfunc binary_function(std::string_view spelling) {
  static const auto functions = std::to_array<std::pair<std::string_view, binaryfunc>>({
      {"in", membership<true>},
      {"not in", membership<false>},
      {"is", identity<true>},
      {"is not", identity<false>},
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

ExpressionPtr link_operator(const Node& node, const Linking& linking) {
  if (auto format = Interpolation::format_of(node)) {
    return std::make_unique<Interpolation>(node, std::move(*format), linking);
  }
  switch (node.kind) {
    case Kind::Unary:
      return std::make_unique<Unary>(node, linking);
    case Kind::Not:
      return std::make_unique<Not>(node, linking);
    case Kind::And:
    case Kind::Or:
      return std::make_unique<ShortCircuit>(node, linking);
    case Kind::Conditional:
      return std::make_unique<Conditional>(node, linking);
    default:
      return std::make_unique<Binary>(node, linking);
  }
}

}  // namespace tympan::runtime
