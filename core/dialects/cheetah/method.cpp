#include "dialects/cheetah/method.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "ir/build.hpp"
#include "python/structure.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::quote;

bool has_decorator(const Method& method, std::string_view name) {
  return std::ranges::any_of(method.decorators,
                             [&](const Code& code) { return code.size() == 1 && code[0].is_name(name); });
}

Code full_parameters(const Method& method, std::string_view receiver) {
  const Span span = method.span;
  Code all = receiver.empty() ? Code{} : quote(span, "$0,", python::name(span, receiver));
  bool has_output = false;
  bool has_star = false;
  bool has_keywords = false;
  for (const python::Tokens parameter : python::split_outer(method.parameters, ",")) {
    if (parameter.empty()) throw SyntaxError("a parameter is missing", span);
    has_output = has_output || parameter[0].is_name("trans");
    has_star = has_star || parameter[0].is("*");
    has_keywords = has_keywords || parameter[0].is("**");
    python::append(all, quote(span, "$0,", python::copy(parameter)));
  }
  if (has_output || has_keywords) return all;
  python::append(all, quote(span, method.name == "respond" && !has_star ? "trans=None" : "**KWS"));
  return all;
}

/// Binds the variables that CT3's generated code has, where the template uses them.
ir::Block engine_variables(ir::Block& body, Span span) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 4> variables{{
      {"trans", "trans = @output()"},
      {"write", "write = @output().write"},
      {"SL", "SL = @scope().search_list"},
      {"_filter", "_filter = @filter()"},
  }};
  std::set<std::string_view> used;
  ir::walk(body, [&](const ir::Node& node) {
    ir::for_each_code(node, [&](const Code& code) {
      for (const python::Token& token : code) {
        if (token.kind != python::TokenKind::Name && token.kind != python::TokenKind::Lookup) continue;
        for (const auto& variable : variables) {
          if (token.first_step() == variable.first) used.insert(variable.first);
        }
      }
    });
  });
  ir::Block bindings;
  for (const auto& [name, binding] : variables) {
    if (used.contains(name)) bindings.push_back(ir::statement(span, binding));
  }
  if (!used.contains("_filter")) return bindings;
  ir::walk(body, [](ir::Node& node) {
    auto* statements = node.as<ir::Statements>();
    if (statements != nullptr && std::ranges::any_of(statements->code, [](const python::Token& token) {
          return token.kind == python::TokenKind::Intrinsic && token.text == "set_filter";
        })) {
      python::append(statements->code, quote(node.span, "; _filter = @filter()"));
    }
  });
  return bindings;
}

}  // namespace

ir::Block Method::exit(Span at) const {
  ir::Block block;
  if (transforms) {
    Code text = quote(at, "_tympan_transform(_tympan_transformer, @take(_tympan_start))");
    block.push_back({at, ir::Value{ir::Conversion::Verbatim, std::move(text)}});
  }
  block.push_back(ir::statement(at, "return @result()"));
  return block;
}

ir::Function Method::function(ir::Block body) const {
  const bool is_static = has_decorator(*this, "staticmethod");
  const bool is_class_method = has_decorator(*this, "classmethod");
  std::string_view receiver = is_class_method ? "cls" : "self";
  if (is_static) receiver = {};
  ir::Function function{
      .name = name,
      .span = span,
      .names = ir::Names::Searched,
      .protocol = is_static || is_class_method ? ir::Protocol::Static : ir::Protocol::Method,
      .parameters = full_parameters(*this, receiver),
      .body = engine_variables(body, span),
  };
  if (transforms) function.body.push_back(ir::statement(span, "_tympan_transformer = None; _tympan_start = @hold()"));
  if (may_drop_text) function.body.push_back(ir::statement(span, "@hold_result()"));
  ir::append(function.body, std::move(body));
  ir::append(function.body, exit(span));
  return function;
}

}  // namespace tympan::cheetah
