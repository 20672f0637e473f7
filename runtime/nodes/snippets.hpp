#pragma once

#include <cstddef>
#include <vector>

#include "capi/cpython.hpp"
#include "plan/term.hpp"

namespace tympan::runtime {

class Function;
struct Site;

/// The Python functions for the expressions that the plans of one function do not take.
///
/// In one function with the rest, they would keep the loops around them out of plans, and CPython takes time with the
/// square of a function's variables and inner scopes.
class Snippets {
 public:
  struct Compiled {
    nb::object code;
    std::vector<std::size_t> free_slots;  ///< The slot of each of the code's free variables.
  };

  /// Returns its number.
  std::size_t add(const plan::Snippet& snippet);
  /// Compiles all that were added, and appends the sites that they call. `owner` must know its locals by now.
  void compile(const Function& owner, std::vector<Site>& sites);

  [[nodiscard]] std::size_t size() const { return sources_.size(); }
  const Compiled& operator[](std::size_t number) const { return compiled_[number]; }

 private:
  std::vector<plan::Snippet> sources_;
  std::vector<Compiled> compiled_;
};

}  // namespace tympan::runtime
