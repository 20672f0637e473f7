#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "emit/emitter.hpp"
#include "ir/ir.hpp"
#include "passes/resolve_names.hpp"
#include "plan/planner.hpp"

namespace tympan {

struct Options {
  bool python2 = false;              ///< Python 2's run-time meaning.
  bool plans = true;                 ///< Off, all control flow and expressions run as Python code.
  bool encloses_loop_names = false;  ///< This Python needs the pass of that name.
};

/// A function after the passes, ready to be planned or emitted.
class Routine {
 public:
  Routine(ir::Function function, const Options& options, bool imports_templates);

  [[nodiscard]] const ir::Function& function() const { return function_; }
  [[nodiscard]] const passes::Variables& variables() const { return variables_; }

  /// The plan of the whole function, if it needs no Python code. It points into this routine.
  [[nodiscard]] std::optional<plan::Term> plan();
  [[nodiscard]] emit::Emitted emit();
  [[nodiscard]] emit::Emitted emit_without_plans() const;
  /// The function as a generator that writes on demand. Nothing if it could never pause.
  [[nodiscard]] std::optional<emit::Emitted> emit_streaming() const;
  /// From now on, expressions that plans do not take stay in the function's own code. Says whether that is new.
  bool forgo_snippets();

 private:
  ir::Function function_;
  passes::Variables variables_;
  bool plans_;
  bool takes_snippets_;
  plan::Planner planner_;
};

/// A module after the passes.
struct Program {
  Program(ir::Module module, const Options& options);

  std::vector<std::shared_ptr<Routine>> functions;
  std::shared_ptr<Routine> setup;
  std::shared_ptr<Routine> members;
  std::map<std::string, std::string> properties;
  std::vector<Warning> warnings;
  std::vector<ir::MessageId> messages;
};

}  // namespace tympan
