#include "writing/etree.hpp"

#include "source/text.hpp"
#include "writing/content.hpp"
#include "writing/names.hpp"
#include "xml/reader.hpp"

namespace tympan::runtime {
namespace {

using xml::EventKind;

/// The text in an attribute of an element, or null for None.
nb::object text_of(nb::handle element, nb::handle attribute) {
  nb::object value = find_attribute(element, attribute);
  if (!value.is_valid() || value.is_none()) return {};
  return PyUnicode_CheckExact(value.ptr()) ? std::move(value) : own(PyObject_Str(value.ptr()));
}

struct ElementNames {
  nb::handle tag = constant("tag");
  nb::handle attrib = constant("attrib");
  nb::handle text = constant("text");
  nb::handle tail = constant("tail");
  nb::handle target = constant("target");
};

const ElementNames& element_names() {
  static const ElementNames names;
  return names;
}

class ElementReader {
 public:
  ElementReader(xml::Sink& sink, const xml::Place& place)
      : sink_(sink), bindings_(place.bindings), style_(*place.style) {}

  void put(nb::handle element) {
    depth_ = deeper(depth_);
    const nb::object tag = nb::getattr(element, names_.tag);
    if (PyCallable_Check(tag.ptr()) != 0) {
      put_special(element, tag);
    } else {
      put_ordinary(element, tag);
    }
    put_text(text_of(element, names_.tail));
    --depth_;
  }

 private:
  void put_text(nb::handle text) {
    if (text.is_valid()) sink_.put({EventKind::Text, view_of(text)});
  }

  void put_ordinary(nb::handle element, nb::handle tag) {
    const std::size_t outer_bindings = bindings_.size();
    AttributeList attributes(bindings_, style_);
    attributes.update(nb::getattr(element, names_.attrib));
    xml::NamePtr name = name_from_data(tag, bindings_, style_, false);
    // The sink sees the name before the declarations on its own tag.
    for (std::size_t i = outer_bindings; i < bindings_.size() && !name->has_spelling; ++i) {
      const auto& [prefix, uri] = bindings_[i];
      if (uri == name->uri) name = std::make_shared<const xml::Name>(uri, prefix, name->local, true);
    }
    if (name->is_declaration) throw_template_error("'xmlns' cannot be the name of an element");
    sink_.put({EventKind::Start, {}, &name});
    attributes.put(sink_);
    sink_.put({EventKind::Open});
    put_text(text_of(element, names_.text));
    for (const nb::handle child : element) put(child);
    sink_.put({EventKind::End});
    bindings_.pop_to(outer_bindings);
  }

  /// A node whose tag is the function that made it.
  void put_special(nb::handle element, nb::handle tag) {
    static const nb::handle raw = support("raw_element");
    const nb::object given = text_of(element, names_.text);
    const nb::object text = given.is_valid() ? given : nb::str("");
    const std::string kind = to_utf8(nb::str(nb::getattr(tag, "__name__", nb::none())));
    if (tag.is(raw) || kind == "Comment") {
      sink_.put({tag.is(raw) ? EventKind::Raw : EventKind::Comment, view_of(text)});
    } else if (kind == "ProcessingInstruction" || kind == "PI") {
      const nb::object target = text_of(element, names_.target);
      const std::string whole = target.is_valid() ? concat({to_utf8(target), " ", to_utf8(text)}) : to_utf8(text);
      const std::string name = whole.substr(0, whole.find_first_of(" \t\r\n"));
      if (!xml::is_local_name(name) || to_lower(name) == "xml") {
        throw_template_error(to_utf8(nb::repr(to_str(name))) + " cannot be the target of a processing instruction");
      }
      sink_.put({EventKind::Instruction, output::Literal(whole).view()});
    } else if (kind == "Fragment") {
      put_text(given);
      for (const nb::handle child : element) put(child);
    } else if (kind == "Entity") {
      put_text(nb::module_::import_("html").attr("unescape")(text));
    } else {
      throw_template_error("an element's tag cannot be " + to_utf8(nb::repr(tag)));
    }
  }

  const ElementNames& names_ = element_names();
  xml::Sink& sink_;
  xml::Bindings bindings_;
  const xml::Style& style_;
  std::size_t depth_ = 0;
};

class ElementBuilder final : public xml::Sink {
 public:
  explicit ElementBuilder(bool keeps_default_namespace) : keeps_default_namespace_(keeps_default_namespace) {}

  void put(const xml::Event& event) override {
    if (is_text(event)) {
      append_text(text_, event);
      return;
    }
    flush_text();
    if (event.kind == EventKind::Start) {
      open_.push_back(add(etree_.attr("Element")(to_str((*event.name)->expanded))));
      previous_.reset();
    } else if (event.kind == EventKind::Attribute) {
      if (const nb::object key = attribute_key(**event.name); key.is_valid()) {
        open_.back().attr("set")(key, to_str(event.text));
      } else if (keeps_default_namespace_) {
        open_.back().attr("set")("xmlns", to_str(event.text));
      }
    } else if (event.kind == EventKind::End) {
      previous_ = std::move(open_.back());
      open_.pop_back();
    } else if (event.kind == EventKind::Raw) {
      static const nb::handle raw = support("raw_element");
      previous_ = add(raw(to_str(event.text)));
    } else if (event.kind != EventKind::Open) {
      previous_ =
          add(etree_.attr(event.kind == EventKind::Comment ? "Comment" : "ProcessingInstruction")(to_str(event.text)));
    }
  }

  nb::list finish() {
    flush_text();
    return roots_;
  }

 private:
  nb::object add(nb::object element) {
    (open_.empty() ? nb::object(roots_) : open_.back()).attr("append")(element);
    return element;
  }

  void flush_text() {
    if (text_.size() == 0) return;
    const nb::object text = to_str(text_.view());
    text_.discard_front(text_.size());
    if (previous_.is_valid()) {
      previous_.attr("tail") = text;
    } else if (open_.empty()) {
      roots_.append(text);
    } else {
      open_.back().attr("text") = text;
    }
  }

  bool keeps_default_namespace_;
  nb::object etree_ = nb::module_::import_("tympan._base.elements");
  nb::list roots_;
  std::vector<nb::object> open_;
  nb::object previous_;
  output::Writer text_;
};

}  // namespace

bool is_element(nb::handle value) {
  return find_attribute(value, element_names().tag).is_valid() &&
         find_attribute(value, element_names().attrib).is_valid();
}

nb::object attribute_key(const xml::Name& name) {
  if (!name.is_declaration) return to_str(name.expanded);
  return name.declared_prefix().empty() ? nb::object() : to_str(name.qualified.view());
}

void put_element(nb::handle element, xml::Sink& sink, const xml::Place& place) {
  ElementReader(sink, place).put(element);
}

nb::list to_elements(const Recording& recording, bool keeps_default_namespace) {
  ElementBuilder builder(keeps_default_namespace);
  recording.replay(builder);
  return builder.finish();
}

}  // namespace tympan::runtime
