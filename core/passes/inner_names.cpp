#include "passes/passes.hpp"
#include "python/quote.hpp"

namespace tympan::passes {

void bind_inner_lookups(const syntax::Node& body, syntax::Edits& edits) {
  syntax::walk(body, [&](const syntax::Node& node) {
    if (!node.is(syntax::Kind::Lookup) || (node.owner != syntax::Owner::Loop && node.owner != syntax::Owner::Inner))
      return;
    python::LookupRule rule = node.rule;
    rule.names_subject = true;
    edits.replace(node.tokens, python::lookup(node.span, node.text, rule, python::name(node.span, node.variable())));
  });
}

void enclose_loop_names(const syntax::Node& body, syntax::Edits& edits) {
  syntax::walk(body, [&](const syntax::Node& node) {
    if (node.is(syntax::Kind::Comprehension)) {
      python::Code names;
      for (const syntax::Node& loop : std::span(node.children).subspan(1)) {
        syntax::walk(loop[0], [&](const syntax::Node& each) {
          if (each.is(syntax::Kind::Name))
            python::append(names, python::quote(each.span, "$0,", python::name(each.span, each.text)));
        });
      }
      const python::Tokens last = node.children.back().tokens;
      edits.after(last, python::quote(last.back().span, "if 1 or (lambda: ($0))", std::move(names)));
    }
    // In inner functions and generators, Python would confuse such a cell with the outer variable.
    return !node.is_definition() && !node.is(syntax::Kind::Generator);
  });
}

}  // namespace tympan::passes
