#include "writing/recording.hpp"

#include "calling/function.hpp"
#include "calling/unit.hpp"
#include "source/budget.hpp"
#include "source/stack.hpp"
#include "writing/content.hpp"
#include "writing/etree.hpp"
#include "xml/reader.hpp"
#include "xml/serializer.hpp"

namespace tympan::runtime {
namespace {

/// As a string, markup is written so that both HTML and XML parsers read it rightly.
nb::object as_text(const Recording& recording) {
  static constexpr xml::Style portable{.method = xml::Method::Xhtml, .empty_tag_end = " />"};
  return recording.serialize({&portable});
}

nb::object html(Recording& recording, Arguments arguments) {
  arguments.require(0);
  return as_text(recording);
}

PyObject* recording_str(PyObject* self) {
  return guarded([&] { return as_text(Box<Recording>::content(self)); });
}

nb::object expand(Recording& recording, Arguments arguments) {
  arguments.require(0);
  const nb::list nodes = to_elements(recording);
  return nodes.size() == 1 && !PyUnicode_Check(nodes[0].ptr()) ? nb::object(nodes[0]) : nb::object(nodes);
}

/// Events as `(kind, text, name)`, where a name is `(uri, prefix or None, local)`.
nb::object event_list(Recording& recording, Arguments arguments) {
  static constexpr std::array kinds{"start", "attribute", "open",        "end", "text",
                                    "cdata", "comment",   "instruction", "raw"};
  arguments.require(0);
  nb::list events;
  for (std::size_t i = recording.begin; i < recording.end; ++i) {
    const xml::Event event = (*recording.events)[i];
    const xml::Name* const name = event.name->get();
    const nb::object spelling =
        name == nullptr
            ? nb::none()
            : nb::object(nb::make_tuple(to_str(name->uri), name->has_spelling ? to_str(name->prefix) : nb::none(),
                                        to_str(name->local)));
    events.append(nb::make_tuple(kinds.at(static_cast<std::size_t>(event.kind)), to_str(event.text), spelling));
  }
  return events;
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

nb::object parse(const nb::str& text, const nb::str& filename, const nb::dict& prefixes, bool is_whole) {
  const Unit unit{Source(to_utf8(text)), filename};
  xml::ReadOptions options{.is_fragment = true, .keeps_cdata = true};
  for (const auto [prefix, uri] : prefixes) options.bindings.push_back({to_utf8(prefix), to_utf8(uri)});
  xml::Fragment events;
  try {
    run_with_stack(stack_for_xml(unit.source.text().size()),
                   [&] { events = read_events(unit.source.text(), options, is_whole); });
  } catch (const SyntaxError& error) {
    unit.raise(error);
  }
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

}  // namespace

Ref<Recording> Recording::of(xml::Fragment events) {
  const std::size_t size = events.size();
  return Ref<Recording>::make(std::make_shared<const xml::Fragment>(std::move(events)), std::size_t{0}, size);
}

nb::object Recording::serialize(const xml::Place& place) const {
  xml::Document document;
  xml::Serializer serializer(place, document);
  replay(serializer);
  return to_str(document.writer.view());
}

Ref<Recording> recording_of(nb::handle value) {
  if (Box<Recording>::holds(value)) return Ref<Recording>::from(value);
  static const nb::handle parsed_markup = support("ParsedMarkup");
  static const nb::handle attribute = constant("_tympan_events");
  return value.type().is(parsed_markup) ? Ref<Recording>::from(nb::getattr(value, attribute)) : Ref<Recording>();
}

void Recording::define(nb::module_& module) {
  static std::array methods{
      method<Recording, html>("__html__"),
      method<Recording, expand>("expand", "Return the one root as an Element, or else a list of all text and roots."),
      method<Recording, event_list>("_events"), PyMethodDef{}};
  Box<Recording>::define(module, "tympan._native.Fragment",
                         {{Py_tp_methods, methods.data()}, {Py_tp_str, reinterpret_cast<void*>(recording_str)}});
  module.def("parse_markup", parse, nb::arg(), nb::arg(), nb::arg(), nb::arg("is_document") = false);
  module.def("write_like", write_like, nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
}

}  // namespace tympan::runtime
