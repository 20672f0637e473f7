#pragma once

#include "writing/recording.hpp"

namespace tympan::runtime {

/// A recorded element with as much of ElementTree's interface as a plain match template uses.
/// `item[:]` is a list of one fragment, which is as good as the children wherever it is only written.
struct Item {
  explicit Item(Recording recorded) noexcept : element(std::move(recorded)) {}

  Recording element;  ///< From its Start to its End, or while it is being tested, to its Open.

  template <typename Visit>
  void each_reference(const Visit& /*visit*/) {}
  static void define(nb::module_& module);
};

}  // namespace tympan::runtime
