#include "passes/passes.hpp"
#include "python/quote.hpp"
#include "python/structure.hpp"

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

void enclose(python::Code& code) {
  python::Code result;
  std::vector<python::Code> names_by_group;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i].opens()) names_by_group.push_back(code[i].is("(") ? python::Code() : loop_names(code, i));
    if (code[i].closes()) {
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
  ir::walk(block, [](ir::Node& node) { ir::for_each_code(node, enclose); });
}

}  // namespace tympan::passes
