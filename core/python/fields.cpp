#include "python/fields.hpp"

#include <algorithm>
#include <array>

#include "python/scanner.hpp"
#include "python/structure.hpp"

namespace tympan::python {
namespace {

/// Its steps say whether they found what Python's grammar asks for.
class Splitter {
 public:
  Splitter(const Cursor& literal, Code& out) : cursor_(literal), out_(out) {}

  bool split() {
    is_raw_ = cursor_.take_while(is_letter).find_first_of("rR") != std::string_view::npos;
    const bool is_triple = cursor_.rest().size() >= 6 && cursor_.peek(1) == cursor_.peek();
    quotes_ = cursor_.rest().substr(0, is_triple ? 3 : 1);
    cursor_.advance(quotes_.size());
    add(TokenKind::StringStart, 0);
    const Cursor whole = cursor_;
    const std::size_t end = whole.text().size() - quotes_.size();
    cursor_ = whole.slice(whole.position(), end);
    if (!pieces(false) || !cursor_.at_end()) return false;
    cursor_ = whole;
    cursor_.seek(whole.text().size());
    add(TokenKind::StringEnd, end);
    return true;
  }

 private:
  void add(TokenKind kind, std::size_t begin) {
    if (cursor_.position() > begin)
      out_.emplace_back(kind, std::string(cursor_.since(begin)), cursor_.span_since(begin));
  }

  bool accept_as(TokenKind kind, std::string_view text) {
    const std::size_t begin = cursor_.position();
    if (!cursor_.accept(text)) return false;
    add(kind, begin);
    return true;
  }

  /// Text and fields, up to the end or a closing brace.
  bool pieces(bool in_format) {
    for (text(in_format); cursor_.at("{"); text(in_format)) {
      // Before Python 3.12, a format's own fields can have no fields in their formats.
      if (++depth_ > 2 || !field()) return false;
      --depth_;
    }
    return true;
  }

  void text(bool in_format) {
    const std::size_t begin = cursor_.position();
    while (!cursor_.at_end()) {
      if (!in_format && (cursor_.accept("{{") || cursor_.accept("}}"))) continue;
      if (cursor_.at("{") || cursor_.at("}")) break;
      if (!is_raw_ && cursor_.accept("\\N{")) cursor_.take_while([](char c) { return c != '}'; });
      if (!cursor_.accept("\\\\")) cursor_.advance();
    }
    add(TokenKind::StringText, begin);
  }

  bool field() {
    const std::size_t opening = out_.size();
    accept_as(TokenKind::FieldStart, "{");
    const std::size_t begin = cursor_.position();
    if (!expression()) return false;
    const bool shows_code = cursor_.accept("=");
    cursor_.skip_space();
    const Token code{TokenKind::StringText, std::string(cursor_.since(begin)), cursor_.span_since(begin)};
    const std::array conversions{"!r", "!s", "!a"};
    const bool converts =
        std::ranges::any_of(conversions, [&](auto each) { return accept_as(TokenKind::FieldMark, each); });
    if (shows_code) {
      // `{x=}` is `x={x!r}`. It is spelled out, because the tokens will lose their spacing.
      if (code.text.find_first_of("{}\\\r\n#") != std::string::npos || code.text.find(quotes_[0]) != std::string::npos)
        return false;
      out_.insert(out_.begin() + static_cast<std::ptrdiff_t>(opening), code);
      if (!converts && !cursor_.at(":")) out_.emplace_back(TokenKind::FieldMark, "!r", code.span);
    }
    if (accept_as(TokenKind::FieldMark, ":") && !pieces(true)) return false;
    return accept_as(TokenKind::FieldEnd, "}");
  }

  bool expression() {
    Brackets brackets;
    for (cursor_.skip_space(); !cursor_.at_end(); cursor_.skip_space()) {
      const bool ends =
          cursor_.at(":") || cursor_.at("}") || ((cursor_.at("!") || cursor_.at("=")) && cursor_.peek(1) != '=');
      if (ends && !brackets.any_open()) return true;
      brackets.see(out_.emplace_back(scan_token(cursor_)));
    }
    return false;
  }

  Cursor cursor_;
  Code& out_;
  std::string_view quotes_;
  bool is_raw_ = false;
  std::size_t depth_ = 0;
};

Code split(const Token& literal) {
  const std::array anchors{Anchor{0, literal.span.begin}};
  const bool is_as_written = literal.span.end - literal.span.begin == literal.text.size();
  Code tokens;
  try {
    if (!Splitter(is_as_written ? Cursor(literal.text, anchors) : Cursor(literal.text, literal.span), tokens).split())
      return {literal};
  } catch (const SyntaxError&) {
    return {literal};  // CPython will say what is wrong.
  }
  split_fields(tokens);
  return tokens;
}

}  // namespace

void split_fields(Code& code) {
  if (std::ranges::none_of(code, is_formatted)) return;
  Code result;
  for (Token& token : code) {
    if (is_formatted(token)) {
      append(result, split(token));
    } else {
      result.push_back(std::move(token));
    }
  }
  code = std::move(result);
}

}  // namespace tympan::python
