#include "writing/content.hpp"

#include <map>

#include "capi/turns.hpp"
#include "ir/shared_names.hpp"
#include "lookup/attribute_cache.hpp"
#include "source/limits.hpp"
#include "source/text.hpp"
#include "writing/deferred.hpp"
#include "writing/etree.hpp"
#include "writing/item.hpp"
#include "writing/names.hpp"

namespace tympan::runtime {
namespace {

using ir::ContentRule;
using xml::EventKind;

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
  if (PyList_CheckExact(value.ptr()) || PyTuple_CheckExact(value.ptr()) || PyGen_CheckExact(value.ptr())) return true;
  if (Py_TYPE(value.ptr())->tp_iter == nullptr || PyUnicode_Check(value.ptr())) return false;
  // These can be iterated, but mean their text: bytes, strings that are no `str`, and the members of an `enum.Flag`.
  static const std::array marks{constant("splitlines"), constant("_member_map_")};
  const nb::object apparent = apparent_class(value);
  auto* const type = reinterpret_cast<PyTypeObject*>(apparent.ptr());
  return type->tp_iter != nullptr &&
         std::ranges::none_of(marks, [&](nb::handle mark) { return _PyType_Lookup(type, mark.ptr()) != nullptr; });
}

/// What the value's class says to write in its place, or null. Template instances do.
nb::object content_of(nb::handle value) {
  static const nb::handle method = constant(names::content);
  return class_has(value, method) ? own(PyObject_CallMethodNoArgs(value.ptr(), method.ptr())) : nb::object();
}

/// Whether a value is known to be neither markup nor items, as a `Decimal` or a `date` soon is.
bool is_only_text(nb::handle value) {
  PyTypeObject* const type = Py_TYPE(value.ptr());
  if (type->tp_iter != nullptr || Box<Deferred>::holds(value)) return PyUnicode_CheckExact(value.ptr());
  // Columns of several classes take turns.
  static std::array<std::array<AttributeCache, 4>, 8> caches;
  static const std::array marks{constant("__html__"), constant(names::content), constant("tag"), constant("render")};
  std::array<AttributeCache, 4>& own = caches[type->tp_version_tag % caches.size()];
  bool lacks_all = true;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    if (own[i].is_missing(value.ptr())) continue;
    own[i].note_miss(type, marks[i].ptr());
    lacks_all = false;
  }
  return lacks_all;
}

/// A pause keeps a copy of this.
struct ContentWriter {
  Output& output;
  const xml::Place& place;
  ContentRule rule;
  bool may_pause;
  std::size_t depth = 0;

  [[nodiscard]] Flow write(nb::handle value) const {
    if (value.is_none()) return Flow::Next;
    if (!PyLong_CheckExact(value.ptr()) && !PyBool_Check(value.ptr()) && !is_only_text(value)) {
      if (const std::optional<Flow> flow = write_markup(value)) return *flow;
      if (const std::optional<Flow> flow = write_by_rule(value)) return *flow;
    }
    const nb::object text = characters_of(value, rule == ContentRule::Flatten);
    if (output.sink != nullptr) {
      output.sink->put({EventKind::Text, view_of(text)});
    } else {
      xml::text_escaping(*place.style, place.within).write(output.writer, view_of(text));
      if (output.transcript != nullptr) output.transcript->note({EventKind::Text, view_of(text)});
    }
    return Flow::Next;
  }

 private:
  [[nodiscard]] ContentWriter inner() const { return {output, place, rule, may_pause, deeper(depth)}; }

  template <typename Body>
  Flow with_sink(const Body& body) const {
    const auto restore = [&output = output, outer = output.sink_depth()](bool /*failed*/) { output.pop_to(outer); };
    output.divert(place);
    return output.pauses.undoing(body, restore);
  }

  [[nodiscard]] Flow replay(const Recording& recording, nb::handle owner) const {
    return with_sink(
        [&] { return output.replay(*recording.events, recording.begin, recording.end, may_pause, owner); });
  }

  /// These two give nothing for a value that is not of their kinds.
  [[nodiscard]] std::optional<Flow> write_markup(nb::handle value) const {
    if (PyList_CheckExact(value.ptr())) return std::nullopt;
    if (const Deferred* const call = Deferred::in(value)) return call->write(output, &place, may_pause);
    const bool only_writes = output.sink == nullptr && output.transcript == nullptr;
    if (const Ref<Transcript> transcript = transcript_of(value); transcript.is_valid() && only_writes) {
      const output::TextView text = transcript.is(value) ? transcript->text() : view_of(value);
      if (transcript->fits(text, place, output.watcher != nullptr)) {
        output.writer.write(text);
        return Flow::Next;
      }
    }
    if (const Ref<Recording> recording = recording_of(value); recording.is_valid())
      return replay(*recording, recording);
    if (Box<Item>::holds(value)) return replay(Box<Item>::content(value).whole(), value);
    if (const nb::object content = content_of(value); content.is_valid()) return inner().write(content);
    const nb::object text = markup_of(value);
    if (!text.is_valid()) return std::nullopt;
    return with_sink([&] {
      output.sink->put({EventKind::Raw, view_of(text)});
      return Flow::Next;
    });
  }

  [[nodiscard]] std::optional<Flow> write_by_rule(nb::handle value) const {
    if (rule == ContentRule::Flatten) {
      if (!PyList_CheckExact(value.ptr()) && is_element(value)) {
        return with_sink([&] {
          put_element(value, *output.sink, place);
          return Flow::Next;
        });
      }
      return is_flattened(value) ? std::optional(inner().write_items(own(PyObject_GetIter(value.ptr()))))
                                 : std::nullopt;
    }
    if (rule != ContentRule::Render) return std::nullopt;
    static const nb::handle render = constant("render");
    if (const nb::object method = find_attribute(value, render); method.is_valid()) return inner().write(method());
    if (!PyList_Check(value.ptr()) && (PyIter_Check(value.ptr()) == 0 || !is_flattened(value))) return std::nullopt;
    static const nb::handle read_stream = support("read_stream");
    const nb::object items = read_stream(value);
    if (!PyList_Check(items.ptr()) && !PyGen_Check(items.ptr())) return std::nullopt;
    return inner().write_items(own(PyObject_GetIter(items.ptr())));
  }

  [[nodiscard]] Flow write_item(nb::handle item) const {
    if (rule == ContentRule::Flatten) return write(item);
    if (const std::optional<Flow> flow = write_markup(item)) return *flow;
    throw_template_error(concat({"a list or generator is inserted as markup, but this one holds a value of type ",
                                 Py_TYPE(item.ptr())->tp_name, " (repeat an element to show its items)"}));
  }

  [[nodiscard]] Flow write_items(nb::handle iterator) const {
    for (nb::object item = next_item(iterator); item.is_valid(); item = next_item(iterator)) {
      count_step();
      if (write_item(item) == Flow::Pause || (output.needs_attention() && output.attend() && may_pause))
        return output.pauses.later([*this, iterator](Flow /*flow*/) { return write_items(iterator); }, iterator);
    }
    return Flow::Next;
  }
};

/// Writes a value to an output of its own, which `divert` first points at what is to keep it.
template <typename Divert>
void write_apart(nb::handle value, const xml::Place& place, const Divert& divert) {
  const auto output = Ref<Output>::make();
  const auto write = [&] {
    divert(*output);
    return write_content(*output, place, ContentRule::Flatten, value);
  };
  output->pauses.undoing(write, [&](bool /*failed*/) { output->pop_to(0); });
}

/// The events of a value that is markup, or null if it is not or they cannot be had.
Ref<Recording> events_of(nb::handle value) {
  if (Ref<Recording> recording = recording_of(value); recording.is_valid()) return recording;
  if (const nb::object content = content_of(value); content.is_valid()) return record(content);
  const nb::object text = markup_of(value);
  static const nb::handle parse = support("parse_if_well_formed");
  return text.is_valid() ? recording_of(parse(text)) : Ref<Recording>();
}

[[noreturn]] void refuse_attributes(const std::string& message) {
  static const nb::handle type = support("AttributesError");
  throw_error(type, message);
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

Flow write_content(Output& output, const xml::Place& place, ContentRule rule, nb::handle value, bool may_pause) {
  return ContentWriter{output, place, rule, may_pause}.write(value);
}

Ref<Recording> record(nb::handle value, const std::function<void(Output&)>& add_filter) {
  // Nothing is serialized, so the style does not matter.
  static const xml::Style style;
  static const xml::Place anywhere{&style};
  xml::Fragment events;
  write_apart(value, anywhere, [&](Output& output) {
    output.push(&events);
    if (add_filter) add_filter(output);
  });
  return Recording::of(std::move(events));
}

Ref<Transcript> transcribe(nb::handle value, const xml::Place& place, nb::handle function) {
  auto transcript = Ref<Transcript>::make(place, function, nullptr);
  write_apart(value, place, [&](Output& output) { output.transcribe(*transcript); });
  return transcript;
}

std::size_t deeper(std::size_t depth) {
  if (depth == limits::elements || limits::stack_is_low())
    raise_too_deep("a value is nested too deeply, or holds itself");
  return depth + 1;
}

bool append_characters(output::Writer& writer, nb::handle value, bool flattens, std::size_t depth) {
  if (value.is_none()) return false;
  if (write_plain(writer, value.ptr(), nullptr)) return true;
  const Ref<Recording> markup = events_of(value);
  if (markup.is_valid() && append_if_only_text(writer, *markup)) return true;
  if (flattens && (markup.is_valid() || is_element(value))) refuse_attributes("markup cannot stand in an attribute");
  if (flattens && is_flattened(value)) {
    bool has_any = false;
    const nb::object iterator = own(PyObject_GetIter(value.ptr()));
    for (nb::object item = next_item(iterator); item.is_valid(); item = next_item(iterator)) {
      has_any = append_characters(writer, item, true, deeper(depth)) || has_any;
      count_step();
    }
    return has_any;
  }
  writer.write(view_of(characters_of(value, flattens)));
  return true;
}

bool append_boolean(output::Writer& writer, nb::handle value) {
  if (!is_true(value)) return false;
  // A Path is as good a name for a download as a string.
  static const nb::handle number = constant("__float__");
  static const nb::handle size = constant("__len__");
  const bool is_text = !class_has(value, number) && (!class_has(value, size) || !is_flattened(value));
  if (is_text) writer.write(view_of(own(PyObject_Str(value.ptr()))));
  return true;
}

nb::object AttributeList::text_of(const xml::Name& name, const Pieces& pieces) {
  const bool is_boolean = knows_booleans && name.has(xml::trait::boolean_in_html5) && pieces.values.size() == 1;
  const auto syntax =
      element ? escaping::Syntax::of_attribute(*element, escaping::Word::of_attribute(name)) : escaping::Syntax();
  output::Writer text;
  bool has_any = false;
  if (is_boolean) {
    has_any = append_boolean(text, pieces.values[0]);
  } else if (syntax.language != escaping::Language::Text) {
    const Joined joined = join_by_context(text, syntax, pieces);
    has_any = joined.has_any;
    refused_url = refused_url || joined.refused_url;
  } else if (pieces.values.size() == 1 && PyUnicode_CheckExact(pieces.values[0])) {
    return nb::borrow(pieces.values[0]);
  } else {
    for (PyObject* const piece : pieces.values) has_any = append_characters(text, piece, true) || has_any;
  }
  return has_any ? to_str(text.view()) : nb::object();
}

void AttributeList::set(xml::NamePtr name, nb::handle value) {
  static const std::vector<bool> only_data{false};
  PyObject* const piece = value.ptr();
  nb::object text = text_of(*name, {{&piece, 1}, only_data, true});
  store(std::move(name), std::move(text));
}

void AttributeList::set(xml::NamePtr name, nb::handle value, const std::vector<bool>& fixed_pieces) {
  nb::object text = nb::borrow(value);
  if (!fixed_pieces.empty()) {
    text = text_of(*name, {{PySequence_Fast_ITEMS(value.ptr()), fixed_pieces.size()}, fixed_pieces, true});
  }
  store(std::move(name), std::move(text));
}

void AttributeList::store(xml::NamePtr name, nb::object text) {
  if (name->is_declaration && (!text.is_valid() || !declares_anew(*name, text))) return;
  const auto [position, is_new] = positions_.try_emplace(name->expanded, entries_.size());
  if (is_new) entries_.push_back({std::move(name), {}});
  entries_[position->second].text = std::move(text);
}

bool AttributeList::declares_anew(const xml::Name& name, nb::handle uri) {
  xml::Binding binding{std::string(name.declared_prefix()), to_utf8(uri)};
  const std::string_view bound = bindings_.uri_of(binding.prefix);
  if (bound == binding.uri) return false;
  check_declaration(name, binding.uri);
  if (keeps_bindings && !bound.empty())
    throw_template_error(concat({"the template has bound the prefix '", binding.prefix, "' already"}));
  bindings_.push(std::move(binding));
  return true;
}

bool AttributeList::is_original(const xml::Name& name, nb::handle key, nb::handle value) const {
  if (!original || !PyUnicode_CheckExact(key.ptr()) || !PyUnicode_CheckExact(value.ptr())) return false;
  const nb::object own = find_item(original->attributes, key);
  if (!own.is_valid() || !own.equal(value)) return false;
  // What was plain text in one element may be a URL in another.
  const escaping::Word word = escaping::Word::of_attribute(name);
  return !element ||
         escaping::Syntax::of_attribute(*element, word) == escaping::Syntax::of_attribute(original->element, word);
}

void AttributeList::update(nb::handle source) {
  if (source.is_none() || (PyUnicode_Check(source.ptr()) && view_of(source).length == 0)) return;
  nb::object mapping = nb::borrow(source);
  if (!PyDict_CheckExact(source.ptr())) {
    if (!is_flattened(source) && !nb::hasattr(source, "keys")) {
      refuse_attributes(concat({"attributes must be a mapping or pairs, not ", Py_TYPE(source.ptr())->tp_name}));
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
      if (is_declaration != wants_declarations) continue;
      xml::NamePtr parsed = name_from_data(name, bindings_, style_, true);
      const nb::handle value = PyTuple_GET_ITEM(item.ptr(), 1);
      if (is_original(*parsed, name, value)) {
        store(std::move(parsed), nb::borrow(value));
      } else {
        set(std::move(parsed), value);
      }
    }
  }
}

void AttributeList::put(xml::Sink& sink) const {
  const auto is_declaration = [](const Entry& entry) { return entry.name->is_declaration; };
  // The sink has yet to see this tag's declarations, so it could not choose one of them.
  std::map<std::string, std::string_view> prefixes;
  for (const Entry& entry : entries_) {
    if (is_declaration(entry) && !entry.name->declared_prefix().empty())
      prefixes.try_emplace(to_utf8(entry.text), entry.name->local);
  }
  for (const Entry& entry : entries_) {
    if (!entry.text.is_valid() || is_declaration(entry)) continue;
    const auto own = entry.name->has_spelling ? prefixes.end() : prefixes.find(entry.name->uri);
    const xml::NamePtr name = own == prefixes.end()
                                  ? entry.name
                                  : std::make_shared<const xml::Name>(entry.name->uri, own->second, entry.name->local);
    sink.put({EventKind::Attribute, view_of(entry.text), &name});
  }
  for (const Entry& entry : entries_) {
    if (is_declaration(entry)) sink.put({EventKind::Attribute, view_of(entry.text), &entry.name});
  }
}

}  // namespace tympan::runtime
