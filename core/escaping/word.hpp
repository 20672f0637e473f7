#pragma once

#include <cstdint>
#include <string_view>

#include "names/name.hpp"

namespace tympan::escaping {

/// A name that is being read, such as a tag's. It keeps only as much as starts one of the names that matter to
/// escaping, so it takes three bytes, and data cannot make ever new contexts.
class Word {
 public:
  Word() = default;
  /// The word of a whole name, in lower case.
  static Word of(std::string_view name);
  /// The word of an attribute's name, as a browser will take it.
  static Word of_attribute(const xml::Name& name);

  void add(char c);
  /// Makes this a word that is none of the known ones, whatever follows.
  void spoil() { is_longer_ = true; }

  [[nodiscard]] bool empty() const { return length_ == 0 && !is_longer_; }
  /// The whole word, or "" if no known name starts with it.
  [[nodiscard]] std::string_view text() const { return is_longer_ ? std::string_view() : known_start(); }
  /// As much of its start as some known name has too.
  [[nodiscard]] std::string_view known_start() const;

  friend bool operator==(const Word&, const Word&) = default;

 private:
  std::uint8_t first_ = 0;  // The first known name with this start.
  std::uint8_t length_ = 0;
  bool is_longer_ = false;
};

}  // namespace tympan::escaping
