#include "passes/passes.hpp"
#include "python/quote.hpp"

namespace tympan::passes {
namespace {

using syntax::Kind;
using syntax::Node;

bool is_hold(const Node& node) { return node.is(Kind::Intrinsic, "hold"); }
bool is_jump(const Node& node) { return node.is(Kind::Break) || node.is(Kind::Continue); }

/// The bodies of the clauses of a statement that holds output, in their order.
std::vector<const Node*> bodies_of(const Node& statement) {
  std::vector<const Node*> bodies(statement.source->as<ir::Compound>()->clauses.size());
  syntax::walk(statement, [&](const Node& node) {
    if (node.clause() != nullptr) bodies[node.index] = &node;
    return node.clause() == nullptr;
  });
  return bodies;
}

void release_in(const Node& sequence, std::size_t depth, syntax::Edits& edits) {
  for (const Node& statement : sequence.children) {
    if (statement.source->as<ir::Compound>() == nullptr) continue;
    const std::vector<const Node*> bodies = bodies_of(statement);
    for (const Node* const body : bodies) release_in(*body, depth + 1, edits);
    const bool is_loop = statement.is(Kind::For) || statement.is(Kind::While);
    const bool catches = statement.is(Kind::Try) || statement.is(Kind::Finally) || statement.is(Kind::With);
    if (!(catches || (is_loop && syntax::contains(*bodies[0], is_jump))) || !syntax::contains(*bodies[0], is_hold))
      continue;
    // To release a mark is to release all later ones too.
    const Span span = statement.source->span;
    const python::Code mark = python::name(span, "_tympan_holds" + std::to_string(depth));
    const python::Code release = python::quote(span, "@release($0)", mark);
    for (const Node* const body : std::span(bodies).subspan(is_loop ? 0 : 1)) edits.start_with(*body, release);
    edits.around(*statement.source, python::quote(span, "$0 = @hold(); $1", mark, release), release);
  }
}

}  // namespace

void release_holds(const Node& body, syntax::Edits& edits) { release_in(body, 0, edits); }

}  // namespace tympan::passes
