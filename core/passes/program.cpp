#include "passes/program.hpp"

#include <utility>

#include "ir/build.hpp"
#include "passes/passes.hpp"
#include "plan/planner.hpp"

namespace tympan {
namespace {

/// The parameters as a lambda can have them.
python::Code without_annotations(const Routine& routine) {
  python::Code code;
  python::Tokens rest = routine.function.parameters;
  for (const syntax::Node& parameter : routine.tree.parameters.children) {
    if (!parameter.is(syntax::Kind::Parameter) || parameter[2].tokens.empty()) continue;
    const python::Tokens annotation = parameter[2].tokens;
    const auto start = static_cast<std::size_t>(annotation.data() - rest.data());
    python::append(code, python::copy(rest.first(start - 1)));
    rest = rest.subspan(start + annotation.size());
  }
  python::append(code, python::copy(rest));
  return code;
}

}  // namespace

Routine::Routine(ir::Function lowered, const Options& options, bool imports_templates) : function(std::move(lowered)) {
  using syntax::Kind;
  passes::merge_text(function.body);
  if (function.place) passes::serialize_markup(function);

  const auto parse = [this] {
    tree = syntax::parse(function);
    passes::check_nesting(tree.body);
  };
  parse();
  const bool is_top_level = function.names == ir::Names::Namespace;
  const syntax::Variables& variables = tree.variables;
  const bool has_inner_scopes =
      variables.has_any(Kind::Comprehension, Kind::Generator, Kind::Lambda, Kind::Def, Kind::Class);
  syntax::Edits edits;
  if (variables.holds_output) passes::release_holds(tree.body, edits);
  if (options.keeps_indent && !function.place) passes::keep_indent(tree.body, edits);
  if (imports_templates && variables.has_any(Kind::Import)) passes::route_imports(tree.body, edits);
  if (options.python2) passes::emulate_python2(tree.body, edits);
  if (function.names == ir::Names::Searched && has_inner_scopes) passes::bind_inner_lookups(tree.body, edits);
  if (options.encloses_loop_names && variables.inspects_frame && !is_top_level)
    passes::enclose_loop_names(tree.body, edits);
  if (edits.apply(function)) parse();
  passes::mark_written_calls(tree, function.names);

  has_plan = plan::plan_function(tree, is_top_level, options.plans);
  prefers_plan = has_plan && options.plans;
  returns_text = !variables.is_generator && !variables.is_uncertain && !variables.returns_value;
  catches = variables.has_any(Kind::Try, Kind::With, Kind::Unknown);
}

Program::Program(ir::Module module, const Options& options)
    : declarations(std::exchange<ir::Declarations>(module, {})) {
  const auto prepare = [&](ir::Function& function) {
    return std::make_shared<const Routine>(std::move(function), options, module.imports_templates);
  };
  ir::Block prototypes;
  for (ir::Function& function : module.functions) {
    const Routine& routine = *functions.emplace_back(prepare(function));
    if (!routine.tree.variables.signature.needs_prototype && !routine.tree.parameters.is(syntax::Kind::Unknown))
      continue;
    const Span span = routine.function.span;
    // Lambdas that differ in nothing but their line would collide in the compiler's table of constants.
    const python::Code name = python::name(span, routine.function.name);
    prototypes.push_back(ir::statement(span, "$0._take_defaults(lambda $1: $0)", name, without_annotations(routine)));
  }
  ir::append(prototypes, std::move(module.members.body));
  module.members.body = std::move(prototypes);
  passes::resolve_bases(module.setup, declarations.references);
  setup = prepare(module.setup);
  members = prepare(module.members);
}

}  // namespace tympan
