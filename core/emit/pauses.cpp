#include "emit/pauses.hpp"

#include <algorithm>

#include "python/structure.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"

namespace tympan::emit {
namespace {

bool starts_call(const python::Token& token) {
  return token.rule.defers ||
         (token.kind == python::TokenKind::Intrinsic && is_one_of(token.text, {"defer", "part", "use", "scope"}));
}

bool may_run_long(const ir::Node& node, bool in_loop) {
  if (const auto* statements = node.as<ir::Statements>()) {
    const python::Code& code = statements->code;
    return !code.empty() && code.front().kind == python::TokenKind::Intrinsic && code.front().text == "invoke";
  }
  if (const auto* content = node.as<ir::Content>()) {
    return (!in_loop && content->rule == ir::ContentRule::Flatten) ||
           std::ranges::any_of(content->expression, starts_call);
  }
  const auto* value = node.as<ir::Value>();
  return value != nullptr && starts_call(value->expression.front());
}

/// An inner function cannot pause its caller, and a handler for everything would catch the closing of the stream.
bool forbids_pauses(const ir::Clause& clause) {
  const python::Code& header = clause.header;
  if (python::starts_definition(header.front())) return true;
  const auto catches_closing = [](const python::Token& token) {
    return is_one_of(token.text, {"BaseException", "GeneratorExit"});
  };
  return header.front().is("except") && (header.size() == 1 || std::ranges::any_of(header, catches_closing));
}

void collect_pauses(const ir::Block& block, bool in_loop, NodeSet& pauses) {
  for (const ir::Node& node : block) {
    if (may_run_long(node, in_loop)) pauses.insert(&node);
    const auto* compound = node.as<ir::Compound>();
    if (compound == nullptr || std::ranges::any_of(compound->clauses, forbids_pauses)) continue;
    limits::require_stack(node.span);
    const python::Token& keyword = compound->clauses.front().header.front();
    const bool is_loop = keyword.is("for") || keyword.is("while");
    if (is_loop) pauses.insert(&node);
    for (const ir::Clause& clause : compound->clauses) {
      // A `finally` also runs when the stream is closed, and then nobody is left to resume it.
      if (!clause.header.front().is("finally")) collect_pauses(clause.body, in_loop || is_loop, pauses);
    }
  }
}

}  // namespace

NodeSet find_pauses(const ir::Block& block) {
  NodeSet pauses;
  collect_pauses(block, false, pauses);
  return pauses;
}

}  // namespace tympan::emit
