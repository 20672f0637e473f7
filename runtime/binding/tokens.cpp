#include "binding/tokens.hpp"

#include <algorithm>
#include <array>

#include "calling/unit.hpp"
#include "capi/large_stack.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/stack.hpp"
#include "xml/reader.hpp"

namespace tympan::runtime {
namespace {

/// Lists a tree as `(kind, text, name, line)`, with the kinds and names of `Fragment._events`.
class TokenList {
 public:
  explicit TokenList(const Source& source) : source_(source) {}

  void add(const xml::Node& node) {
    static constexpr std::array kinds{"start", "text", "cdata", "comment", "instruction", "declaration", "doctype"};
    limits::require_stack(node.span);
    const std::string& text = node.text.value;
    add(kinds.at(static_cast<std::size_t>(node.kind)),
        node.kind == xml::Node::Kind::Instruction ? node.name->local + ' ' + text : text, node.name, node.span);
    if (!node.is_element()) return;
    for (const xml::Attribute& each : node.attributes) add("attribute", each.text.value, each.name, each.span);
    add("open", "", nullptr, {reached_, reached_});
    for (const xml::Node& child : node.children) add(child);
    add("end", "", nullptr, {reached_, reached_});
  }

  nb::list tokens;

 private:
  void add(const char* kind, std::string_view text, const xml::NamePtr& name, Span span) {
    const nb::object spelling =
        name ? nb::object(nb::make_tuple(to_str(name->uri), to_str(name->prefix), to_str(name->local))) : nb::none();
    tokens.append(nb::make_tuple(kind, to_str(text), spelling, source_.locate(span.begin).line));
    reached_ = std::max(reached_, span.end);
  }

  const Source& source_;
  std::uint32_t reached_ = 0;  ///< The tree has no place for an end tag, which follows what was read last.
};

nb::list read_xml(const nb::str& text, const nb::str& filename, const nb::dict& prefixes, bool has_html_entities) {
  const Unit unit{Source(to_utf8(text)), filename};
  xml::ReadOptions options{.is_fragment = true, .html_entities_need_doctype = !has_html_entities, .keeps_cdata = true};
  for (const auto [prefix, uri] : prefixes) options.bindings.push_back({to_utf8(prefix), to_utf8(uri)});
  TokenList list(unit.source);
  try {
    call_with_stack(stack_for_xml(unit.source.text().size()), [&] {
      const limits::Budget budget;
      for (const xml::Node& node : xml::read(unit.source.text(), options)) list.add(node);
    });
  } catch (const SyntaxError& error) {
    unit.raise(error);
  }
  return list.tokens;
}

}  // namespace

void define_xml_reading(nb::module_& module) { module.def("read_xml", read_xml); }

}  // namespace tympan::runtime
