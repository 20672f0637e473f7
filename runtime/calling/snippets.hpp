#pragma once

#include <cstddef>
#include <vector>

#include "capi/cpython.hpp"
#include "passes/program.hpp"

namespace tympan::runtime {

class Frame;
struct Unit;

/// The Python code for the expressions and statements that one function's plan does not take.
///
/// In one function with the rest, they would keep the loops around them out of the plan, and CPython takes time with
/// the square of a function's variables and inner scopes.
class Snippets {
 public:
  /// Returns its number.
  std::size_t add(const syntax::Node& snippet);
  /// Compiles all that were added, and returns the sites that they call.
  std::vector<syntax::Node> compile(const Unit& unit, const Routine& routine);
  nb::object run(std::size_t number, Frame& frame) const;

  [[nodiscard]] bool empty() const { return nodes_.empty(); }

 private:
  struct Compiled {
    nb::object code;
    std::vector<std::size_t> free_slots;  ///< The slot of each of the code's free variables.
  };

  [[noreturn]] void fail(std::size_t number, Frame& frame) const;

  std::vector<const syntax::Node*> nodes_;
  std::vector<Compiled> compiled_;
  bool is_top_level_ = false;
};

}  // namespace tympan::runtime
