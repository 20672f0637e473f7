#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "capi/cpython.hpp"
#include "lookup/attribute_cache.hpp"

namespace tympan::runtime {

/// A path such as `a/b`: each step is a key of a dict or of anything else an attribute, or failing that a key.
class Path {
 public:
  explicit Path(std::string_view text);

  /// The value of the whole path within `root`.
  [[nodiscard]] nb::object within(nb::object root) const { return follow(std::move(root), 0); }
  /// The value of the whole path, given that of its first step.
  [[nodiscard]] nb::object from_first(nb::object value) const { return follow(std::move(value), 1); }
  /// The same, given the attribute of `holder` that its second step found, or null.
  [[nodiscard]] nb::object from_second(nb::handle holder, nb::object value) const;

 private:
  [[nodiscard]] nb::object follow(nb::object value, std::size_t first_step) const;
  [[noreturn]] void raise_missing(nb::handle holder, std::size_t step) const;

  struct Step {
    nb::object name;
    mutable AttributeCache attribute{};
    mutable KeyCache key{};
  };

  std::vector<Step> steps_;
  std::string text_;
};

}  // namespace tympan::runtime
