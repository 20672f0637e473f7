#include "dialects/kid/globals.hpp"

#include <optional>

#include "python/inner_names.hpp"
#include "python/quote.hpp"
#include "source/text.hpp"

namespace tympan::kid {
namespace {

using python::Code;
using python::quote;
using python::TokenKind;
using python::Tokens;

NameSet declared_global(ir::Function& function) {
  NameSet names;
  ir::walk(function.body, [&](const ir::Node& node) {
    const auto* statements = node.as<ir::Statements>();
    bool in_declaration = false;
    for (const python::Token& token : statements != nullptr ? Tokens(statements->code) : Tokens()) {
      if (in_declaration && token.kind == TokenKind::Name) names.insert(token.text);
      if (token.kind != TokenKind::Name && !token.is(",")) in_declaration = token.is("global");
    }
  });
  return names;
}

/// Removes from `names` those that the function may bind.
void remove_bound(ir::Function& function, NameSet& names) {
  const auto remove = [&](Tokens targets) {
    for (const python::Token& token : targets) {
      if (token.kind == TokenKind::Name) names.erase(token.text);
    }
  };
  const auto inspect = [&](Tokens statement) {
    if (is_one_of(statement.front().text, {"import", "from", "def", "class", "with", "except", "del"}))
      remove(statement);
    if (statement.front().is("for")) remove(statement.first(python::find_outer(statement, "in")));
    for (std::size_t i = 0; i < statement.size(); i = python::skip_group(statement, i)) {
      const python::Token& token = statement[i];
      if (token.kind == TokenKind::Operator && token.text.back() == '=' &&
          !is_one_of(token.text, {"==", "!=", "<=", ">="})) {
        remove(statement.first(i));
      }
    }
    return std::nullopt;
  };
  remove(function.parameters);
  ir::walk(function.body, [&](ir::Node& node) {
    ir::for_each_code(node, [&](Code& code) { python::rewrite_statements(code, inspect); });
  });
}

/// Replaces each of `names` by `pattern`, in which `$0` is the name as a string.
void route_names(Code& code, const NameSet& names, std::string_view pattern) {
  const std::vector<bool> inner = python::find_inner_names(code);
  Code result;
  std::ptrdiff_t depth = 0;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const python::Token& token = code[i];
    depth += static_cast<int>(token.opens()) - static_cast<int>(token.closes());
    const bool is_keyword = depth > 0 && i + 1 < code.size() && code[i + 1].is("=");
    if (python::is_variable(code, i) && !inner[i] && !is_keyword && names.contains(token.text)) {
      python::append(result, quote(token.span, pattern, python::text(token.span, token.text)));
    } else {
      result.push_back(token);
    }
  }
  code = std::move(result);
}

std::optional<Code> drop_declaration(Tokens statement) {
  return statement.front().is("global") ? std::optional(quote(statement.front().span, "pass")) : std::nullopt;
}

}  // namespace

void route_globals(ir::Module& module) {
  NameSet changing = declared_global(module.setup);
  for (ir::Function& function : module.functions) changing.merge(declared_global(function));
  if (changing.empty()) return;
  for (ir::Function& function : module.functions) {
    const NameSet declared = declared_global(function);
    NameSet only_read = changing;
    remove_bound(function, only_read);
    ir::walk(function.body, [&](ir::Node& node) {
      ir::for_each_code(node, [&](Code& code) {
        python::rewrite_statements(code, drop_declaration);
        route_names(code, declared, "_tympan_module[$0]");
        route_names(code, only_read, "_tympan_current(@scope(), _tympan_module, $0)");
      });
    });
  }
}

}  // namespace tympan::kid
