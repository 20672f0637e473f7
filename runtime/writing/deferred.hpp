#pragma once

#include "writing/output.hpp"

namespace tympan::runtime {

/// A call of a template's function, as a value. It runs when it is written, straight into that output.
struct Deferred {
  /// The place is null for text.
  using Write = Flow (*)(const Deferred&, Output&, const xml::Place*, bool may_pause);

  explicit Deferred(Write its_write) noexcept : write(its_write) {}

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::object* each : {&function, &scope, &receiver, &values, &keyword_names}) visit(*each);
  }

  Write write;
  nb::object function;
  nb::object scope;
  nb::object receiver;  ///< The `self` of a method, or null.
  nb::object values;    ///< A tuple of the other arguments, or null.
  nb::object keyword_names;
  bool is_matched = false;  ///< The scope's match templates apply to what it writes.
};

}  // namespace tympan::runtime
