#include "syntax/literal.hpp"

#include <array>
#include <charconv>

#include "source/cursor.hpp"

namespace tympan::syntax {
namespace {

/// Appends the character that `\x`, `\u` or `\U` gives, and says whether all its digits were there.
bool append_hexadecimal(std::string& value, Cursor& cursor, std::size_t count) {
  const std::string_view digits = cursor.rest().substr(0, count);
  std::uint32_t code = 0;
  const char* const end = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr;
  if (digits.size() != count || end != digits.data() + count || code > 0x10FFFF) return false;
  append_utf8(value, code);
  cursor.advance(count);
  return true;
}

}  // namespace

Kind classify_number(std::string_view literal) {
  constexpr std::size_t longest_number = 100;
  if (literal.size() > longest_number) return Kind::Literal;
  if (std::ranges::all_of(literal, is_digit)) return Kind::Integer;
  // The scanner has already put these characters in a valid order.
  return literal.find_first_not_of("0123456789.eE+-") == std::string_view::npos ? Kind::Float : Kind::Literal;
}

std::optional<std::string> decode_string(std::string_view literal) {
  Cursor cursor(literal);
  const std::string prefix = to_lower(cursor.take_while(is_letter));
  if (!is_one_of(prefix, {"", "u", "r"})) return std::nullopt;
  const std::size_t quotes = cursor.rest().size() >= 6 && cursor.peek(1) == cursor.peek() ? 3 : 1;
  return decode_characters(cursor.rest().substr(quotes, cursor.rest().size() - (2 * quotes)), prefix == "r");
}

std::optional<std::string> decode_characters(std::string_view characters, bool is_raw) {
  std::string value;
  for (Cursor cursor(characters); !cursor.at_end();) {
    const char c = cursor.peek();
    // CPython changes line endings, and refuses surrogates, whose UTF-8 starts with this byte.
    if (c == '\r' || (c == '\xED' && static_cast<unsigned char>(cursor.peek(1)) >= 0xA0)) return std::nullopt;
    cursor.advance();
    if (c != '\\' || is_raw) {
      value += c;
      continue;
    }
    const std::size_t simple = std::string_view("\\'\"nrt").find(cursor.peek());
    const std::size_t numeric = std::string_view("xuU").find(cursor.peek());
    cursor.advance();
    if (simple != std::string_view::npos) {
      value += std::string_view("\\'\"\n\r\t")[simple];
    } else if (numeric == std::string_view::npos || !append_hexadecimal(value, cursor, std::size_t{2} << numeric)) {
      return std::nullopt;
    }
  }
  return value;
}

bool is_stable_name(std::string_view name) {
  // The everyday letters of Latin, Greek, Cyrillic, Japanese, Chinese and Korean.
  static constexpr auto letters = std::to_array<std::pair<char32_t, char32_t>>({{0, 0x7F},
                                                                                {0xC0, 0xD6},
                                                                                {0xD8, 0xF6},
                                                                                {0xF8, 0x131},
                                                                                {0x141, 0x148},
                                                                                {0x14A, 0x17E},
                                                                                {0x3A3, 0x3CE},
                                                                                {0x400, 0x481},
                                                                                {0x3041, 0x3096},
                                                                                {0x30A1, 0x30FA},
                                                                                {0x4E00, 0x9FA5},
                                                                                {0xAC00, 0xD7A3}});
  if (name == "__debug__") return false;
  while (!name.empty()) {
    const char32_t code = take_utf8(name);
    if (std::ranges::none_of(letters, [&](auto range) { return code >= range.first && code <= range.second; }))
      return false;
  }
  return true;
}

}  // namespace tympan::syntax
