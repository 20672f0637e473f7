#include "ir/ir.hpp"

#include <algorithm>

#include "source/limits.hpp"

namespace tympan::ir {
namespace {

template <typename AnyNode, typename Visit>
void visit_code(AnyNode& node, const Visit& visit) {
  if (auto* value = node.template as<Value>()) {
    visit(value->expression);
    if (!value->filter_arguments.empty()) visit(value->filter_arguments);
  } else if (auto* content = node.template as<Content>()) {
    visit(content->expression);
  } else if (auto* composed = node.template as<Composed>()) {
    for (auto& piece : composed->pieces) visit(piece);
  } else if (auto* attributes = node.template as<Attributes>()) {
    for (auto& value : attributes->values) visit(value);
  } else if (auto* statements = node.template as<Statements>()) {
    visit(statements->code);
  } else if (auto* compound = node.template as<Compound>()) {
    for (auto& clause : compound->clauses) visit(clause.header);
  }
}

}  // namespace

void keep_last_of_each_name(std::vector<Function>& functions) {
  std::map<std::string, std::size_t> left;
  for (const Function& function : functions) ++left[function.name];
  std::erase_if(functions, [&](const Function& function) { return --left[function.name] > 0; });
}

void for_each_code(Node& node, const std::function<void(Code&)>& visit) { visit_code(node, visit); }

void for_each_code(const Node& node, const std::function<void(const Code&)>& visit) { visit_code(node, visit); }

void for_each_block(Node& node, const std::function<void(Block&)>& visit) {
  if (auto* compound = node.as<Compound>()) {
    limits::require_stack(node.span);
    for (Clause& clause : compound->clauses) visit(clause.body);
  }
}

bool has_code(const Block& block, const std::function<bool(const Code&)>& test) {
  return std::ranges::any_of(block, [&](const Node& node) {
    bool found = false;
    visit_code(node, [&](const Code& code) { found = found || test(code); });
    const auto* compound = node.as<Compound>();
    if (found || compound == nullptr) return found;
    limits::require_stack(node.span);
    return std::ranges::any_of(compound->clauses, [&](const Clause& clause) { return has_code(clause.body, test); });
  });
}

void walk(Block& block, const std::function<void(Node&)>& visit) {
  for (Node& node : block) {
    visit(node);
    for_each_block(node, [&](Block& inner) { walk(inner, visit); });
  }
}

}  // namespace tympan::ir
