#include "program.hpp"

#include <utility>

#include "ir/build.hpp"
#include "passes/passes.hpp"

namespace tympan {

Routine::Routine(ir::Function function, const Options& options, bool imports_templates)
    : function_(std::move(function)) {
  passes::normalize_code(function_, options.python2, imports_templates);
  passes::merge_text(function_.body);
  passes::check_nesting(function_.body);
  if (function_.place) passes::serialize_markup(function_);
  if (function_.protocol == ir::Protocol::Method) passes::defer_calls(function_.body);
  variables_ = passes::resolve_names(function_);
  if (options.encloses_loop_names && variables_.inspects_frame && function_.names != ir::Names::Namespace)
    passes::enclose_loop_names(function_.body);
  plans_ = options.plans && !variables_.declares_global && !variables_.is_generator &&
           function_.names != ir::Names::Namespace;
  takes_snippets_ = plans_ && !variables_.inspects_frame;
  planner_ = plan::Planner(takes_snippets_);
}

bool Routine::forgo_snippets() {
  planner_ = plan::Planner(false);
  return std::exchange(takes_snippets_, false);
}

std::optional<plan::Term> Routine::plan() {
  if (!plans_ || variables_.inspects_frame || !variables_.signature.is_plain) return std::nullopt;
  return planner_.plan_function(function_.body);
}

emit::Emitted Routine::emit() { return emit::emit_function(function_, variables_, plans_ ? &planner_ : nullptr); }

emit::Emitted Routine::emit_without_plans() const { return emit::emit_function(function_, variables_, nullptr); }

std::optional<emit::Emitted> Routine::emit_streaming() const {
  const emit::NodeSet pauses = emit::find_pauses(function_.body);
  if (pauses.empty() || variables_.is_generator || function_.names == ir::Names::Namespace) return std::nullopt;
  plan::Planner planner(takes_snippets_, pauses);
  return emit::emit_function(function_, variables_, plans_ ? &planner : nullptr, &pauses);
}

Program::Program(ir::Module module, const Options& options)
    : properties(std::move(module.properties)),
      warnings(std::move(module.warnings)),
      messages(std::move(module.messages)) {
  const auto prepare = [&](ir::Function& function) {
    return std::make_shared<Routine>(std::move(function), options, module.imports_templates);
  };
  ir::Block prototypes;
  for (ir::Function& function : module.functions) {
    const python::Code parameters = function.parameters;
    const Routine& routine = *functions.emplace_back(prepare(function));
    if (!routine.variables().signature.needs_prototype) continue;
    const Span span = routine.function().span;
    // Lambdas that differ in nothing but their line would collide in the compiler's table of constants.
    const python::Code name = python::name(span, routine.function().name);
    prototypes.push_back(ir::statement(span, "$0._take_defaults(lambda $1: $0)", name, parameters));
  }
  ir::append(prototypes, std::move(module.members.body));
  module.members.body = std::move(prototypes);
  setup = prepare(module.setup);
  members = prepare(module.members);
}

}  // namespace tympan
