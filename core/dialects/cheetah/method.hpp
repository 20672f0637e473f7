#pragma once

#include <string>
#include <vector>

#include "ir/ir.hpp"

namespace tympan::cheetah {

/// A method of the template's class, while its body is being read.
struct Method {
  std::string name;
  Span span{};
  python::Code parameters{};  ///< As the template gives them: no `self`.
  std::vector<python::Code> decorators{};
  bool catches_errors = false;  ///< An `#errorCatcher` is in force.
  bool transforms = false;      ///< It has a `#transform`.
  bool calls_base = false;      ///< It has a `#super`.

  /// The statements that end the method and give its text.
  [[nodiscard]] ir::Block exit(Span at) const;

  /// The function for `body`, with the parameters and variables that every method has.
  [[nodiscard]] ir::Function function(ir::Block body) const;
};

}  // namespace tympan::cheetah
