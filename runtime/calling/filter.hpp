#pragma once

#include "capi/cpython.hpp"
#include "output/escape.hpp"

namespace tympan::runtime {

/// What a value passes through on its way out, where the dialect has filters.
struct Filter {
  nb::object function;                         ///< Null for the default filter.
  const output::Escaping* escaping = nullptr;  ///< What escapes the result, or a value that skips the function.
  bool is_stock = true;                        ///< It is built in, and with no arguments `escaping` stands in for it.

  static Filter of(nb::handle function, bool autoescape);

  /// Calls the function. `spelling` is the template's text for the value, and `arguments` are `(args, kwargs)`.
  /// Each may be null.
  [[nodiscard]] nb::object call(nb::handle value, nb::handle spelling, nb::handle arguments) const;
};

}  // namespace tympan::runtime
