#pragma once

#include <vector>

#include "nodes/link.hpp"

namespace tympan::runtime {

/// The left side of an assignment, or the variables of a loop.
class Target {
 public:
  Target(const plan::Term& term, const Linker& linker);

  void assign(Frame& frame, nb::object value) const {
    if (op_ == plan::Op::Name) [[likely]] {
      frame.store(slot_, std::move(value));
    } else {
      assign_other(frame, value);
    }
  }

 private:
  void assign_other(Frame& frame, nb::handle value) const;
  void unpack(Frame& frame, nb::handle value) const;

  plan::Op op_;
  Span span_;
  std::size_t slot_ = 0;
  nb::object attribute_;
  std::vector<ExpressionPtr> operands_;
  std::vector<Target> items_;
};

}  // namespace tympan::runtime
