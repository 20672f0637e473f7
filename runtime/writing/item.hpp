#pragma once

#include "writing/transcript.hpp"

namespace tympan::runtime {

/// A recorded element with as much of ElementTree's interface as a plain match template uses.
/// `item[:]` is a list of one fragment, which is as good as the children wherever it is only written.
struct Item {
  Item(Recording recorded, Ref<Transcript> its_children) noexcept
      : element(std::move(recorded)), children(std::move(its_children)) {}

  [[nodiscard]] const xml::Name& name() const { return **(*element.events)[element.begin].name; }
  [[nodiscard]] nb::dict attributes() const;
  /// The element with its children in it.
  const Recording& whole();

  Recording element;         ///< From its Start to its End, or while it is being tested, to its Open.
  Ref<Transcript> children;  ///< If not null, `element` lacks these.

  template <typename Visit>
  void each_reference(const Visit& visit) {
    visit(children);
  }
  static void define(nb::module_& module);
};

}  // namespace tympan::runtime
