#include "passes/passes.hpp"

namespace tympan::passes {
namespace {

using syntax::Kind;
using syntax::Node;
using Variable = ir::Reference::Variable;

/// The module that an import loads to get the base, or "" if that cannot be a template.
std::string module_of(const ir::Reference& base, const Node& import, const Node& alias) {
  const std::string_view last_step = std::string_view(import.text).substr(import.text.rfind('.') + 1);
  if (!import.text.empty() && alias.text == (base.class_name.empty() ? last_step : base.class_name)) return import.text;
  return base.variable == Variable::IfClass ? "" : concat({import.text, import.text.empty() ? "" : ".", alias.text});
}

/// Follows the last statement that binds the base's first name, and says whether its file may still be known.
bool resolve(ir::Reference& base, const Node& body) {
  const std::string_view first = std::string_view(base.name).substr(0, base.name.find('.'));
  const auto binds = [&](const Node& node) {
    return node.is(Kind::Name, first) && node.use == syntax::Use::Write && node.owner == syntax::Owner::Module;
  };
  bool is_computed = false;
  syntax::walk_scope(body, [&](const Node& node) {
    is_computed = is_computed || binds(node);
    if (!node.is(Kind::Import)) return true;
    for (const Node& alias : node.children) {
      if (!syntax::contains(alias, binds)) continue;
      base.module = module_of(base, node, alias);
      base.is_optional = true;
      is_computed = false;
    }
    return false;
  });
  base.is_optional = base.is_optional || is_computed;
  return !is_computed || base.variable == Variable::IfClass;
}

}  // namespace

void resolve_bases(ir::Function& setup, std::vector<ir::Reference>& references) {
  const auto may_be_variable = [](const ir::Reference& each) { return each.variable != Variable::Never; };
  // One statement of it lists the bases.
  if (setup.body.size() < 2 || std::ranges::none_of(references, may_be_variable)) return;
  const syntax::Tree tree = syntax::parse(setup);
  check_nesting(tree.body);
  std::vector<ir::Reference> known;
  for (ir::Reference& each : references) {
    if (!may_be_variable(each) || resolve(each, tree.body)) known.push_back(std::move(each));
  }
  references = std::move(known);
}

}  // namespace tympan::passes
