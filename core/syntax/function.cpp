#include "syntax/function.hpp"

#include "python/fields.hpp"
#include "python/legacy.hpp"
#include "source/cursor.hpp"
#include "syntax/expression.hpp"
#include "syntax/statement.hpp"

namespace tympan::syntax {
namespace {

void modernize(python::Code& code, bool has_statements) {
  python::split_fields(code);
  python::modernize_tokens(code);
  if (has_statements) python::modernize_statements(code);
}

}  // namespace

Tree parse(ir::Function& function) {
  modernize(function.parameters, false);
  ir::walk(function.body, [](ir::Node& node) {
    const bool has_statements = node.as<ir::Statements>() != nullptr || node.as<ir::Compound>() != nullptr;
    ir::for_each_code(node, [&](python::Code& code) { modernize(code, has_statements); });
  });
  Tree tree{parse_expression(function.parameters, Grammar::Parameters), parse_block(function.body)};
  tree.variables =
      resolve_names(tree.parameters, tree.body, function.names == ir::Names::Namespace, function.frame_readers);
  return tree;
}

Tree parse_alone(python::Code& code, bool is_block) {
  modernize(code, is_block);
  Tree tree{.body = is_block ? parse_statements(code) : parse_expression(code, Grammar::Bracketed)};
  tree.variables = resolve_names(tree.parameters, tree.body, false);
  return tree;
}

bool may_mention(const ir::Function& function, const std::function<bool(std::string_view)>& is_sought) {
  const auto spells = [&](const python::Token& token) {
    using python::TokenKind;
    if (token.kind == TokenKind::Name || token.kind == TokenKind::Keyword) return is_sought(token.text);
    if (!python::is_formatted(token)) return token.kind == TokenKind::Lookup && is_sought(token.first_step());
    for (Cursor cursor(token.text); !cursor.at_end(); cursor.advance()) {
      if (is_sought(cursor.take_while([](char c) { return is_name_part(c) || !is_ascii(c); }))) return true;
    }
    return false;
  };
  int depth = 0;
  bool follows_word = false;
  const auto mentions = [&](const python::Token& token) {
    // In brackets, a word before `=` only names an argument.
    if (follows_word && !token.is("=")) return true;
    depth += static_cast<int>(token.opens()) - static_cast<int>(token.closes());
    follows_word = spells(token);
    return follows_word && (depth == 0 || python::is_formatted(token));
  };
  return ir::has_code(function.body, [&](const python::Code& code) { return std::ranges::any_of(code, mentions); });
}

}  // namespace tympan::syntax
