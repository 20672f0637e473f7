#include "writing/json.hpp"

#include "escaping/rules.hpp"
#include "source/text.hpp"
#include "writing/content.hpp"

namespace tympan::runtime {
namespace {

/// YAML 1.1 takes a number with an exponent for text, unless it has a point.
void append_number(std::string& out, nb::handle spelling) {
  std::string text = to_utf8(spelling);
  if (text.find_first_of("nN") != std::string::npos) throw_error(PyExc_ValueError, concat({"JSON has no ", text}));
  const std::size_t exponent = text.find_first_of("eE");
  if (exponent != std::string::npos && text.find('.') == std::string::npos) text.insert(exponent, ".0");
  out += text;
}

void append_key(std::string& out, nb::handle key, std::size_t depth) {
  std::string text;
  append_json(text, key, depth);
  text.starts_with('"') ? void(out += text) : escaping::append_json_string(out, text);
  out += ": ";
}

void append_items(std::string& out, nb::handle value, std::size_t depth) {
  const bool is_dict = PyDict_Check(value.ptr());
  // A copy, because the text of an item may change what holds it.
  const nb::object items = own(is_dict ? PyMapping_Items(value.ptr()) : PySequence_List(value.ptr()));
  out += is_dict ? '{' : '[';
  std::string_view separator;
  for (const nb::handle item : items) {
    out += std::exchange(separator, ", ");
    if (is_dict) append_key(out, nb::object(item[0]), depth);
    append_json(out, is_dict ? nb::object(item[1]) : nb::borrow(item), depth);
  }
  out += is_dict ? '}' : ']';
}

}  // namespace

void append_json(std::string& out, nb::handle value, std::size_t depth) {
  static const nb::handle as_json = support("as_json");
  static const nb::handle number_text = support("number_text");
  PyObject* const object = value.ptr();
  if (value.is_none()) {
    out += "null";
  } else if (PyBool_Check(object)) {
    out += object == Py_True ? "true" : "false";
  } else if (PyUnicode_Check(object)) {
    escaping::append_json_string(out, to_utf8(value));
  } else if (PyLong_Check(object) || PyFloat_Check(object)) {
    append_number(out, own((PyLong_Check(object) ? PyLong_Type : PyFloat_Type).tp_repr(object)));
  } else if (PyDict_Check(object) || PyList_Check(object) || PyTuple_Check(object)) {
    append_items(out, value, deeper(depth));
  } else if (const nb::object number = number_text(value); !number.is_none()) {
    append_number(out, number);
  } else {
    append_json(out, as_json(value), deeper(depth));
  }
}

}  // namespace tympan::runtime
