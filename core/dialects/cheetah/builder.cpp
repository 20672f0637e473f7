#include "dialects/cheetah/builder.hpp"

#include <algorithm>

#include "source/limits.hpp"
#include "source/recovery.hpp"

namespace tympan::cheetah {

void Builder::add(ir::Node node) {
  fix_text();
  current().body.push_back(std::move(node));
}

void Builder::add(ir::Block nodes) {
  fix_text();
  ir::append(current().body, std::move(nodes));
}

void Builder::add_text(std::string_view text, Span span) {
  OpenBlock& block = current();
  if (block.body.empty() || block.body.back().as<ir::Text>() == nullptr) block.body.push_back({span, ir::Text{}});
  std::string& so_far = block.body.back().as<ir::Text>()->text;
  block.loose_text = so_far.size();
  so_far += text;
  block.body.back().pieces.push_back(span);
}

void Builder::drop_indentation() {
  OpenBlock& block = current();
  if (!block.loose_text) return;
  // As in CT3, this is the last line of the last piece, which after a hoisted directive may be more than blanks.
  std::string& text = block.body.back().as<ir::Text>()->text;
  while (text.size() > *block.loose_text && !is_newline(text.back())) text.pop_back();
  if (text.empty()) {
    block.body.pop_back();
    fix_text();
  }
}

void Builder::open(OpenBlock block) {
  if (depth() == limits::nesting) Recovery::give_up({"directives are nested too deeply", block.span});
  open_.push_back(std::move(block));
}

void Builder::open_statement(std::string name, Span span, python::Code header) {
  add({span, ir::Compound{}});
  current().statement_end = current().body.size();
  open_clause(std::move(name), span, std::move(header));
}

void Builder::open_clause(std::string name, Span span, python::Code header) {
  ir::add_clause(current().body.back(), std::move(header), {});
  const auto finish = [this](ir::Block body) {
    current().body.back().as<ir::Compound>()->clauses.back().body = std::move(body);
  };
  open({.name = std::move(name), .span = span, .finish = finish, .takes_clauses = true});
}

bool Builder::ends_with_statement() const { return open_.back().statement_end == open_.back().body.size(); }

void Builder::close() {
  OpenBlock block = std::move(open_.back());
  open_.pop_back();
  block.finish(std::move(block.body));
}

bool Builder::is_inside(std::string_view name) const {
  return std::ranges::any_of(open_, [&](const OpenBlock& block) { return block.name == name; });
}

}  // namespace tympan::cheetah
