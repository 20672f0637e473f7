#pragma once

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Character classes and string helpers that do not depend on the locale.
namespace tympan {

using NameSet = std::set<std::string, std::less<>>;

/// Lets a map of strings be searched with a view.
struct TextHash : std::hash<std::string_view> {
  using is_transparent = void;
};

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f'; }
constexpr bool is_newline(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_space(char c) { return is_blank(c) || is_newline(c) || c == '\v'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool is_name_start(char c) { return is_letter(c) || c == '_'; }
constexpr bool is_name_part(char c) { return is_name_start(c) || is_digit(c); }
/// False for the continuation bytes of UTF-8.
constexpr bool starts_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Parsers mostly compare short words that differ at once, where a call of `memcmp` or `memchr` would be all the cost.
constexpr bool is_same(std::string_view one, std::string_view other) {
  return one.size() == other.size() && (one.empty() || (one[0] == other[0] && (one.size() == 1 || one == other)));
}
constexpr bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view each) { return is_same(word, each); });
}
constexpr bool is_one_of(char c, std::string_view set) { return std::ranges::find(set, c) != set.end(); }

inline bool is_all_space(std::string_view text) { return std::ranges::all_of(text, is_space); }

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string concat(std::initializer_list<std::string_view> parts);

/// Surrogates are encoded like any other code point, so that every Python string has a UTF-8 form.
void append_utf8(std::string& out, char32_t code);
/// Removes the first character from `text`, which must not be empty, and returns it.
char32_t take_utf8(std::string_view& text);

/// The candidate that `word` is most likely a slip for, or "" if none is close.
std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace tympan
