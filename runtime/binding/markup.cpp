#include <algorithm>
#include <array>

#include "binding/binding.hpp"
#include "binding/prefixes.hpp"
#include "calling/unit.hpp"
#include "capi/large_stack.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/stack.hpp"
#include "writing/content.hpp"
#include "writing/etree.hpp"
#include "writing/names.hpp"
#include "xml/reader.hpp"

namespace tympan::runtime {
namespace {

/// Lists a tree as `(kind, text, name, line)`, with the kinds and names of `Recording._events`.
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
  options.bindings = bindings_of(prefixes);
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
  options.bindings = bindings_of(prefixes);
  xml::Fragment events;
  unit.reporting([&] {
    run_with_stack(stack_for_xml(unit.source.text().size()),
                   [&] { events = read_events(unit.source.text(), options, is_whole); });
  });
  return Recording::of(std::move(events));
}

xml::NamePtr name_in(const nb::tuple& parts) {
  const std::string local = to_utf8(parts[2]);
  const std::optional<std::string> prefix = parts[1].is_none() ? std::nullopt : std::optional(to_utf8(parts[1]));
  for (const std::string& part : {local, prefix && !prefix->empty() ? *prefix : local}) {
    if (!xml::is_local_name(part)) throw_template_error(to_utf8(nb::repr(to_str(part))) + " is not a valid name");
  }
  return std::make_shared<const xml::Name>(to_utf8(parts[0]), prefix, local);
}

/// The inverse of `Recording._events`. The caller gives whole tags, and ends each element that it starts.
nb::object recording_from(const nb::iterable& events) {
  xml::Fragment recorded;
  for (const nb::handle each : events) {
    const auto event = nb::cast<nb::tuple>(each);
    const auto* const known = std::ranges::find(event_names, to_utf8(event[0]));
    if (known == event_names.end()) throw_error(PyExc_ValueError, "unknown kind of event");
    const auto kind = static_cast<xml::EventKind>(known - event_names.begin());
    const bool has_name = kind == xml::EventKind::Start || kind == xml::EventKind::Attribute;
    recorded.add(kind, to_utf8(event[1]), has_name ? name_in(nb::cast<nb::tuple>(event[2])) : nullptr);
  }
  return Recording::of(std::move(recorded));
}

/// XML that reads back as these events, for a reader that is given the same prefixes.
nb::object as_source(nb::handle fragment, const nb::dict& prefixes) {
  static constexpr xml::Style exact{.void_elements = 0, .keeps_cdata = true};
  xml::Place place{&exact};
  place.bindings = bindings_of(prefixes);
  const auto output = Ref<Output>::make();
  write_content(*output, place, ir::ContentRule::Flatten, fragment);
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
  module.def("recording_from", recording_from);
  module.def("elements_of", [](nb::handle value) { return to_elements(*record(value), true); });
  module.def("as_source", as_source);
  module.def("record", [](nb::handle value) { return nb::object(record(value)); }, nb::arg().none());
}

}  // namespace tympan::runtime
