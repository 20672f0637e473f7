#pragma once

#include <string>
#include <vector>

#include "ir/build.hpp"
#include "source/cursor.hpp"

namespace tympan::curtain {

/// The names that `defn` and `loop` bind. Each binding is a variable of its own, so nothing is restored at an end tag.
class BoundNames {
 public:
  /// All of `text` as an expression over the names now bound.
  [[nodiscard]] python::Code expression(const Cursor& text) const;
  /// Binds the names in `text`, and gives the target to assign.
  python::Code bind(const Cursor& text, ir::Temporaries& temporaries);
  /// The variables now bound, each followed by a comma.
  [[nodiscard]] python::Code variables(Span span) const;

  [[nodiscard]] std::size_t size() const { return bound_.size(); }
  void keep_first(std::size_t count) { bound_.resize(count); }

 private:
  struct Bound {
    std::string name;
    std::string variable;
  };
  [[nodiscard]] const Bound* find(std::string_view name) const;

  std::vector<Bound> bound_;
};

}  // namespace tympan::curtain
