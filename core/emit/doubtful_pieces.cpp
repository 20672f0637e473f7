#include "emit/doubtful_pieces.hpp"

#include "plan/expressions.hpp"

namespace tympan::emit {
namespace {

using syntax::Kind;
using syntax::Node;

/// Whether CPython might refuse this part of the tree. It accepts all that a plan can run.
bool is_doubtful(const Node& node) {
  if (node.is(Kind::Empty)) return false;
  if (!node.is_statement())
    return node.use == syntax::Use::Read ? !plan::takes_expression(node) : !plan::takes_target(node);
  const bool is_simple = node.is(Kind::Sequence) || node.is(Kind::Evaluate) || node.is(Kind::Assign) ||
                         node.is(Kind::Update) || node.is(Kind::Return) || node.is(Kind::Output);
  return !is_simple || std::ranges::any_of(node.children, is_doubtful);
}

/// What `nonlocal` names is outside the statement, which therefore cannot be compiled alone.
bool has_nonlocal(const Node& statement) {
  return syntax::contains(statement, [](const Node& each) { return each.is(Kind::Global, "nonlocal"); });
}

class Pieces {
 public:
  Pieces(const ir::Function& function, const syntax::Tree& tree) : function_(function), tree_(tree) {
    add_block(tree.body, false);
  }

  std::vector<Emitted> all;

 private:
  void add_block(const Node& sequence, bool in_loop) {
    for (std::span<const Node> rest = sequence.children; !rest.empty();) {
      const ir::Node& source = *rest.front().source;
      const auto next = std::ranges::find_if(rest, [&](const Node& each) { return each.source != &source; });
      const std::span statements(rest.begin(), next);
      rest = rest.subspan(statements.size());
      if (source.as<ir::Compound>() != nullptr) {
        add_clauses(statements[0], "", in_loop);
      } else if (std::ranges::any_of(statements, is_doubtful) && std::ranges::none_of(statements, has_nonlocal)) {
        all.push_back(emit_piece(function_, tree_, source, in_loop));
      }
    }
  }

  /// The expressions of each header stand before its body. `opening` is the clause that the statement cannot do
  /// without.
  void add_clauses(const Node& statement, std::string_view opening, bool in_loop) {
    // An Unknown either has a header that the parser cannot read, or is a statement with clauses left over.
    const bool is_unread = statement.is(Kind::Unknown) && statement.children.size() == 2;
    bool has_doubt = is_unread || statement.is(Kind::Handler) || statement.is(Kind::With) || statement.is_definition();
    const bool is_loop = statement.is(Kind::For) || statement.is(Kind::While);
    for (const Node& child : statement.children) {
      if (const ir::Clause* const clause = child.clause()) {
        if (std::exchange(has_doubt, false)) all.push_back(emit_piece(function_, tree_, *clause, opening, in_loop));
        if (statement.is(Kind::If)) opening = "if 1:pass";
        add_block(child, in_loop || (is_loop && child.index == 0));
      } else if (child.is_statement()) {
        add_clauses(child, child.is(Kind::Handler) ? "try:pass" : "", in_loop);
      } else if (!statement.is(Kind::Unknown)) {
        has_doubt = has_doubt || is_doubtful(child);
      }
    }
  }

  const ir::Function& function_;
  const syntax::Tree& tree_;
};

}  // namespace

std::vector<Emitted> emit_doubtful_pieces(const ir::Function& function, const syntax::Tree& tree) {
  return Pieces(function, tree).all;
}

}  // namespace tympan::emit
