#include "writing/formats.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "source/text.hpp"
#include "writing/output.hpp"

namespace tympan::runtime {
namespace {

constexpr std::size_t most_places = 20;
constexpr double largest_float = 1e30;
/// Room for the digits of the largest number that is taken, with its separators.
using Digits = std::array<char, 96>;

char accept_any(Cursor& cursor, std::string_view choices) {
  const char found = cursor.peek();
  if (cursor.at_end() || choices.find(found) == std::string_view::npos) return 0;
  cursor.advance();
  return found;
}

std::size_t two_digits(Cursor& cursor) {
  std::size_t number = 0;
  for (int digits = 0; digits < 2 && is_digit(cursor.peek()); ++digits, cursor.advance()) {
    number = (number * 10) + static_cast<std::size_t>(cursor.peek() - '0');
  }
  return number;
}

/// The magnitude times 10 to the `places`, rounded as Python does, where that needs only 64 bits.
std::optional<std::uint64_t> scaled(double magnitude, std::size_t places) {
  constexpr std::array<std::uint64_t, 5> fives{1, 5, 25, 125, 625};
  constexpr std::uint64_t leading_one = std::uint64_t{1} << 52;
  const auto bits = std::bit_cast<std::uint64_t>(magnitude);
  const auto shift = 1075 - static_cast<std::int64_t>((bits >> 52) + places);
  if (places >= fives.size() || shift < 1) return std::nullopt;
  if (shift > 63) return 0;
  const std::uint64_t exact = ((bits % leading_one) + leading_one) * fives.at(places);
  const std::uint64_t half = std::uint64_t{1} << (shift - 1);
  // A tie goes to the even neighbour.
  return (exact + half - 1 + ((exact >> shift) & 1U)) >> shift;
}

/// These two write backwards from `end`, and give the first character.
char* put_scaled(char* end, std::uint64_t number, std::size_t places, char separator) {
  const auto put_digit = [&] {
    *--end = static_cast<char>('0' + (number % 10));
    number /= 10;
  };
  for (std::size_t i = 0; i < places; ++i) put_digit();
  if (places > 0) *--end = '.';
  put_digit();
  unsigned count = 0;
  while (number > 0) {
    if (separator != 0 && ++count % 3 == 0) *--end = separator;
    put_digit();
  }
  return end;
}

char* put_fixed(char* end, double magnitude, std::size_t places, char separator) {
  if (const std::optional<std::uint64_t> number = scaled(magnitude, places))
    return put_scaled(end, *number, places, separator);
  Digits plain{};
  const char* last = std::to_chars(plain.data(), plain.data() + plain.size(), magnitude, std::chars_format::fixed,
                                   static_cast<int>(places))
                         .ptr;
  for (std::size_t i = 0; i < (places > 0 ? places + 1 : 0); ++i) *--end = *--last;
  for (unsigned count = 0; last != plain.data(); ++count) {
    if (separator != 0 && count > 0 && count % 3 == 0) *--end = separator;
    *--end = *--last;
  }
  return end;
}

template <typename Write>
void write_aligned(output::Writer& writer, const FormatSpec& spec, char align, std::size_t length, const Write& write) {
  const std::size_t padding = spec.width - std::min(spec.width, length);
  const std::size_t centred = align == '^' ? padding / 2 : padding;
  const std::size_t before = align == '<' ? 0 : centred;
  for (std::size_t i = 0; i < before; ++i) writer.write_character(spec.fill);
  write();
  for (std::size_t i = before; i < padding; ++i) writer.write_character(spec.fill);
}

void write_number(output::Writer& writer, const FormatSpec& spec, PyObject* value) {
  Digits digits;  // NOLINT(*-member-init): written before it is read
  char* const end = digits.data() + digits.size();
  char* begin = end;
  std::int64_t integer = 0;
  const bool is_integer = read_integer(value, integer);
  const double real = is_integer ? static_cast<double>(integer) : PyFloat_AS_DOUBLE(value);
  if (spec.type == '%') *--begin = '%';
  if (spec.type == 'f' || spec.type == '%') {
    begin =
        put_fixed(begin, std::fabs(spec.type == '%' ? real * 100 : real), spec.precision.value_or(6), spec.separator);
  } else {
    const auto bits = static_cast<std::uint64_t>(integer);
    begin = put_scaled(begin, integer < 0 ? 0 - bits : bits, 0, spec.separator);
  }
  const char sign = std::signbit(real) ? '-' : spec.sign;
  if (sign != 0) *--begin = sign;
  std::string_view text(begin, end);
  const std::size_t length = text.size();
  if (sign != 0 && spec.align == '=') {
    writer.write_character(sign);
    text.remove_prefix(1);
  }
  write_aligned(writer, spec, spec.align, length, [&] { writer.write_ascii(text); });
}

}  // namespace

std::optional<FormatSpec> FormatSpec::parse(std::string_view text) {
  FormatSpec spec;
  Cursor cursor(text);
  // The fill is never escaped.
  const bool has_fill = text.size() > 1 && std::string_view("<>^=").find(text[1]) != std::string_view::npos;
  if (has_fill) spec.fill = accept_any(cursor, " 0.*_-");
  spec.align = accept_any(cursor, "<>^=");
  spec.sign = accept_any(cursor, "+ ");
  if (spec.align == 0 && cursor.accept("0")) spec.fill = '0', spec.align = '=';
  if (cursor.at("0")) return std::nullopt;
  spec.width = two_digits(cursor);
  spec.separator = accept_any(cursor, ",_");
  if (is_digit(cursor.peek(1)) && cursor.accept(".")) spec.precision = two_digits(cursor);
  spec.type = accept_any(cursor, "sdf%");
  // Zeros before a number are grouped like its digits.
  const bool groups_zeros = spec.fill == '0' && spec.separator != 0;
  return cursor.at_end() && spec.fill != 0 && !groups_zeros ? std::optional(spec) : std::nullopt;
}

std::optional<FormatSpec> FormatSpec::parse_percent(Cursor& cursor) {
  FormatSpec spec{.align = cursor.accept("-") ? '<' : '>'};
  spec.sign = accept_any(cursor, "+ ");
  const bool has_zeros = cursor.accept("0");
  if (cursor.at("0")) return std::nullopt;
  spec.width = two_digits(cursor);
  if (cursor.accept(".")) spec.precision = two_digits(cursor);
  spec.type = accept_any(cursor, "sdif");
  if (spec.type == 0) return std::nullopt;
  if (spec.type == 'i') spec.type = 'd';
  if (has_zeros && spec.align == '>' && spec.type != 's') spec.fill = '0', spec.align = '=';
  // Unlike the `s` of `format`, this one takes numbers too.
  if (spec.type == 's' && spec.width == 0 && !spec.precision) return FormatSpec();
  return spec;
}

bool FormatSpec::takes(PyObject* value) const {
  if (PyUnicode_CheckExact(value)) return (type == 0 || type == 's') && sign == 0 && separator == 0 && align != '=';
  const bool is_fixed = (type == 'f' || type == '%') && precision <= most_places;
  if (std::int64_t integer = 0; read_integer(value, integer))
    return is_fixed || ((type == 0 || type == 'd') && !precision);
  if (!PyFloat_CheckExact(value)) return false;
  if (is_fixed) return std::fabs(PyFloat_AS_DOUBLE(value)) < largest_float;
  return type == 0 && sign == 0 && separator == 0 && width == 0 && !precision;
}

void FormatSpec::write(output::Writer& writer, PyObject* value, const output::Escaping* escaping) const {
  if (type == 0 && sign == 0 && separator == 0 && width == 0 && !precision) {
    write_plain(writer, value, escaping);
  } else if (PyUnicode_CheckExact(value)) {
    output::TextView text = view_of(value);
    text.length = std::min(text.length, precision.value_or(text.length));
    write_aligned(writer, *this, align == 0 ? '<' : align, text.length, [&] { write_text(writer, text, escaping); });
  } else {
    write_number(writer, *this, value);
  }
}

FixedText::FixedText(std::string_view utf8) : text_(utf8) {
  const output::TextView text = text_.view();
  for (std::size_t i = 0; i < text.length; ++i) {
    const char32_t code = text[i];
    may_be_special_ = may_be_special_ || code < ' ' || code >= 0xD800 ||
                      std::u32string_view(U"&<>\"'").find(code) != std::u32string_view::npos;
  }
}

}  // namespace tympan::runtime
