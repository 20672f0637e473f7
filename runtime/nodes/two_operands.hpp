#pragma once

#include <utility>

#include "nodes/link.hpp"

namespace tympan::runtime {

/// An operator that evaluates its left operand, then its right one.
class TwoOperands : public Expression {
 public:
  TwoOperands(const plan::Term& term, const Linker& linker)
      : Expression(term.span),
        left_(link_expression(term.operands[0], linker)),
        right_(link_expression(term.operands[1], linker)) {}

 protected:
  [[gnu::always_inline]] std::pair<nb::object, nb::object> operands(Frame& frame) const {
    std::pair<nb::object, nb::object> values{left_->read(frame), right_->read(frame)};
    frame.at = span();
    return values;
  }

 private:
  ExpressionPtr left_;
  ExpressionPtr right_;
};

}  // namespace tympan::runtime
