#include "plan/planner.hpp"

#include <algorithm>

#include "plan/expression.hpp"
#include "plan/snippet.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"

namespace tympan::plan {
namespace {

using python::Tokens;

bool add_simple_expression(Tokens tokens, Term& parent) {
  std::optional<Term> term = parse_expression(tokens);
  if (term) parent.operands.push_back(std::move(*term));
  return term.has_value();
}

bool is_target(const Term& term) {
  if (term.op == Op::Tuple || term.op == Op::List) return std::ranges::all_of(term.operands, is_target);
  return term.op == Op::Name || term.op == Op::Attribute || term.op == Op::Subscript;
}

bool add_target(Tokens tokens, Term& parent) {
  return add_simple_expression(tokens, parent) && is_target(parent.operands.back());
}

bool is_augmented(const python::Token& token) {
  return token.kind == python::TokenKind::Operator &&
         is_one_of(token.text, {"+=", "-=", "*=", "/=", "//=", "%=", "**=", "|=", "&=", "^=", "<<=", ">>="});
}

void collect_target(const Term& target, NameSet& names) {
  if (target.op == Op::Name) names.insert(target.text);
  if (target.op != Op::Tuple && target.op != Op::List) return;
  for (const Term& item : target.operands) collect_target(item, names);
}

}  // namespace

std::optional<Term> Planner::plan_function(const ir::Block& body) {
  Term holder;
  if (!add_block(body, {.function = true}, holder)) return std::nullopt;
  return std::move(holder.operands.front());
}

std::optional<Term> Planner::plan_statement(const ir::Node& node) {
  Term sequence{Op::Sequence, node.span};
  if (!add_node(node, {}, sequence)) return std::nullopt;
  return sequence;
}

bool Planner::add_block(const ir::Block& block, Exits exits, Term& parent) {
  Term& sequence = parent.operands.emplace_back();
  sequence.operands.reserve(block.size());
  return std::ranges::all_of(block, [&](const ir::Node& node) { return add_node(node, exits, sequence); });
}

bool Planner::add_node(const ir::Node& node, Exits exits, Term& parent) {
  if (refused_.contains(&node)) return false;
  bool planned = true;
  if (const auto* statements = node.as<ir::Statements>()) {
    Tokens rest = statements->code;
    while (planned && !rest.empty()) {
      const auto end = std::ranges::find_if(rest, [](const python::Token& token) {
        return token.is(";") || (token.kind == python::TokenKind::Newline && token.text.empty());
      });
      planned = add_statement({rest.begin(), end}, exits, parent);
      rest = {end == rest.end() ? end : end + 1, rest.end()};
    }
  } else if (node.as<ir::Compound>() != nullptr) {
    planned = add_compound(node, exits, parent);
  } else {
    Term& output = parent.operands.emplace_back(Term{.op = Op::Output, .span = node.span, .node = &node});
    ir::for_each_code(node, [&](const python::Code& code) {
      planned = planned && add_expression(code, output, Snippet::Role::Output);
    });
  }
  if (!planned) refused_.insert(&node);
  return planned;
}

bool Planner::add_expression(Tokens tokens, Term& parent, Snippet::Role role) const {
  if (add_simple_expression(tokens, parent)) return true;
  if (!takes_snippets_ || !can_be_snippet(tokens)) return false;
  parent.operands.push_back({.op = Op::Snippet, .span = python::span_of(tokens), .snippet = {tokens, role}});
  return true;
}

/// For the places where Python wants brackets around a tuple.
bool Planner::add_single_expression(Tokens tokens, Term& parent, Snippet::Role role) const {
  return python::find_outer(tokens, ",") == tokens.size() && add_expression(tokens, parent, role);
}

bool Planner::fill_assignment(Tokens tokens, Term& statement) const {
  if (tokens.size() > 2 && is_augmented(tokens[1])) {
    Term value = make_term(Op::Binary, statement.span, tokens[1].text);
    if (!add_target(tokens.first(1), value) || !add_expression(tokens.subspan(2), value)) return false;
    statement = make_term(Op::Assign, statement.span, "", Term(value.operands[0]), std::move(value));
    return true;
  }
  const std::size_t equals = python::find_outer(tokens, "=");
  if (equals == tokens.size()) return add_expression(tokens, statement);
  statement.op = Op::Assign;
  return add_target(tokens.first(equals), statement) && add_expression(tokens.subspan(equals + 1), statement);
}

bool Planner::add_statement(Tokens tokens, Exits exits, Term& parent) const {
  if (tokens.empty()) return false;
  const python::Token& first = tokens.front();
  if (tokens.size() == 1 && first.is("pass")) return true;
  Term& statement = parent.operands.emplace_back(Term{Op::Evaluate, join(first.span, tokens.back().span)});
  if (first.is("break") || first.is("continue")) {
    statement.op = first.is("break") ? Op::Break : Op::Continue;
    return exits.loop && tokens.size() == 1;
  }
  if (first.is("return")) {
    statement.op = Op::Return;
    return exits.function && add_expression(tokens.subspan(1), statement);
  }
  return fill_assignment(tokens, statement);
}

bool Planner::add_compound(const ir::Node& node, Exits exits, Term& parent) {
  limits::require_stack(node.span);
  const std::vector<ir::Clause>& clauses = node.as<ir::Compound>()->clauses;
  Term& statement = parent.operands.emplace_back(Term{Op::Sequence, python::span_of(clauses.front().header)});
  return std::ranges::all_of(clauses, [&](const ir::Clause& clause) {
    return add_clause(clause, &clause == &clauses.front(), &clause == &clauses.back(), exits, statement);
  });
}

bool Planner::add_clause(const ir::Clause& clause, bool is_first, bool is_last, Exits exits, Term& statement) {
  const python::Token& keyword = clause.header.front();
  const Tokens rest = Tokens(clause.header).subspan(1);
  bool planned = false;
  if (is_first ? keyword.is("if") : keyword.is("elif") && statement.op == Op::If) {
    statement.op = Op::If;
    planned = add_single_expression(rest, statement, Snippet::Role::Condition);
  } else if (is_first && keyword.is("for")) {
    statement.op = Op::For;
    exits.loop = true;
    const std::size_t in = python::find_outer(rest, "in");
    planned =
        in < rest.size() && add_target(rest.first(in), statement) && add_expression(rest.subspan(in + 1), statement);
  } else if (is_first && keyword.is("try")) {
    statement.op = Op::Try;
    planned = rest.empty() && !is_last;
  } else if (keyword.is("except")) {
    planned = statement.op == Op::Try && add_single_expression(rest, statement, Snippet::Role::Value);
  } else if (keyword.is("else")) {
    planned = rest.empty() && is_last && (statement.op == Op::If || statement.op == Op::For);
  }
  return planned && add_block(clause.body, exits, statement);
}

void collect_assigned(const Term& term, NameSet& names) {
  if (term.op == Op::Assign || term.op == Op::For) collect_target(term.operands.front(), names);
  for (const Term& operand : term.operands) {
    if (operand.op >= Op::Sequence) collect_assigned(operand, names);
  }
}

}  // namespace tympan::plan
