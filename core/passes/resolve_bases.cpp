#include "passes/passes.hpp"

namespace tympan::passes {
namespace {

using syntax::Kind;
using syntax::Node;

/// The dotted name that an import last gives `variable`, or "" if other code sets it last. Nothing if none does.
std::optional<std::string> origin_of(std::string_view variable, const Node& body) {
  std::optional<std::string> origin;
  syntax::walk_scope(body, [&](const Node& node) {
    if (node.is(Kind::Name, variable) && node.use == syntax::Use::Write && node.owner == syntax::Owner::Module)
      origin = "";
    if (!node.is(Kind::Import)) return true;
    for (const Node& alias : node.children) {
      if (alias.children.empty() || alias[0].text != variable) continue;
      // `import a.b` binds `a`.
      const bool is_renamed = alias[0].tokens.data() != alias.tokens.data();
      origin = concat({node.text, node.text.empty() ? "" : ".", is_renamed ? alias.text : variable});
    }
    return false;
  });
  return origin;
}

}  // namespace

void resolve_bases(ir::Function& setup, std::vector<ir::Reference>& references) {
  // One statement of it lists the bases.
  if (setup.body.size() < 2 || std::ranges::none_of(references, &ir::Reference::may_be_variable)) return;
  const syntax::Tree tree = syntax::parse(setup);
  check_nesting(tree.body);
  for (ir::Reference& base : references) {
    const std::size_t length = std::min(base.name.find('.'), base.name.size());
    const auto origin = base.may_be_variable ? origin_of(base.name.substr(0, length), tree.body) : std::nullopt;
    if (!origin) continue;
    base.name = origin->empty() ? "" : *origin + base.name.substr(length);
    base.is_imported = true;
  }
}

}  // namespace tympan::passes
