#include <algorithm>

#include "passes/passes.hpp"
#include "python/quote.hpp"
#include "python/structure.hpp"
#include "source/limits.hpp"

namespace tympan::passes {
namespace {

/// The names that the comprehension in the group at `open` binds, each with a comma. Nothing for another group.
python::Code loop_names(python::Tokens code, std::size_t open) {
  const auto is = [](std::string_view word) { return [word](const python::Token& token) { return token.is(word); }; };
  python::Code names;
  for (std::size_t at = python::seek(code, open + 1, is("for")); at < code.size() && code[at].is("for");
       at = python::seek(code, at, is("for"))) {
    for (const std::size_t end = python::seek(code, at, is("in")); at < end; ++at) {
      if (python::is_variable(code, at))
        python::append(names, python::quote(code[at].span, "$0,", python::Code{code[at]}));
    }
  }
  return names;
}

bool starts_function(const python::Token& token) { return token.is("lambda") || python::starts_definition(token); }

// Inner functions and generators are left alone. There Python would confuse such a cell with the outer variable.
void enclose(python::Code& code) {
  if (std::ranges::any_of(code, starts_function)) return;
  python::Code result;
  std::vector<python::Code> names_by_group;
  std::size_t generator_end = 0;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i].opens()) {
      python::Code names = i < generator_end ? python::Code() : loop_names(code, i);
      if (code[i].is("(") && !names.empty()) generator_end = python::skip_group(code, i);
      names_by_group.push_back(i < generator_end ? python::Code() : std::move(names));
    } else if (code[i].closes()) {
      if (!names_by_group.back().empty())
        python::append(result, python::quote(code[i].span, "if 1 or (lambda: ($0))", names_by_group.back()));
      names_by_group.pop_back();
    }
    result.push_back(code[i]);
  }
  code = std::move(result);
}

}  // namespace

void enclose_loop_names(ir::Block& block) {
  for (ir::Node& node : block) {
    const auto* compound = node.as<ir::Compound>();
    if (compound != nullptr && starts_function(compound->clauses.front().header.front())) continue;
    limits::require_stack(node.span);
    ir::for_each_code(node, enclose);
    ir::for_each_block(node, enclose_loop_names);
  }
}

}  // namespace tympan::passes
