#include "passes/passes.hpp"
#include "source/limits.hpp"

namespace tympan::passes {
namespace {

// CPython allows 100 indents, of which the emitted function takes some, and 20 blocks.
constexpr std::size_t most_indents = 96;
constexpr std::size_t most_blocks = 20;

struct Depth {
  std::size_t indents = 0;
  std::size_t blocks = 0;
};

/// The entries that a clause's body takes on CPython's stack of blocks.
std::size_t blocks_taken(const ir::Compound& compound, const python::Token& keyword) {
  const std::size_t for_finally = compound.clauses.back().header.front().is("finally") ? 1 : 0;
  if (keyword.is("except")) return 2 + for_finally;
  if (keyword.is("try")) return 1 + for_finally;
  return keyword.is("for") || keyword.is("while") || keyword.is("with") ? 1 : for_finally;
}

void check(ir::Block& block, Depth depth) {
  for (ir::Node& node : block) {
    auto* compound = node.as<ir::Compound>();
    if (compound == nullptr) {
      ir::for_each_block(node, [&](ir::Block& inner) { check(inner, depth); });
      continue;
    }
    limits::require_stack(node.span);
    for (ir::Clause& clause : compound->clauses) {
      const Depth inner{depth.indents + 1, depth.blocks + blocks_taken(*compound, clause.header.front())};
      if (inner.indents > most_indents) throw SyntaxError("more than 96 nested conditions and loops", node.span);
      if (inner.blocks > most_blocks) throw SyntaxError("more than 20 nested loops and try blocks", node.span);
      check(clause.body, inner);
    }
  }
}

}  // namespace

void check_nesting(ir::Block& block) { check(block, {}); }

}  // namespace tympan::passes
