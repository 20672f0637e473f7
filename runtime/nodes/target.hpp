#pragma once

#include <vector>

#include "nodes/link.hpp"

namespace tympan::runtime {

/// The left side of an assignment, or the variables of a loop.
class Target {
 public:
  Target(const Node& node, const Linking& linking);

  void assign(Frame& frame, nb::object value) const {
    if (is_slot_) [[likely]] {
      frame.store(slot_, std::move(value));
    } else {
      assign_other(frame, value);
    }
  }

  /// Its slot, if it is a plain variable.
  [[nodiscard]] std::optional<std::size_t> slot() const { return is_slot_ ? std::optional(slot_) : std::nullopt; }

  /// Takes a variable's value away.
  void unbind(Frame& frame) const noexcept;

 private:
  void assign_other(Frame& frame, nb::handle value) const;
  void unpack(Frame& frame, nb::handle value) const;

  Kind kind_;
  bool is_slot_;
  Span span_;
  std::size_t slot_ = 0;
  nb::object name_;  // Of an attribute, or of a variable of the module.
  std::vector<ExpressionPtr> operands_;
  std::vector<Target> items_;
  std::optional<std::size_t> star_;  // The item that takes the rest.
};

}  // namespace tympan::runtime
