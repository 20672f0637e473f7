#include "dialects/kid/match.hpp"

#include <algorithm>
#include <unordered_set>

#include "python/quote.hpp"

namespace tympan::kid {
namespace {

using syntax::Kind;
using syntax::Node;

bool is_item(const Node& node) { return node.is(Kind::Name, "item") && node.owner == syntax::Owner::Function; }
bool is_of_item(const Node& node, std::string_view attribute) {
  return node.is(Kind::Attribute, attribute) && is_item(node[0]);
}

std::optional<Candidates> candidates_in(const Node& test) {
  if (test.is(Kind::And) || test.is(Kind::Or)) {
    std::optional<Candidates> first = candidates_in(test[0]);
    const std::optional<Candidates> second = test.is(Kind::Or) ? candidates_in(test[1]) : Candidates{{}, false};
    if (!first || !second) return std::nullopt;
    first->tags.insert(first->tags.end(), second->tags.begin(), second->tags.end());
    first->tag_decides = first->tag_decides && second->tag_decides;
    return first;
  }
  if (!test.is(Kind::Compare) || !is_of_item(test[0], "tag")) return std::nullopt;
  const Node& other = test[1];
  if (test.text == "==" && other.is(Kind::String)) return Candidates{{other.text}, true};
  if (test.text != "in" || (!other.is(Kind::Tuple) && !other.is(Kind::List))) return std::nullopt;
  Candidates candidates{{}, true};
  for (const Node& tag : other.children) {
    if (!tag.is(Kind::String)) return std::nullopt;
    candidates.tags.push_back(tag.text);
  }
  return candidates;
}

bool is_whole_slice(const Node& key) {
  return key.is(Kind::Slice) &&
         std::ranges::all_of(key.children, [](const Node& bound) { return bound.is(Kind::Singleton, "None"); });
}

/// Whether this reads the item's tag, text or attributes, and gives away nothing that could change it.
bool is_plain_read(const Node& node) {
  if (node.use != syntax::Use::Read || !node.is(Kind::Attribute)) return false;
  const bool is_reader = is_one_of(node.text, {"get", "items", "keys"});
  return is_item(node[0]) ? is_reader || is_one_of(node.text, {"tag", "text"})
                          : is_reader && is_of_item(node[0], "attrib");
}

/// With `is_written`, all that happens to the node's value is that it is written.
bool needs_element(const Node& node, bool is_written) {
  if (is_item(node)) return !is_written;
  if (is_plain_read(node) || (is_written && is_of_item(node, "attrib"))) return false;
  if (node.is(Kind::Subscript) && node.use == syntax::Use::Read) {
    if (is_written && is_item(node[0]) && is_whole_slice(node[1])) return false;
    if (is_of_item(node[0], "attrib")) return needs_element(node[1], false);
  }
  if (node.is(Kind::Output) && node.source->as<ir::Attributes>() != nullptr) {
    return std::ranges::any_of(
        node.children, [](const Node& each) { return !is_of_item(each, "attrib") && needs_element(each, false); });
  }
  const bool applies = node.is(Kind::Call) && node[0].is(Kind::Name, "apply");
  const bool joins = node.is(Kind::List) || node.is(Kind::Tuple) || node.is(Kind::Binary, "+") || applies;
  const bool writes = node.is(Kind::Output) ? node.source->as<ir::Content>() != nullptr : is_written && joins;
  return std::ranges::any_of(node.children, [&](const Node& child) { return needs_element(child, writes); });
}

}  // namespace

void mark_copied_attributes(ir::Function& function, const syntax::Tree& tree) {
  std::unordered_set<const ir::Node*> copies;
  syntax::walk(tree.body, [&](const Node& node) {
    if (node.is(Kind::Output) && node.source->as<ir::Attributes>() != nullptr &&
        syntax::contains(node.children.back(), is_item))
      copies.insert(node.source);
  });
  ir::walk(function.body, [&](ir::Node& node) {
    if (!copies.contains(&node)) return;
    ir::Attributes& attributes = *node.as<ir::Attributes>();
    attributes.copies_element = true;
    attributes.values.push_back(python::name(node.span, "_tympan_original"));
  });
}

std::optional<Candidates> candidates_of(const syntax::Tree& test) {
  // The function is `return True if (test) else False`.
  const Node& statement = test.body[0];
  if (!statement.is(Kind::Return) || !statement[0].is(Kind::Conditional)) return std::nullopt;
  std::optional<Candidates> candidates = candidates_in(statement[0][0]);
  const auto is_one_line = [](const std::string& tag) { return tag.find('\n') == std::string::npos; };
  return candidates && std::ranges::all_of(candidates->tags, is_one_line) ? candidates : std::nullopt;
}

bool needs_real_element(const syntax::Tree& tree) {
  const auto rebinds_apply = [](const Node& node) {
    return node.is(Kind::Name, "apply") && (node.use != syntax::Use::Read || node.owner != syntax::Owner::Function);
  };
  return tree.variables.inspects_frame || syntax::contains(tree.body, rebinds_apply) || needs_element(tree.body, false);
}

}  // namespace tympan::kid
