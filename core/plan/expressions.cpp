#include "plan/expressions.hpp"

#include "source/text.hpp"
#include "syntax/literal.hpp"

namespace tympan::plan {
namespace {

using syntax::Kind;
using syntax::Node;

bool is_literal(const Node& node) {
  return node.is(Kind::Integer) || node.is(Kind::Float) || node.is(Kind::String) || node.is(Kind::Tuple) ||
         node.is(Kind::Unary) || node.is(Kind::Binary);
}

/// Whether the keywords among a call's children come last, and each only once.
bool has_valid_keywords(const Node& call) {
  std::vector<std::string_view> seen;
  return std::ranges::all_of(call.children, [&](const Node& argument) {
    if (!argument.is(Kind::Keyword)) return seen.empty();
    seen.push_back(argument.text);
    return std::ranges::count(seen, argument.text) == 1;
  });
}

bool takes_own_part(const Node& node) {
  switch (node.kind) {
    case Kind::Attribute:
    case Kind::Keyword:
      return syntax::is_stable_name(node.text);
    case Kind::Call:
    case Kind::Intrinsic:
      return has_valid_keywords(node);
    case Kind::Binary:
      return node.text != "@";
    case Kind::Compare:
      // The identity of a literal is CPython's business.
      return !node.text.starts_with("is") || !(is_literal(node[0]) || is_literal(node[1]));
    case Kind::Singleton:
    case Kind::Integer:
    case Kind::Float:
    case Kind::String:
    case Kind::Name:
    case Kind::Subscript:
    case Kind::Slice:
    case Kind::Tuple:
    case Kind::List:
    case Kind::Dict:
    case Kind::Unary:
    case Kind::Not:
    case Kind::And:
    case Kind::Or:
    case Kind::Conditional:
    case Kind::Lookup:
      return true;
    default:
      return false;
  }
}

}  // namespace

bool takes_expression(const Node& node) {
  return !node.inspects_frame && takes_own_part(node) && std::ranges::all_of(node.children, takes_expression);
}

bool takes_target(const Node& target) {
  if (target.is(Kind::Attribute)) return syntax::is_stable_name(target.text);
  if (!target.is(Kind::Tuple) && !target.is(Kind::List)) return target.is(Kind::Name) || target.is(Kind::Subscript);
  const auto is_star = [](const Node& item) { return item.is(Kind::Star); };
  return std::ranges::count_if(target.children, is_star) <= 1 &&
         std::ranges::all_of(target.children,
                             [&](const Node& item) { return takes_target(is_star(item) ? item[0] : item); });
}

}  // namespace tympan::plan
