#include "writing/large_text.hpp"

#include <algorithm>
#include <span>

#include "platform/system.hpp"

namespace tympan::runtime {
namespace {

/// From this many bytes on, glibc gives a block a mapping of its own, which grows with no copy.
constexpr std::size_t grows_by_remapping = std::size_t{32} << 20;

/// Python keeps a string in the narrowest of four forms that fits. This is the last character of the text's form.
Py_UCS4 form_of(std::uint8_t width, bool is_ascii) {
  if (width == 1) return is_ascii ? 0x7F : 0xFF;
  return width == 2 ? 0xFFFF : 0x10FFFF;
}

/// A writer stays wide after it has taken back the characters that made it so.
bool needs_its_form(const output::TextView& text) {
  if (text.width == 1 && text.is_ascii) return true;
  const Py_UCS4 narrower = form_of(std::max(text.width / 2, 1), text.width == 1);
  return output::with_character_type(text.width, [&]<typename Character>(Character) {
    const std::span characters(static_cast<const Character*>(text.data), text.length);
    return std::ranges::any_of(characters, [&](Character code) { return code > narrower; });
  });
}

void ask_for_huge_pages(nb::handle string) {
  platform::ask_for_huge_pages(PyUnicode_DATA(string.ptr()), (nb::len(string) + 1) * PyUnicode_KIND(string.ptr()));
}

/// A string that starts with `text`. The rest of it is yet to be written.
nb::object new_string(const output::TextView& text, std::size_t length, std::uint8_t width) {
  nb::object string = own(PyUnicode_New(static_cast<Py_ssize_t>(length), form_of(width, text.is_ascii)));
  ask_for_huge_pages(string);
  if (text.length > 0) output::copy_text(text, PyUnicode_DATA(string.ptr()), width);
  return string;
}

}  // namespace

void LargeText::resize(std::size_t length) {
  PyObject* text = text_.release().ptr();
  const int status = PyUnicode_Resize(&text, static_cast<Py_ssize_t>(length));
  text_ = nb::steal(text);
  check(status);
}

LargeText::Room LargeText::reserve(const output::TextView& text, std::size_t capacity, std::uint8_t width) {
  capacity = std::max(capacity, std::min(expected_ + (expected_ / 8), grows_by_remapping / width));
  if (text.width == width && has_form(form_of(width, text.is_ascii))) {
    resize(capacity);
    ask_for_huge_pages(text_);
  } else {
    text_ = new_string(text, capacity, width);
  }
  return {static_cast<char*>(PyUnicode_DATA(text_.ptr())), capacity};
}

nb::object LargeText::copy(const output::TextView& text) const {
  if (!is_used() || text.length < 2 || !needs_its_form(text)) return to_str(text);
  return new_string(text, text.length, text.width);
}

nb::object LargeText::take(const output::TextView& text) {
  if (text.length < 2 || !has_form(form_of(text.width, text.is_ascii)) || !needs_its_form(text)) return copy(text);
  resize(text.length);
  return std::move(text_);
}

}  // namespace tympan::runtime
