#include <algorithm>
#include <array>

#include "binding/binding.hpp"
#include "calling/function.hpp"
#include "capi/large_stack.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/stack.hpp"
#include "writing/content.hpp"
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
  unit.reporting([&] {
    call_with_stack(stack_for_xml(unit.source.text().size()), [&] {
      const limits::Budget budget;
      for (const xml::Node& node : xml::read(unit.source.text(), options)) list.add(node);
    });
  });
  return list.tokens;
}

xml::Fragment read_events(std::string_view text, const xml::ReadOptions& options, bool is_whole) {
  const limits::Budget budget;
  const std::vector<xml::Node> nodes = xml::read(text, options);
  const bool is_document = is_whole || std::ranges::any_of(nodes, [](const xml::Node& node) {
                             return node.kind >= xml::Node::Kind::Declaration;
                           });
  xml::Fragment events;
  for (const xml::Node& node : nodes) {
    if (!is_document || node.kind != xml::Node::Kind::Text || !is_all_space(node.text.value)) node.record(events);
  }
  return events;
}

nb::object parse_markup(const nb::str& text, const nb::str& filename, const nb::dict& prefixes, bool is_whole,
                        bool accepts_html) {
  const Unit unit{Source(to_utf8(text)), filename};
  xml::ReadOptions options{.is_fragment = true, .keeps_cdata = true, .accepts_html = accepts_html};
  for (const auto [prefix, uri] : prefixes) options.bindings.push_back({to_utf8(prefix), to_utf8(uri)});
  xml::Fragment events;
  unit.reporting([&] {
    run_with_stack(stack_for_xml(unit.source.text().size()),
                   [&] { events = read_events(unit.source.text(), options, is_whole); });
  });
  return Recording::of(std::move(events));
}

/// The text of any content, in the style of the function `model`, with no prolog and not trimmed.
nb::object write_like(nb::handle model, nb::handle value, bool keeps_blank_lines, bool adds_content_type) {
  const xml::Place* const start = Ref<Function>::from(model)->place();
  if (start == nullptr) throw_error(PyExc_TypeError, "expected a function of markup");
  const xml::Place place{start->style, {}, keeps_blank_lines ? xml::trait::preformatted : 0};
  const auto output = Ref<Output>::make();
  output->has_head = !adds_content_type;
  write_content(*output, place, ir::ContentRule::Flatten, value);
  return output->text();
}

nb::object escape_html(const nb::str& text, bool quotes) {
  output::Writer writer;
  write_text(writer, text, quotes ? &output::html_escaping : &output::tags_escaping);
  return to_str(writer.view());
}

}  // namespace

void define_markup(nb::module_& module) {
  module.def("escape_html", escape_html, nb::arg(), nb::arg("quotes") = true);
  module.def("read_xml", read_xml);
  module.def("parse_markup", parse_markup, nb::arg(), nb::arg(), nb::arg(), nb::arg("is_document") = false,
             nb::arg("accepts_html") = false);
  module.def("write_like", write_like, nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("record", [](nb::handle value) { return nb::object(record(value)); }, nb::arg().none());
}

}  // namespace tympan::runtime
