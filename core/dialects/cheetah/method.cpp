#include "dialects/cheetah/method.hpp"

#include <algorithm>
#include <array>

#include "ir/build.hpp"
#include "syntax/edits.hpp"
#include "syntax/function.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::quote;

constexpr auto frame_readers =
    std::to_array<std::string_view>({"VFFSL", "valueFromFrame", "valueFromFrameOrSearchList"});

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

/// Binds the variables that CT3's generated code has, where the function uses them.
void add_engine_variables(ir::Function& function) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 4> variables{{
      {"trans", "trans = @output()"},
      {"write", "write = @output().write"},
      {"SL", "SL = @scope().search_list"},
      {"_filter", "_filter = @filter()"},
  }};
  const auto is_variable = [](std::string_view word) {
    return std::ranges::any_of(variables, [&](const auto& each) { return is_same(each.first, word); });
  };
  if (!syntax::may_mention(function, is_variable)) return;
  const syntax::Tree tree = syntax::parse(function);
  const auto uses = [&](std::string_view name) {
    return syntax::contains(tree.body, [&](const syntax::Node& node) {
      return node.variable() == name && node.owner == syntax::Owner::Function;
    });
  };
  ir::Block bindings;
  for (const auto& [name, binding] : variables) {
    if (uses(name)) bindings.push_back(ir::statement(function.span, binding));
  }
  function.shows_output = function.shows_output || uses("trans");
  syntax::Edits edits;
  if (uses("_filter")) {
    syntax::walk(tree.body, [&](const syntax::Node& node) {
      const bool is_simple = node.is(syntax::Kind::Assign) || node.is(syntax::Kind::Evaluate);
      if (is_simple && node.children.back().is(syntax::Kind::Intrinsic, "set_filter"))
        edits.after(node.tokens, quote(node.span, "; _filter = @filter()"));
    });
  }
  edits.apply(function);
  ir::append(bindings, std::move(function.body));
  function.body = std::move(bindings);
}

}  // namespace

ir::Block Method::exit(Span at) const {
  ir::Block block;
  if (transforms) {
    Code text = quote(at, "_tympan_transform(_tympan_transformer, @take(_tympan_untransformed))");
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
      .role = ir::Role::Member,
      .calls_base = calls_base,
      .shows_output = transforms,
      .output_parameter = "trans",
      .frame_readers = frame_readers,
  };
  if (transforms)
    function.body.push_back(ir::statement(span, "_tympan_transformer = None; _tympan_untransformed = @hold()"));
  ir::append(function.body, std::move(body));
  ir::append(function.body, exit(span));
  add_engine_variables(function);
  return function;
}

}  // namespace tympan::cheetah
