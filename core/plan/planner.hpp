#pragma once

#include <optional>
#include <unordered_set>

#include "ir/ir.hpp"
#include "plan/term.hpp"
#include "python/structure.hpp"
#include "source/text.hpp"

namespace tympan::plan {

/// Finds the parts of one function that can run natively.
class Planner {
 public:
  /// Without `takes_snippets`, a statement is planned only if all its expressions are simple.
  /// `refused` are nodes that must stay Python code.
  explicit Planner(bool takes_snippets = false, std::unordered_set<const ir::Node*> refused = {})
      : takes_snippets_(takes_snippets), refused_(std::move(refused)) {}

  /// The plan of a whole body, which may return.
  std::optional<Term> plan_function(const ir::Block& body);
  /// The plan of one statement inside Python code. No jump can leave it.
  std::optional<Term> plan_statement(const ir::Node& node);

 private:
  struct Exits {
    bool loop = false;
    bool function = false;
  };

  bool add_block(const ir::Block& block, Exits exits, Term& parent);
  bool add_node(const ir::Node& node, Exits exits, Term& parent);
  bool add_compound(const ir::Node& node, Exits exits, Term& parent);
  bool add_clause(const ir::Clause& clause, bool is_first, bool is_last, Exits exits, Term& statement);
  bool add_statement(python::Tokens tokens, Exits exits, Term& parent) const;
  bool fill_assignment(python::Tokens tokens, Term& statement) const;
  bool add_expression(python::Tokens tokens, Term& parent, Snippet::Role role = Snippet::Role::Value) const;
  bool add_single_expression(python::Tokens tokens, Term& parent, Snippet::Role role) const;

  bool takes_snippets_;
  // Each level of Python code asks again about the nodes under it. This keeps that linear.
  std::unordered_set<const ir::Node*> refused_;
};

/// Adds the variables that a plan assigns to `names`.
void collect_assigned(const Term& term, NameSet& names);

}  // namespace tympan::plan
