#include "writing/text_methods.hpp"

#include <algorithm>
#include <array>

#include "writing/output.hpp"

namespace tympan::runtime {
namespace {

using output::Escaping;
using output::TextView;
using output::Writer;

/// Moves the ASCII letters from `First` on to the other case.
template <char First>
bool write_in_case(const TextView& text, PyObject* const* /*arguments*/, Writer& writer, const Escaping* escaping) {
  std::array<char, 256> changed;  // NOLINT(*-member-init): written before it is read
  if (!text.is_ascii || text.length > changed.size()) return false;
  std::transform(static_cast<const char*>(text.data), static_cast<const char*>(text.data) + text.length,
                 changed.begin(), [](char c) { return static_cast<char>(c >= First && c < First + 26 ? c ^ ' ' : c); });
  write_text(writer, output::ascii_view({changed.data(), text.length}), escaping);
  return true;
}

bool write_stripped(const TextView& text, PyObject* const* /*arguments*/, Writer& writer, const Escaping* escaping) {
  std::size_t begin = 0;
  std::size_t end = text.length;
  while (begin < end && Py_UNICODE_ISSPACE(text[begin]) != 0) ++begin;
  while (begin < end && Py_UNICODE_ISSPACE(text[end - 1]) != 0) --end;
  write_text(writer, text.slice(begin, end), escaping);
  return true;
}

/// Starting to escape costs more than a few characters do, so short pieces are put together first.
bool write_joined_ascii(const TextView& separator, std::span<PyObject* const> items, Writer& writer,
                        const Escaping& escaping) {
  std::array<char, 256> joined;  // NOLINT(*-member-init): written before it is read
  std::size_t size = 0;
  const auto add = [&](const TextView& text) {
    if (!text.is_ascii || text.length > joined.size() - size) return false;
    std::copy_n(static_cast<const char*>(text.data), text.length,
                joined.data() + std::exchange(size, size + text.length));
    return true;
  };
  for (PyObject* const& item : items) {
    if ((&item != items.data() && !add(separator)) || !add(view_of(item))) return false;
  }
  escaping.write(writer, output::ascii_view({joined.data(), size}));
  return true;
}

bool write_join(const TextView& text, PyObject* const* arguments, Writer& writer, const Escaping* escaping) {
  PyObject* const items = arguments[0];
  if (!PyList_CheckExact(items) && !PyTuple_CheckExact(items)) return false;
  return write_joined(text, {PySequence_Fast_ITEMS(items), static_cast<std::size_t>(Py_SIZE(items))}, writer, escaping);
}

}  // namespace

bool write_joined(const TextView& separator, std::span<PyObject* const> items, Writer& writer,
                  const Escaping* escaping) {
  if (!std::ranges::all_of(items, [](PyObject* item) { return PyUnicode_CheckExact(item); })) return false;
  if (escaping != nullptr && write_joined_ascii(separator, items, writer, *escaping)) return true;
  for (PyObject* const& item : items) {
    if (&item != items.data()) write_text(writer, separator, escaping);
    write_text(writer, view_of(item), escaping);
  }
  return true;
}

TextMethod text_method_named(std::string_view name, std::size_t count) {
  if (count == 1 && name == "join") return write_join;
  if (count > 0) return nullptr;
  if (name == "upper") return write_in_case<'a'>;
  if (name == "lower") return write_in_case<'A'>;
  return name == "strip" ? write_stripped : nullptr;
}

}  // namespace tympan::runtime
