#include "ir/build.hpp"
#include "passes/passes.hpp"
#include "python/imports.hpp"
#include "python/inner_names.hpp"
#include "python/legacy.hpp"

namespace tympan::passes {
namespace {

void normalize_clause(ir::Clause& clause, bool python2) {
  python::modernize_statements(clause.header);
  if (!python2) return;
  if (python::Code assignment = python::keep_caught_name(clause.header); !assignment.empty()) {
    clause.body.insert(clause.body.begin(), ir::statements(clause.header.front().span, std::move(assignment)));
  }
}

}  // namespace

void normalize_code(ir::Function& function, bool python2, bool imports_templates) {
  python::modernize_tokens(function.parameters);
  if (python2) python::emulate_operators(function.parameters);
  ir::walk(function.body, [&](ir::Node& node) {
    ir::for_each_code(node, [&](python::Code& code) {
      python::modernize_tokens(code);
      python::bind_inner_lookups(code);
      if (python2) python::emulate_operators(code);
    });
    if (auto* statements = node.as<ir::Statements>()) {
      python::modernize_statements(statements->code);
      if (python2) python::keep_caught_names(statements->code);
      if (imports_templates) python::route_imports(statements->code);
    } else if (auto* compound = node.as<ir::Compound>()) {
      for (ir::Clause& clause : compound->clauses) normalize_clause(clause, python2);
    }
  });
}

}  // namespace tympan::passes
