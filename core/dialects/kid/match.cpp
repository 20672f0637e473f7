#include "dialects/kid/match.hpp"

#include <algorithm>

#include "plan/expression.hpp"
#include "source/text.hpp"

namespace tympan::kid {
namespace {

using plan::Op;
using plan::Term;
using python::TokenKind;

bool is_item_tag(const Term& term) {
  return term.op == Op::Attribute && term.text == "tag" && term.operands[0].op == Op::Name &&
         term.operands[0].text == "item";
}

std::optional<Candidates> candidates_in(const Term& test) {
  if (test.op == Op::And) {
    std::optional<Candidates> first = candidates_in(test.operands[0]);
    if (first) first->tag_decides = false;
    return first;
  }
  if (test.op != Op::Compare || !is_item_tag(test.operands[0])) return std::nullopt;
  const Term& other = test.operands[1];
  if (test.text == "==" && other.op == Op::String) return Candidates{{other.text}, true};
  if (test.text != "in" || (other.op != Op::Tuple && other.op != Op::List)) return std::nullopt;
  Candidates candidates{{}, true};
  for (const Term& tag : other.operands) {
    if (tag.op != Op::String) return std::nullopt;
    candidates.tags.push_back(tag.text);
  }
  return candidates;
}

/// Such as `[item.text] + item[:]`: all that is done with the parts is to write them.
bool only_joins_parts(const python::Code& code) {
  return std::ranges::all_of(code, [](const python::Token& token) {
    return token.kind != TokenKind::String &&
           is_one_of(token.text, {"item", "text", "apply", "defer", ".", "[", "]", ":", "+", ",", "(", ")"});
  });
}

bool is_plain_read(const python::Code& code, std::size_t item) {
  const auto at = [&](std::size_t ahead) {
    return item + ahead < code.size() ? std::string_view(code[item + ahead].text) : "";
  };
  if (item >= 2 && code[item - 2].is_name("len") && code[item - 1].is("(") && at(1) == ")") return true;
  if (at(1) != ".") return false;
  const std::initializer_list<std::string_view> readers{"get", "items", "keys"};
  if (at(2) == "attrib")
    return at(3) == "[" || (at(3) == "." && is_one_of(at(4), readers)) || (item == 1 && code.size() == 5);
  return is_one_of(at(2), {"tag", "text"}) || is_one_of(at(2), readers);
}

bool needs_real_element(const ir::Node& node, const python::Code& code) {
  if (node.as<ir::Content>() != nullptr && only_joins_parts(code)) return false;
  const bool may_assign = node.as<ir::Statements>() != nullptr && !code.empty() && !code.front().is("return");
  for (std::size_t i = 0; i < code.size(); ++i) {
    const python::Token& token = code[i];
    if (token.kind == TokenKind::String ? token.text.find("item") != std::string::npos && is_letter(token.text[0])
                                        : is_one_of(token.text, {"locals", "vars", "eval", "exec"})) {
      return true;
    }
    if (python::is_variable(code, i) && token.text == "item" && (may_assign || !is_plain_read(code, i))) return true;
  }
  return false;
}

}  // namespace

std::optional<Candidates> candidates_of(const python::Code& test) {
  const std::optional<Term> term = plan::parse_expression(test);
  std::optional<Candidates> candidates = term ? candidates_in(*term) : std::nullopt;
  const auto is_one_line = [](const std::string& tag) { return tag.find('\n') == std::string::npos; };
  return candidates && std::ranges::all_of(candidates->tags, is_one_line) ? candidates : std::nullopt;
}

bool needs_real_element(ir::Function& function) {
  bool needs = false;
  ir::walk(function.body, [&](const ir::Node& node) {
    ir::for_each_code(node, [&](const python::Code& code) { needs = needs || needs_real_element(node, code); });
  });
  return needs;
}

}  // namespace tympan::kid
