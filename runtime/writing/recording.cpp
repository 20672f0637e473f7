#include "writing/recording.hpp"

#include "ir/shared_names.hpp"
#include "names/entities.hpp"
#include "writing/etree.hpp"
#include "writing/transcript.hpp"
#include "xml/serializer.hpp"

namespace tympan::runtime {
namespace {

/// As a string, markup is written so that both HTML and XML parsers read it rightly.
nb::object as_text(const Recording& recording) {
  static constexpr xml::Style portable{.method = xml::Method::Xhtml, .empty_tag_end = " />"};
  return recording.serialize(portable);
}

/// These two serve a Transcript too.
PyObject* markup_str(PyObject* self) {
  return guarded([&] { return as_text(*recording_of(self)); });
}

PyObject* markup_html(PyObject* self, PyObject* /*nothing*/) { return markup_str(self); }

nb::object expand(Recording& recording, Arguments arguments) {
  arguments.require(0);
  const nb::list nodes = to_elements(recording);
  return nodes.size() == 1 && !PyUnicode_Check(nodes[0].ptr()) ? nb::object(nodes[0]) : nb::object(nodes);
}

/// Events as `(kind, text, name)`, where a name is `(uri, prefix or None, local)`.
nb::object event_list(Recording& recording, Arguments arguments) {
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
    events.append(nb::make_tuple(event_names.at(static_cast<std::size_t>(event.kind)), to_str(event.text), spelling));
  }
  return events;
}

}  // namespace

Ref<Recording> Recording::of(xml::Fragment events) {
  const std::size_t size = events.size();
  return Ref<Recording>::make(std::make_shared<const xml::Fragment>(std::move(events)), std::size_t{0}, size);
}

nb::object Recording::serialize(const xml::Style& style) const {
  const xml::Place place{&style, {}, xml::trait::anywhere};
  xml::Document document;
  xml::Serializer serializer(place, document);
  replay(serializer);
  return to_str(document.writer.view());
}

bool is_text(const xml::Event& event) {
  if (event.kind != xml::EventKind::Raw)
    return event.kind == xml::EventKind::Text || event.kind == xml::EventKind::CData;
  std::size_t index = 0;
  while (index < event.text.length && event.text[index] != '<') ++index;
  return index == event.text.length;
}

void append_text(output::Writer& writer, const xml::Event& event) {
  if (event.kind != xml::EventKind::Raw) {
    writer.write(event.text);
    return;
  }
  writer.write_utf8(xml::decode_references(event.text.to_utf8()));
}

nb::object source_of_markup(nb::handle value) {
  static const nb::handle parsed_markup = support("ParsedMarkup");
  static const nb::handle attribute = constant(names::events);
  return value.type().is(parsed_markup) ? nb::getattr(value, attribute) : nb::borrow(value);
}

Ref<Recording> recording_of(nb::handle value) {
  const nb::object source = source_of_markup(value);
  if (Box<Transcript>::holds(source)) return Box<Transcript>::content(source).events();
  return Box<Recording>::holds(source) ? Ref<Recording>::from(source) : Ref<Recording>();
}

void Recording::define(nb::module_& module) {
  static std::array methods{
      PyMethodDef{"__html__", markup_html, METH_NOARGS},
      method<Recording, expand>("expand", "Return the one root as an Element, or else a list of all text and roots."),
      method<Recording, event_list>("_events"), PyMethodDef{}};
  static std::array transcript_methods{methods.front(), PyMethodDef{}};
  Box<Transcript>::define(
      module, "tympan._native.Transcript",
      {{Py_tp_methods, transcript_methods.data()}, {Py_tp_str, reinterpret_cast<void*>(markup_str)}});
  Box<Recording>::define(module, "tympan._native.Recording",
                         {{Py_tp_methods, methods.data()}, {Py_tp_str, reinterpret_cast<void*>(markup_str)}});
}

}  // namespace tympan::runtime
