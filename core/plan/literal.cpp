#include "plan/literal.hpp"

#include "source/cursor.hpp"

namespace tympan::plan {

std::optional<Op> classify_number(std::string_view literal) {
  constexpr std::size_t longest_number = 100;
  if (literal.size() > longest_number) return std::nullopt;
  if (std::ranges::all_of(literal, is_digit)) return Op::Integer;
  // The scanner has already put these characters in a valid order.
  if (literal.find_first_not_of("0123456789.eE+-") == std::string_view::npos) return Op::Float;
  return std::nullopt;
}

std::optional<std::string> decode_string(std::string_view literal) {
  Cursor cursor(literal);
  const std::string prefix = to_lower(cursor.take_while(is_letter));
  if (!is_one_of(prefix, {"", "u", "r"})) return std::nullopt;
  const std::size_t quotes = cursor.rest().size() >= 6 && cursor.peek(1) == cursor.peek() ? 3 : 1;
  const std::string_view body = cursor.rest().substr(quotes, cursor.rest().size() - (2 * quotes));
  std::string value;
  for (std::size_t i = 0; i < body.size(); ++i) {
    // CPython changes line endings, and refuses surrogates, whose UTF-8 starts with this byte.
    if (body[i] == '\r' || (body[i] == '\xED' && static_cast<unsigned char>(body[i + 1]) >= 0xA0)) return std::nullopt;
    if (body[i] != '\\' || prefix == "r") {
      value += body[i];
      continue;
    }
    const std::size_t escape = std::string_view("\\'\"nrt").find(body[++i]);
    if (escape == std::string_view::npos) return std::nullopt;
    value += std::string_view("\\'\"\n\r\t")[escape];
  }
  return value;
}

}  // namespace tympan::plan
