#include "passes/passes.hpp"
#include "python/legacy.hpp"
#include "python/quote.hpp"

namespace tympan::passes {
namespace {

using python::quote;
using syntax::Kind;

/// `a.keys` becomes `_tympan_old_method(a, 'keys')`.
void use_old_method(const syntax::Node& attribute, syntax::Edits& edits) {
  python::Tokens code = attribute.tokens;
  while (code.back().closes()) code = code.subspan(1, code.size() - 2);
  const Span span = code.back().span;
  edits.before(code, quote(code.front().span, "_tympan_old_method("));
  edits.replace(code.last(2), quote(span, ", $0)", python::text(span, attribute.text)));
}

/// The method that a call calls, where it has one. In a long chain, that is the node before it.
void use_old_methods(const syntax::Node& node, syntax::Edits& edits) {
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const syntax::Node& child = node[i];
    if (!child.is(Kind::Attribute) || child.use != syntax::Use::Read || !python::is_old_method(child.text)) continue;
    const bool starts_call = node.is(Kind::Call) && i == 0;
    const bool precedes_call =
        i + 1 < node.children.size() && node[i + 1].is(Kind::Call) && node[i + 1][0].is(Kind::Empty);
    if (starts_call || precedes_call || child.text == "has_key") use_old_method(child, edits);
  }
}

}  // namespace

void emulate_python2(const syntax::Node& body, syntax::Edits& edits) {
  syntax::walk(body, [&](const syntax::Node& node) {
    if (node.is(Kind::Import, "__future__")) {
      const bool divides =
          syntax::contains(node, [](const syntax::Node& each) { return each.is(Kind::Alias, "division"); });
      edits.replace(node.tokens, quote(node.span, divides ? "_tympan_divisor = _tympan_true_divisor" : "pass"));
    } else if (node.is(Kind::Handler) && !node[1].tokens.empty()) {
      edits.assign_caught(node, python::copy(node[1].tokens));
    } else if (node.is(Kind::Binary, "/") || node.is(Kind::Update, "/=")) {
      edits.before(node[1].tokens, quote(node[1].tokens.front().span, "_tympan_divisor ** ("));
      edits.after(node[1].tokens, quote(node[1].tokens.back().span, ")"));
    }
    use_old_methods(node, edits);
    // Python 2 had no f-strings.
    return !node.is(Kind::Formatted);
  });
}

}  // namespace tympan::passes
