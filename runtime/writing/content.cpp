#include "writing/content.hpp"

#include "calling/deferred.hpp"
#include "capi/turns.hpp"
#include "source/text.hpp"
#include "writing/etree.hpp"
#include "writing/item.hpp"
#include "writing/names.hpp"

namespace tympan::runtime {
namespace {

using ir::ContentRule;
using xml::EventKind;

bool is_iterable(nb::handle value) { return Py_TYPE(value.ptr())->tp_iter != nullptr && !PyUnicode_Check(value.ptr()); }

/// With `as_unicode`, as Python 2's `unicode()` would: old data has text in byte strings and behind `__unicode__`.
nb::object characters_of(nb::handle value, bool as_unicode) {
  if (!as_unicode || PyUnicode_CheckExact(value.ptr())) return own(PyObject_Str(value.ptr()));
  if (PyBytes_Check(value.ptr()) || PyByteArray_Check(value.ptr())) {
    static const nb::handle decode = support("decode_bytes");
    return decode(value);
  }
  static const nb::handle old_method = constant("__unicode__");
  const bool has_only_old = Py_TYPE(value.ptr())->tp_str == PyBaseObject_Type.tp_str && class_has(value, old_method);
  return own(PyObject_Str(has_only_old ? value.attr(old_method)().ptr() : value.ptr()));
}

bool is_flattened(nb::handle value) {
  return is_iterable(value) && !PyBytes_Check(value.ptr()) && !PyByteArray_Check(value.ptr());
}

template <typename Visit>
void for_each_item(nb::handle iterable, const Visit& visit) {
  const DataDepth depth;
  const nb::object iterator = own(PyObject_GetIter(iterable.ptr()));
  while (PyObject* const item = PyIter_Next(iterator.ptr())) {
    visit(nb::steal(item));
    count_step();
  }
  if (PyErr_Occurred() != nullptr) throw_current();
}

class ContentWriter {
 public:
  ContentWriter(Output& output, const xml::Place& place, ContentRule rule)
      : output_(output), place_(place), rule_(rule) {}

  void write(nb::handle value) {
    if (value.is_none()) return;
    const bool is_plain =
        PyUnicode_CheckExact(value.ptr()) || PyLong_CheckExact(value.ptr()) || PyBool_Check(value.ptr());
    if (!is_plain && (write_markup(value) || write_by_rule(value))) return;
    const nb::object text = characters_of(value, rule_ == ContentRule::Flatten);
    if (output_.sink != nullptr) {
      output_.sink->put({EventKind::Text, view_of(text)});
    } else {
      xml::text_escaping(*place_.style, place_.within).write(output_.writer, view_of(text));
    }
  }

 private:
  template <typename Body>
  void with_sink(const Body& body) {
    const Output::Restore restore(output_);
    output_.divert(place_);
    body(*output_.sink);
  }

  bool write_markup(nb::handle value) {
    if (PyList_CheckExact(value.ptr())) return false;
    if (Box<Deferred>::holds(value)) {
      Box<Deferred>::content(value).write(output_, &place_);
    } else if (const Ref<Recording> recording = recording_of(value); recording.is_valid()) {
      with_sink([&](xml::Sink& sink) { recording->replay(sink); });
    } else if (Box<Item>::holds(value)) {
      with_sink([&](xml::Sink& sink) { Box<Item>::content(value).element.replay(sink); });
    } else if (const nb::object content = content_of(value); content.is_valid()) {
      const DataDepth depth;
      write(content);
    } else if (const nb::object text = markup_of(value); text.is_valid()) {
      with_sink([&](xml::Sink& sink) { sink.put({EventKind::Raw, view_of(text)}); });
    } else {
      return false;
    }
    return true;
  }

  bool write_by_rule(nb::handle value) {
    if (rule_ == ContentRule::Flatten) {
      if (!PyList_CheckExact(value.ptr()) && is_element(value)) {
        with_sink([&](xml::Sink& sink) { put_element(value, sink, place_); });
        return true;
      }
      if (is_flattened(value))
        for_each_item(value, [&](nb::handle item) {
          write(item);
          output_.flush_if_full();
        });
      return is_flattened(value);
    }
    if (rule_ != ContentRule::Render) return false;
    static const nb::handle render = constant("render");
    if (const nb::object method = find_attribute(value, render); method.is_valid()) {
      const DataDepth depth;
      write(method());
      return true;
    }
    if (!PyList_Check(value.ptr()) && PyIter_Check(value.ptr()) == 0) return false;
    static const nb::handle read_stream = support("read_stream");
    const nb::object items = read_stream(value);
    if (!PyList_Check(items.ptr()) && !PyGen_Check(items.ptr())) return false;
    for_each_item(items, [&](nb::handle item) {
      if (write_markup(item)) return;
      throw_template_error(concat({"a list or generator is inserted as markup, but this one holds a value of type ",
                                   Py_TYPE(item.ptr())->tp_name, " (repeat an element to show its items)"}));
    });
    return true;
  }

  Output& output_;
  const xml::Place& place_;
  ContentRule rule_;
};

/// The events of a value that is markup, or null if it is not or they cannot be had.
Ref<Recording> events_of(nb::handle value) {
  if (Ref<Recording> recording = recording_of(value); recording.is_valid()) return recording;
  if (const nb::object content = content_of(value); content.is_valid()) return record(content);
  const nb::object text = markup_of(value);
  static const nb::handle parse = support("parse_if_well_formed");
  return text.is_valid() ? recording_of(parse(text)) : Ref<Recording>();
}

bool append_if_only_text(output::Writer& writer, const Recording& recording) {
  for (std::size_t i = recording.begin; i < recording.end; ++i) {
    if (const EventKind kind = (*recording.events)[i].kind; kind != EventKind::Text && kind != EventKind::CData)
      return false;
  }
  for (std::size_t i = recording.begin; i < recording.end; ++i) writer.write((*recording.events)[i].text);
  return true;
}

}  // namespace

void write_content(Output& output, const xml::Place& place, ContentRule rule, nb::handle value) {
  ContentWriter(output, place, rule).write(value);
}

bool append_characters(output::Writer& writer, nb::handle value, bool flattens) {
  if (value.is_none()) return false;
  if (write_plain(writer, value.ptr(), nullptr)) return true;
  const Ref<Recording> markup = events_of(value);
  if (markup.is_valid() && append_if_only_text(writer, *markup)) return true;
  if (flattens && (markup.is_valid() || is_element(value))) throw_template_error("markup cannot stand in an attribute");
  if (flattens && is_flattened(value)) {
    bool has_any = false;
    for_each_item(value, [&](nb::handle item) { has_any = append_characters(writer, item, true) || has_any; });
    return has_any;
  }
  writer.write(view_of(characters_of(value, flattens)));
  return true;
}

void AttributeList::set(xml::NamePtr name, nb::handle value) {
  nb::object text = nb::borrow(value);
  if (!PyUnicode_CheckExact(value.ptr())) {
    output::Writer characters;
    text = append_characters(characters, value, true) ? to_str(characters.view()) : nb::object();
  }
  if (name->is_declaration && (!text.is_valid() || !declares_anew(*name, text))) return;
  const auto [position, is_new] = positions_.try_emplace(name->expanded, entries_.size());
  if (is_new) entries_.push_back({std::move(name), {}});
  entries_[position->second].text = std::move(text);
}

bool AttributeList::declares_anew(const xml::Name& name, nb::handle uri) {
  xml::Binding binding{std::string(name.declared_prefix()), to_utf8(uri)};
  const std::string_view bound = xml::uri_of(bindings_, binding.prefix);
  if (bound == binding.uri) return false;
  check_declaration(name, binding.uri);
  if (keeps_bindings && !bound.empty())
    throw_template_error(concat({"the template has bound the prefix '", binding.prefix, "' already"}));
  bindings_.push_back(std::move(binding));
  return true;
}

void AttributeList::update(nb::handle source) {
  if (source.is_none() || (PyUnicode_Check(source.ptr()) && view_of(source).length == 0)) return;
  nb::object mapping = nb::borrow(source);
  if (!PyDict_CheckExact(source.ptr())) {
    if (!is_flattened(source) && !nb::hasattr(source, "keys")) {
      throw_error(PyExc_TypeError,
                  concat({"attributes must be a mapping or pairs, not ", Py_TYPE(source.ptr())->tp_name}));
    }
    mapping = nb::handle(&PyDict_Type)(source);
  }
  const nb::object items = own(PyDict_Items(mapping.ptr()));
  // Declarations first, since the other names may need them.
  for (const bool wants_declarations : {true, false}) {
    for (const nb::handle item : items) {
      const nb::handle name = PyTuple_GET_ITEM(item.ptr(), 0);
      const bool is_declaration =
          PyUnicode_Check(name.ptr()) &&
          view_of(name).slice(0, std::min<std::size_t>(view_of(name).length, 5)).to_utf8() == "xmlns";
      if (is_declaration == wants_declarations)
        set(name_from_data(name, bindings_, any_prefix_), PyTuple_GET_ITEM(item.ptr(), 1));
    }
  }
}

void AttributeList::put(xml::Sink& sink) const {
  const auto is_declaration = [](const Entry& entry) { return entry.name->is_declaration; };
  for (const Entry& entry : entries_) {
    if (!entry.text.is_valid() || is_declaration(entry)) continue;
    // The sink has yet to see this tag's declarations, so it could not choose one of them.
    const auto declares = [&](const Entry& other) {
      return is_declaration(other) && !other.name->declared_prefix().empty() && to_utf8(other.text) == entry.name->uri;
    };
    const auto own = entry.name->has_spelling ? entries_.end() : std::ranges::find_if(entries_, declares);
    const xml::NamePtr name =
        own == entries_.end() ? entry.name
                              : std::make_shared<const xml::Name>(entry.name->uri, own->name->local, entry.name->local);
    sink.put({EventKind::Attribute, view_of(entry.text), &name});
  }
  for (const Entry& entry : entries_) {
    if (is_declaration(entry)) sink.put({EventKind::Attribute, view_of(entry.text), &entry.name});
  }
}

}  // namespace tympan::runtime
