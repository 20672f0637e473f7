#include "syntax/edits.hpp"

#include "ir/build.hpp"

namespace tympan::syntax {

void Edits::replace(python::Tokens old, python::Code code) {
  for (const python::Token& token : old) edits_[&token].replacement = std::exchange(code, {});
}

void Edits::before(python::Tokens old, const python::Code& code) { python::append(edits_[&old.front()].before, code); }

void Edits::after(python::Tokens old, const python::Code& code) {
  python::Code& after = edits_[&old.back()].after;
  after.insert(after.begin(), code.begin(), code.end());
}

void Edits::around(const ir::Node& node, python::Code before, python::Code after) {
  surroundings_[&node] = {std::move(before), std::move(after), false};
}

void Edits::with_cleanup(const ir::Node& node, python::Code before, python::Code cleanup) {
  surroundings_[&node] = {std::move(before), std::move(cleanup), true};
}

void Edits::start_with(const Node& body, python::Code statement) {
  const Span span = python::span_of(statement);
  if (const ir::Clause* const clause = body.clause()) {
    openings_[&clause->body].push_back(ir::statements(span, std::move(statement)));
  } else if (const Node& first = body[0]; !first.tokens.empty()) {
    // Only a compound statement knows its indentation, and only it needs a line of its own.
    statement.push_back(first.index > 0 ? python::Token{python::TokenKind::Newline, std::string(first.index, ' '), span}
                                        : python::Token{python::TokenKind::Operator, ";", span});
    before(first.tokens, statement);
  }
}

void Edits::assign_caught(const Node& handler, python::Code target) {
  const Span span = handler[1].span;
  replace(handler[1].tokens, python::name(span, "_tympan_caught"));
  start_with(handler[2], python::quote(span, "$0 = _tympan_caught", std::move(target)));
}

bool Edits::apply(python::Code& code) {
  const auto is_edited = [&](const python::Token& token) { return edits_.contains(&token); };
  if (edits_.empty() || std::ranges::none_of(code, is_edited)) return false;
  python::Code result;
  for (python::Token& token : code) {
    auto entry = edits_.extract(&token);
    Edit edit = entry ? std::move(entry.mapped()) : Edit();
    python::append(result, std::move(edit.before));
    if (edit.replacement) {
      python::append(result, std::move(*edit.replacement));
    } else {
      result.push_back(std::move(token));
    }
    python::append(result, std::move(edit.after));
  }
  code = std::move(result);
  return true;
}

void Edits::apply(ir::Block& block) {
  auto opening = openings_.extract(&block);
  ir::Block result = opening ? std::move(opening.mapped()) : ir::Block();
  result.reserve(result.size() + block.size());
  for (ir::Node& node : block) {
    ir::for_each_code(node, [this](python::Code& code) { apply(code); });
    ir::for_each_block(node, [this](ir::Block& inner) { apply(inner); });
    const Span span = node.span;
    auto entry = surroundings_.extract(&node);
    if (entry) result.push_back(ir::statements(span, std::move(entry.mapped().before)));
    result.push_back(std::move(node));
    if (!entry) continue;
    ir::Node after = ir::statements(span, std::move(entry.mapped().after));
    if (entry.mapped().is_cleanup) {
      result.back() = ir::compound(span, python::quote(span, "try"), ir::block_of(std::move(result.back())));
      ir::add_clause(result.back(), python::quote(span, "finally"), ir::block_of(std::move(after)));
    } else {
      result.push_back(std::move(after));
    }
  }
  block = std::move(result);
}

bool Edits::apply(ir::Function& function) {
  if (edits_.empty() && surroundings_.empty() && openings_.empty()) return false;
  apply(function.body);
  return true;
}

}  // namespace tympan::syntax
