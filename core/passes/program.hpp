#pragma once

#include <memory>
#include <vector>

#include "ir/ir.hpp"
#include "syntax/function.hpp"

namespace tympan {

struct Options {
  bool python2 = false;  ///< Python 2's run-time meaning.
  bool plans = true;     ///< If not, functions run as Python code. A stream needs plans, and fills them with snippets.
  bool encloses_loop_names = false;  ///< This Python needs the pass of that name.
  bool keeps_indent = false;
};

/// A function after the passes. Its tree points into its IR, so it cannot be copied.
struct Routine {
  Routine(ir::Function lowered, const Options& options, bool imports_templates);
  Routine(const Routine&) = delete;
  Routine& operator=(const Routine&) = delete;
  ~Routine() = default;

  ir::Function function;
  syntax::Tree tree;
  bool has_plan = false;      ///< The planner took the function, so it can run natively and pause.
  bool prefers_plan = false;  ///< `render` uses the plan too. Otherwise only `stream` does.
  bool returns_text = true;   ///< Its result is always the text that it wrote.
  bool catches = false;       ///< It has a `try` or a `with`.
};

/// A module after the passes.
struct Program {
  Program(ir::Module module, const Options& options);

  std::vector<std::shared_ptr<const Routine>> functions;
  std::shared_ptr<const Routine> setup;
  std::shared_ptr<const Routine> members;
  ir::Declarations declarations;
};

}  // namespace tympan
