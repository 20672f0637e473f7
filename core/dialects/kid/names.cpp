#include "dialects/kid/names.hpp"

#include "python/quote.hpp"
#include "syntax/function.hpp"

namespace tympan::kid {
namespace {

using python::quote;
using syntax::Kind;
using syntax::Node;
using syntax::Owner;

bool is_layout_params(const Node& node) { return node.is(Kind::Name, "layout_params") && node.owner != Owner::Inner; }

/// The literal keys of a dict display, or of a call such as `dict(...)` or `update(...)`.
void add_keys(const Node& node, std::vector<std::string>& keys) {
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const bool is_key = node.is(Kind::Dict) && i % 2 == 0 && node[i].is(Kind::String);
    if (is_key || node[i].is(Kind::Keyword)) keys.push_back(node[i].text);
    if (node.is(Kind::Call) && i > 0) add_keys(node[i], keys);
  }
}

void add_layout_keys(const Node& node, std::vector<std::string>& keys) {
  if (node.is(Kind::Assign) && is_layout_params(node[0])) add_keys(node.children.back(), keys);
  if (node.is(Kind::Call) && node[0].is(Kind::Attribute, "update") && is_layout_params(node[0][0]))
    add_keys(node, keys);
  if (node.is(Kind::Subscript) && node.use == syntax::Use::Write && is_layout_params(node[0]) &&
      node[1].is(Kind::String))
    keys.push_back(node[1].text);
}

/// Notes the keys for the layout, and the names that some `global` statement may change.
void survey(ir::Function& function, ir::Module& module, NameSet& changing) {
  if (!syntax::may_mention(function, {"global", "layout_params"})) return;
  const syntax::Tree tree = syntax::parse(function);
  syntax::walk(tree.body, [&](const Node& node) {
    add_layout_keys(node, module.supplied_names);
    if (!node.is(Kind::Global, "global")) return;
    for (const Node& name : node.children) changing.insert(name.text);
  });
}

void route_locals(const Node& body, syntax::Edits& edits) {
  syntax::walk(body, [&](const Node& node) {
    const bool is_bare_call = node.is(Kind::Call) && node.children.size() == 1 && node[0].inspects_frame;
    if (is_bare_call && is_one_of(node[0].variable(), {"locals", "vars"}))
      edits.replace(node.tokens, quote(node.span, "@locals()"));
    return !node.is_definition();
  });
}

/// The names become attributes, since a key's quotes could not stand in an f-string.
void route_globals(const syntax::Tree& tree, const NameSet& changing, syntax::Edits& edits) {
  const Node* defined = nullptr;
  syntax::walk(tree.body, [&](const Node& node) {
    if (node.is(Kind::Global, "global")) {
      edits.replace(node.tokens, quote(node.span, "pass"));
      return false;
    }
    if (node.is_definition() && node[0].owner == Owner::Module) {
      defined = &node[0];
      python::Code assignment{{python::TokenKind::Newline, std::string(node.index, ' '), node.span}};
      python::append(assignment, quote(node.span, "_tympan_module.$0 = $0", python::copy(defined->tokens)));
      edits.after(node.tokens, assignment);
    }
    if (!node.is(Kind::Name) || &node == defined || !changing.contains(node.text)) return true;
    const bool is_only_read = node.owner == Owner::Function && !tree.variables.is_local[node.index];
    if (node.owner == Owner::Module || is_only_read) {
      const char* const pattern = is_only_read ? "_tympan_current(@scope()).$0" : "_tympan_module.$0";
      edits.replace(node.tokens, quote(node.span, pattern, python::name(node.span, node.text)));
    }
    return true;
  });
}

}  // namespace

void route_names(ir::Module& module) {
  NameSet changing;
  survey(module.setup, module, changing);
  for (ir::Function& function : module.functions) survey(function, module, changing);
  for (ir::Function& function : module.functions) {
    if (changing.empty() && !syntax::may_mention(function, {"locals", "vars"})) continue;
    const syntax::Tree tree = syntax::parse(function);
    syntax::Edits edits;
    route_locals(tree.body, edits);
    route_globals(tree, changing, edits);
    edits.apply(function);
  }
}

}  // namespace tympan::kid
