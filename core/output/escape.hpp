#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "output/writer.hpp"

namespace tympan::output {

/// What one place in the output does with the characters that are special there.
class Escaping {
 public:
  enum class Action : std::uint8_t {
    Replace,        ///< Write the rule's text.
    Forbid,         ///< Write U+FFFD.
    AfterBrackets,  ///< Write the rule's text after `]]`, and the character itself elsewhere.
    JoinLines,      ///< A newline, which takes the place of a blank line that it would end.
  };

  struct Rule {
    char character;
    std::string_view text{};
    Action action = Action::Replace;
  };

  /// Only `& < > " '`, and with `xml_characters` the controls, can have a rule. All are below this.
  static constexpr unsigned range = 64;

  /// With `xml_characters`, those that XML forbids become U+FFFD.
  constexpr Escaping(std::initializer_list<Rule> rules, bool xml_characters) : xml_characters_(xml_characters) {
    for (unsigned code = 0; xml_characters && code < ' '; ++code) {
      if (code != '\t' && code != '\n' && code != '\r') set({static_cast<char>(code), {}, Action::Forbid});
    }
    for (const Rule& rule : rules) set(rule);
  }

  /// Appends `text` to `writer`, escaped.
  void write(Writer& writer, const TextView& text) const;
  /// The same for ASCII between two fixed texts. It may write nothing, and then says so.
  bool write_between(Writer& writer, const Literal& before, std::string_view ascii, const Literal& after) const;
  /// Appends one byte of UTF-8, where all rules are plain replacements.
  void append(std::string& text, char c) const {
    const auto code = static_cast<unsigned char>(c);
    if (code >= range || entries_.at(code).length == 0) {
      text += c;
    } else {
      text.append(entries_.at(code).text.begin(), entries_.at(code).text.begin() + entries_.at(code).length);
    }
  }

 private:
  struct Entry {
    std::array<std::uint8_t, 6> text{};
    std::uint8_t length = 0;
    Action action = Action::Replace;
  };

  constexpr void set(const Rule& rule) {
    const auto code = static_cast<unsigned char>(rule.character);
    special_ |= std::uint64_t{1} << code;
    Entry& entry = entries_.at(code);
    entry.action = rule.action;
    for (const char c : rule.text) entry.text.at(entry.length++) = static_cast<std::uint8_t>(c);
  }

  template <typename From, typename To>
  void write_as(Writer& writer, const TextView& text) const;
  void write_general(Writer& writer, const TextView& text) const;
  template <typename From, typename To>
  std::size_t write_piece(Writer& writer, const TextView& text) const;
  template <typename From, typename To>
  const From* write_common(const From* in, const From* end, To*& out, const To* start) const;
  template <typename From, typename To>
  bool put(From code, To*& out, const To* start) const;
  void write_rare(Writer& writer, char32_t code) const;

  std::array<Entry, range> entries_{};
  std::uint64_t special_ = 0;
  bool xml_characters_;
};

/// `& < > " '`: safe in HTML text and in quoted attributes.
extern const Escaping html_escaping;
/// `& < >`.
extern const Escaping tags_escaping;

/// The size of `text` less the blanks at its end, which include an escaped CR but no newline.
std::size_t size_without_trailing_blanks(TextView text);

/// Takes back a blank last line, and says so, if a newline stands before it.
bool drop_blank_line(Writer& writer);

}  // namespace tympan::output
