#include "dialects/kid/names.hpp"

#include <unordered_set>

#include "python/quote.hpp"
#include "syntax/edits.hpp"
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
  const auto is_sought = [](std::string_view word) { return is_one_of(word, {"global", "layout_params"}); };
  if (!syntax::may_mention(function, is_sought)) return;
  const syntax::Tree tree = syntax::parse(function);
  syntax::walk(tree.body, [&](const Node& node) {
    add_layout_keys(node, module.supplied_names);
    if (!node.is(Kind::Global, "global")) return;
    for (const Node& name : node.children) changing.insert(name.text);
  });
}

void route_locals(const Node& body, syntax::Edits& edits) {
  syntax::walk_scope(body, [&](const Node& node) {
    const bool is_bare_call = node.is(Kind::Call) && node.children.size() == 1 && node[0].inspects_frame;
    if (is_bare_call && is_one_of(node[0].variable(), {"locals", "vars"}))
      edits.replace(node.tokens, quote(node.span, "@locals()"));
    return true;
  });
}

/// Only a name can be the target of a definition, an import or a pattern. So those bind a variable, which is then
/// copied to the module. The names that must stay as they are go to `kept`.
void copy_to_module(const Node& node, std::unordered_set<const Node*>& kept, syntax::Edits& edits) {
  python::Code copies;
  const auto keep = [&](const Node& name) {
    if (name.is(Kind::Name) && (name.use == syntax::Use::Write || name.owner != Owner::Module)) kept.insert(&name);
    if (name.use == syntax::Use::Write && name.owner == Owner::Module)
      python::append(copies, quote(name.span, "_tympan_module($0=$0),", python::name(name.span, name.text)));
  };
  if (node.is_definition() || node.is(Kind::Case)) syntax::walk(node[0], keep);
  if (node.is(Kind::Import)) syntax::walk(node, keep);
  if (copies.empty()) return;
  if (node.is_definition()) {
    copies.insert(copies.begin(), {python::TokenKind::Newline, std::string(node.index, ' '), node.span});
    edits.after(node.tokens, copies);
  } else if (node.is(Kind::Import)) {
    edits.after(node.tokens, quote(node.span, "; $0", std::move(copies)));
  } else if (node[1].tokens.empty()) {
    edits.after(node[0].tokens, quote(node.span, "if [$0]", std::move(copies)));
  } else {
    edits.before(node[1].tokens, quote(node.span, "[$0] and (", std::move(copies)));
    edits.after(node[1].tokens, quote(node.span, ")"));
  }
}

/// The names become attributes, since a key's quotes could not stand in an f-string.
void route_globals(const syntax::Tree& tree, const NameSet& changing, syntax::Edits& edits) {
  std::unordered_set<const Node*> kept;
  syntax::walk(tree.body, [&](const Node& node) {
    if (node.is(Kind::Global, "global")) {
      edits.replace(node.tokens, quote(node.span, "pass"));
      return false;
    }
    copy_to_module(node, kept, edits);
    if (node.is(Kind::Handler) && node[1].owner == Owner::Module) {
      kept.insert(&node[1]);
      edits.assign_caught(node, quote(node[1].span, "_tympan_module.$0", python::copy(node[1].tokens)));
    }
    if (node.is(Kind::NamedValue) && node[0].owner == Owner::Module) {
      kept.insert(&node[0]);
      edits.replace({node[0].tokens.data(), 2}, quote(node.span, "_tympan_module($0=", python::copy(node[0].tokens)));
      edits.after(node[1].tokens, quote(node.span, ")"));
    }
    if (!node.is(Kind::Name) || kept.contains(&node) || !changing.contains(node.text)) return true;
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
  const auto is_routed = [&](std::string_view word) {
    return changing.contains(word) || is_one_of(word, {"locals", "vars"});
  };
  for (ir::Function& function : module.functions) {
    if (!syntax::may_mention(function, is_routed)) continue;
    const syntax::Tree tree = syntax::parse(function);
    syntax::Edits edits;
    route_locals(tree.body, edits);
    route_globals(tree, changing, edits);
    edits.apply(function);
  }
}

}  // namespace tympan::kid
