#include "writing/item.hpp"

#include "writing/etree.hpp"

namespace tympan::runtime {
namespace {

using xml::EventKind;

xml::Event event_at(const Item& item, std::size_t index) { return (*item.element.events)[index]; }

bool is_text_at(const Item& item, std::size_t index) {
  return index < item.element.end && is_text(event_at(item, index));
}

std::size_t content_begin(const Item& item) {
  std::size_t index = item.element.begin;
  while (event_at(item, index).kind != EventKind::Open) ++index;
  return index + 1;
}

std::size_t children_begin(const Item& item) {
  std::size_t index = content_begin(item);
  while (is_text_at(item, index)) ++index;
  return index;
}

nb::object item_tag(Item& item) { return to_str(item.name().expanded); }

nb::object item_text(Item& item) {
  output::Writer text;
  for (std::size_t index = content_begin(item); is_text_at(item, index); ++index)
    append_text(text, event_at(item, index));
  return text.size() == 0 ? nb::none() : to_str(text.view());
}

nb::object item_attributes(Item& item) { return item.attributes(); }

nb::object item_get(Item& item, Arguments arguments) {
  const std::size_t count = arguments.count + arguments.keyword_count();
  if (arguments.count == 0 || count > 2) throw_error(PyExc_TypeError, "get() takes a name and a default");
  const nb::object value = find_item(item_attributes(item), arguments.values[0]);
  return value.is_valid() ? value : nb::borrow(count == 2 ? arguments.values[1] : Py_None);
}

nb::object item_items(Item& item, Arguments arguments) {
  arguments.require(0);
  return own(PyDict_Items(item_attributes(item).ptr()));
}

nb::object item_keys(Item& item, Arguments arguments) {
  arguments.require(0);
  return own(PyDict_Keys(item_attributes(item).ptr()));
}

PyObject* all_children(PyObject* self, PyObject* /*whole_slice*/) {
  return guarded([&] {
    const Item& item = Box<Item>::content(self);
    const std::size_t begin = children_begin(item);
    nb::list children;
    if (item.children.is_valid()) {
      children.append(nb::handle(item.children));
    } else if (begin + 1 < item.element.end) {
      children.append(nb::handle(Ref<Recording>::make(item.element.events, begin, item.element.end - 1)));
    }
    return children;
  });
}

void refuse_change(Item& /*item*/, nb::handle /*value*/) {
  throw_error(PyExc_AttributeError, "this item is read-only");
}

}  // namespace

nb::dict Item::attributes() const {
  nb::dict attributes;
  for (std::size_t index = element.begin + 1; event_at(*this, index).kind == EventKind::Attribute; ++index) {
    const xml::Event event = event_at(*this, index);
    if (const nb::object key = attribute_key(**event.name); key.is_valid()) attributes[key] = to_str(event.text);
  }
  return attributes;
}

const Recording& Item::whole() {
  if (!children.is_valid()) return element;
  xml::Fragment all;
  element.events->replay(all, element.begin, element.end - 1);
  children->events()->replay(all);
  all.put({EventKind::End});
  element = *Recording::of(std::move(all));
  children.reset();
  return element;
}

void Item::define(nb::module_& module) {
  static std::array methods{method<Item, item_get>("get"), method<Item, item_items>("items"),
                            method<Item, item_keys>("keys"), PyMethodDef{}};
  static std::array attributes{property<Item, item_tag, refuse_change>("tag"),
                               property<Item, item_text, refuse_change>("text"),
                               property<Item, item_attributes, refuse_change>("attrib"), PyGetSetDef{}};
  Box<Item>::define(module, "tympan._native.Item",
                    {{Py_tp_methods, methods.data()},
                     {Py_tp_getset, attributes.data()},
                     {Py_mp_subscript, reinterpret_cast<void*>(all_children)}});
}

}  // namespace tympan::runtime
