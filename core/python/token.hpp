#pragma once

#include <cstdint>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "source/span.hpp"
#include "source/text.hpp"

namespace tympan::python {

enum class TokenKind : std::uint8_t {
  Name,
  Keyword,
  Number,
  String,     ///< A literal as written, with its prefix and quotes.
  Operator,   ///< Brackets and punctuation too.
  Newline,    ///< Starts a logical line. The text is that line's indentation.
  Text,       ///< A string from the compiler. The text is its value, which the emitter quotes.
  Lookup,     ///< A dotted name or path under a lookup rule. Brackets follow, around its subject if any.
  Intrinsic,  ///< An operation on the running frame (see intrinsic.hpp). Its arguments follow.
  // The parts of an f-string, once it is split.
  StringStart,  ///< The prefix and the opening quotes.
  StringEnd,
  StringText,  ///< As written, with its escapes.
  FieldStart,  ///< The `{`, after which come the tokens of an expression.
  FieldMark,   ///< `!r` or the like, or the `:` before a format.
  FieldEnd,
};

/// How a Lookup token finds its value.
struct LookupRule {
  enum class Kind : std::uint8_t {
    Mapper,  ///< `a.b`: a key or an attribute at each step, and functions are called.
    Path,    ///< `a/b`: a key of a dict or an attribute of anything else, and methods are called.
  };
  Kind kind = Kind::Mapper;
  bool calls = true;           ///< Whether anything is called implicitly.
  bool calls_last = true;      ///< Whether the last step is, too.
  bool names_subject = false;  ///< The subject is the value of the first name, not something to search in.

  [[nodiscard]] char separator() const { return kind == Kind::Path ? '/' : '.'; }
};

struct Token {
  Token() = default;
  Token(TokenKind its_kind, std::string its_text, Span its_span, LookupRule its_rule = {})
      : text(std::move(its_text)), span(its_span), kind(its_kind), rule(its_rule) {}

  std::string text;
  Span span;
  TokenKind kind = TokenKind::Operator;
  LookupRule rule;

  /// Whether this is the given operator or keyword.
  [[nodiscard]] bool is(std::string_view spelling) const {
    return (kind == TokenKind::Operator || kind == TokenKind::Keyword) && is_same(text, spelling);
  }
  [[nodiscard]] bool is_name(std::string_view name) const { return kind == TokenKind::Name && text == name; }
  /// Whether this is `=`, or `+=` or the like.
  [[nodiscard]] bool assigns() const {
    return kind == TokenKind::Operator && text.ends_with('=') && !is_one_of(text, {"==", "!=", "<=", ">=", ":="});
  }
  [[nodiscard]] bool opens() const {
    return is_one_character_of("([{") || kind == TokenKind::StringStart || kind == TokenKind::FieldStart;
  }
  [[nodiscard]] bool closes() const {
    return is_one_character_of(")]}") || kind == TokenKind::StringEnd || kind == TokenKind::FieldEnd;
  }
  /// Whether a space after this would change an f-string.
  [[nodiscard]] bool is_in_string() const {
    return kind == TokenKind::StringStart || (kind >= TokenKind::StringText && kind != TokenKind::FieldStart);
  }
  /// The first name of a Lookup.
  [[nodiscard]] std::string_view first_step() const {
    return std::string_view(text).substr(0, text.find(rule.separator()));
  }

 private:
  [[nodiscard]] bool is_one_character_of(std::string_view set) const {
    return kind == TokenKind::Operator && text.size() == 1 && is_one_of(text[0], set);
  }
};

/// A piece of Python with balanced brackets: an expression, a clause's header or statements.
using Code = std::vector<Token>;

inline void append(Code& code, Code more) {
  if (code.capacity() == 0) {
    code = std::move(more);
  } else {
    code.insert(code.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
  }
}

/// The span of code that is not empty.
inline Span span_of(std::span<const Token> code) { return join(code.front().span, code.back().span); }

}  // namespace tympan::python
