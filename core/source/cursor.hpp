#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "source/error.hpp"
#include "source/span.hpp"
#include "source/text.hpp"

namespace tympan {

/// From `offset` on, a decoded text runs in step with the source from `origin` on.
struct Anchor {
  std::uint32_t offset;
  std::uint32_t origin;
};

/// A reading position in template text that knows where that text stands in the source.
///
/// The text is the source itself, or something derived from it: an attribute value with its entities
/// decoded (placed by anchors), or a macro's expansion (pinned to the call).
class Cursor {
 public:
  explicit Cursor(std::string_view text, std::span<const Anchor> anchors = {}) : text_(text), anchors_(anchors) {}
  Cursor(std::string_view text, Span pin) : text_(text), pin_(pin) {}

  /// A cursor at `begin` that ends at `end`. Positions keep their meaning.
  [[nodiscard]] Cursor slice(std::size_t begin, std::size_t end) const {
    Cursor part = *this;
    part.text_ = text_.substr(0, end);
    part.seek(begin);
    return part;
  }

  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::string_view rest() const { return text_.substr(position_); }
  [[nodiscard]] std::string_view since(std::size_t begin) const { return text_.substr(begin, position_ - begin); }
  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] bool at_end() const { return position_ == text_.size(); }
  /// The character `ahead` places on, or NUL past the end.
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0';
  }
  [[nodiscard]] bool at(std::string_view token) const {
    return !token.empty() && peek() == token.front() && is_same(rest().substr(0, token.size()), token);
  }
  [[nodiscard]] bool at_word(std::string_view word) const { return at(word) && !is_name_part(peek(word.size())); }
  /// The position of the next line ending, or of the end.
  [[nodiscard]] std::size_t line_end() const;

  void seek(std::size_t position) { position_ = std::min(position, text_.size()); }
  void advance(std::size_t count = 1) { seek(position_ + count); }
  bool accept(std::string_view token) {
    const bool found = at(token);
    if (found) position_ += token.size();
    return found;
  }
  bool accept_word(std::string_view word) { return at_word(word) && accept(word); }
  bool accept_newline() { return accept("\r\n") || accept("\n") || accept("\r"); }
  /// Moves past the next `token`, and says whether there was one. Without one, it moves to the end.
  bool skip_past(std::string_view token) {
    seek(text_.find(token, position_));
    return accept(token);
  }

  template <typename Predicate>
  std::string_view take_while(Predicate matches) {
    const std::size_t begin = position_;
    while (!at_end() && matches(text_[position_])) ++position_;
    return since(begin);
  }
  void skip_blanks() { take_while(is_blank); }
  void skip_space() { take_while(is_space); }

  [[nodiscard]] Span span(std::size_t begin, std::size_t end) const {
    return pin_ ? *pin_ : Span{origin(begin), origin(end)};
  }
  [[nodiscard]] Span span_since(std::size_t begin) const { return span(begin, position_); }
  [[nodiscard]] Span span_of_rest() const { return span(position_, text_.size()); }

  /// Throws a SyntaxError at the current character.
  [[noreturn]] void fail(const std::string& message, std::string hint = {}) const;

 private:
  [[nodiscard]] std::uint32_t origin(std::size_t position) const {
    return anchors_.empty() ? static_cast<std::uint32_t>(position) : anchored_origin(position);
  }
  [[nodiscard]] std::uint32_t anchored_origin(std::size_t position) const;

  std::string_view text_;
  std::size_t position_ = 0;
  std::span<const Anchor> anchors_;
  std::optional<Span> pin_;
};

}  // namespace tympan
