#include "python/scanner.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "python/structure.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"

namespace tympan::python {
namespace {

constexpr bool is_identifier_part(char c) { return is_name_part(c) || !is_ascii(c); }
constexpr bool is_quote(char c) { return c == '"' || c == '\''; }

bool is_string_prefix(std::string_view word) {
  return word.size() <= 2 &&
         is_one_of(to_lower(word), {"", "r", "u", "b", "f", "br", "rb", "fr", "rf", "ur", "t", "tr", "rt"});
}

bool skip_string(Cursor& cursor, std::size_t depth);

/// Passes a replacement field of an f-string, whose strings may reuse the outer quotes since 3.12.
bool skip_field(Cursor& cursor, std::size_t depth) {
  constexpr std::size_t deepest_field = 4;
  if (depth > deepest_field) return false;
  std::size_t open = 0;
  bool in_format = false;
  do {
    const char c = cursor.peek();
    if (cursor.at_end() || (in_format && open == 1 && is_quote(c))) return false;
    if (is_quote(c)) {
      if (!skip_string(cursor, depth + 1)) return false;
      continue;
    }
    const bool is_code = !in_format || open > 1;
    if (c == '{' || (is_code && (c == '(' || c == '['))) ++open;
    if (c == '}' || (is_code && (c == ')' || c == ']'))) --open;
    if (c == ':' && open == 1) in_format = true;
    cursor.advance();
  } while (open > 0);
  return true;
}

/// Passes the literal that starts here, and says whether it ended.
bool skip_string(Cursor& cursor, std::size_t depth) {
  bool has_fields = cursor.take_while(is_letter).find_first_of("fFtT") != std::string_view::npos;
  const bool triple = cursor.peek(1) == cursor.peek() && cursor.peek(2) == cursor.peek();
  const std::string_view quotes = cursor.rest().substr(0, triple ? 3 : 1);
  cursor.advance(quotes.size());
  while (!cursor.accept(quotes)) {
    if (cursor.at_end() || (!triple && is_newline(cursor.peek()))) return false;
    if (cursor.accept("\\")) {
      if (!cursor.accept_newline() && cursor.peek() != '{') cursor.advance();
    } else if (has_fields && cursor.peek() == '{' && !cursor.accept("{{")) {
      const std::size_t field = cursor.position();
      if (!skip_field(cursor, depth)) {
        cursor.seek(field + 1);
        has_fields = false;
      }
    } else if (!cursor.at(quotes)) {
      cursor.advance();
    }
  }
  return true;
}

void skip_number(Cursor& cursor) {
  const bool is_based = cursor.peek() == '0' && is_one_of(to_lower(cursor.rest().substr(1, 1)), {"x", "o", "b"});
  if (is_based) {
    cursor.take_while(is_name_part);
    return;
  }
  const auto skip_digits = [&] { cursor.take_while([](char c) { return is_digit(c) || c == '_'; }); };
  skip_digits();
  if (cursor.accept(".")) skip_digits();
  const std::size_t sign = cursor.peek(1) == '+' || cursor.peek(1) == '-' ? 1 : 0;
  if (to_lower(cursor.peek()) == 'e' && is_digit(cursor.peek(1 + sign))) {
    cursor.advance(1 + sign);
    skip_digits();
  }
  if (to_lower(cursor.peek()) == 'j' || to_lower(cursor.peek()) == 'l') cursor.advance();
}

void skip_operator(Cursor& cursor) {
  static constexpr auto long_operators = std::to_array<std::string_view>(
      {"**=", "//=", ">>=", "<<=", "...", "==", "!=", "<>", "<=", ">=", "**", "//", "<<",
       ">>",  "+=",  "-=",  "*=",  "/=",  "%=", "&=", "|=", "^=", "@=", "->", ":="});
  if (!is_one_of(cursor.peek(), "()[]{},;`~")) {
    if (std::ranges::any_of(long_operators, [&](std::string_view text) { return cursor.accept(text); })) return;
    if (!is_one_of(cursor.peek(), "+-*/%&|^@<>=.:")) {
      if (cursor.peek() < ' ') cursor.fail("a control character cannot stand in Python code");
      cursor.fail(concat({"'", cursor.rest().substr(0, 1), "' cannot stand here in Python code"}));
    }
  }
  cursor.advance();
}

/// Passes blanks, a comment, or a backslash with its line break. Says whether there was any.
bool skip_ignored(Cursor& cursor) {
  const std::size_t begin = cursor.position();
  if (cursor.peek() == '#') {
    cursor.seek(cursor.line_end());
  } else if (cursor.peek() == '\\' && is_newline(cursor.peek(1))) {
    cursor.advance();
    cursor.accept_newline();
  } else {
    cursor.skip_blanks();
  }
  return cursor.position() != begin;
}

/// Tabs stop every eight columns, as in Python 2.
std::size_t width_of(std::string_view indentation) {
  std::size_t width = 0;
  for (const char c : indentation) {
    if (c != '\f') width = c == '\t' ? ((width / 8) + 1) * 8 : width + 1;
  }
  return width;
}

/// Removes the shared indentation. If the code began on the cursor's line and that line opens a suite,
/// lines that would be flush with it become the suite.
void dedent(Code& code, bool began_inline) {
  const auto is_line_start = [](const Token& token) { return token.kind == TokenKind::Newline; };
  const auto second = std::ranges::find_if(code.begin() + 1, code.end(), is_line_start);
  std::size_t shared = began_inline ? std::numeric_limits<std::size_t>::max() : code.front().text.size();
  for (auto token = second; token != code.end(); ++token) {
    if (is_line_start(*token)) shared = std::min(shared, token->text.size());
  }
  const bool needs_suite = second != code.end() && (second - 1)->is(":") && second->text.size() == shared;
  for (auto token = second; token != code.end(); ++token) {
    if (is_line_start(*token)) token->text.resize(token->text.size() - shared + (needs_suite ? 1 : 0), ' ');
  }
  code.erase(code.begin());
}

/// Refuses the faults that `dedent` would hide.
void check_indentation(const Code& code) {
  const std::size_t first = code.front().text.size();
  for (std::size_t i = 1; i < code.size(); ++i) {
    if (code[i].kind != TokenKind::Newline) continue;
    if (code[i].text.size() < first) throw SyntaxError("this line is indented less than the first", code[i].span);
    if (code[i].text.size() == first && code[i - 1].is(":"))
      throw SyntaxError("expected an indented block", code[i].span);
  }
}

struct Lines {
  Code code;  ///< Each line starts with its Newline token, the first one too.
  bool began_inline;
};

Lines scan_lines(Cursor cursor) {
  Code code;
  Brackets brackets;
  bool began_inline = true;
  bool at_line_start = true;
  std::string_view indentation;
  while (!cursor.at_end()) {
    if (skip_ignored(cursor)) continue;
    if (cursor.accept_newline()) {
      began_inline = began_inline && !code.empty();
      at_line_start = !brackets.any_open();
      indentation = cursor.take_while(is_blank);
      continue;
    }
    Token token = scan_token(cursor);
    if (std::exchange(at_line_start, false)) {
      code.emplace_back(TokenKind::Newline, std::string(width_of(indentation), ' '), token.span);
    }
    brackets.see(code.emplace_back(std::move(token)));
  }
  brackets.require_closed();
  return {std::move(code), began_inline};
}

}  // namespace

bool is_keyword(std::string_view word) {
  static constexpr auto keywords = std::to_array<std::string_view>(
      {"False", "None",     "True",  "and",    "as",   "assert", "async",  "await",    "break",
       "class", "continue", "def",   "del",    "elif", "else",   "except", "finally",  "for",
       "from",  "global",   "if",    "import", "in",   "is",     "lambda", "nonlocal", "not",
       "or",    "pass",     "raise", "return", "try",  "while",  "with",   "yield"});
  return std::ranges::any_of(keywords, [&](std::string_view each) { return is_same(word, each); });
}

bool is_identifier(std::string_view word) {
  return !word.empty() && !is_digit(word.front()) && std::ranges::all_of(word, is_identifier_part) && !is_keyword(word);
}

bool at_string(const Cursor& cursor) {
  std::size_t letters = 0;
  while (letters < 2 && is_letter(cursor.peek(letters))) ++letters;
  return is_quote(cursor.peek(letters)) && is_string_prefix(cursor.rest().substr(0, letters));
}

Token scan_token(Cursor& cursor) {
  const std::size_t begin = cursor.position();
  TokenKind kind = TokenKind::Operator;
  if (at_string(cursor)) {
    kind = TokenKind::String;
    if (!skip_string(cursor, 0)) throw SyntaxError("this string is never closed", cursor.span(begin, begin + 1));
    if (cursor.since(begin).find('\0') != std::string_view::npos) {
      throw SyntaxError("a NUL character cannot stand in Python code", cursor.span_since(begin), "write \\0");
    }
  } else if (is_digit(cursor.peek()) || (cursor.peek() == '.' && is_digit(cursor.peek(1)))) {
    kind = TokenKind::Number;
    skip_number(cursor);
  } else if (is_identifier_part(cursor.peek())) {
    kind = is_keyword(cursor.take_while(is_identifier_part)) ? TokenKind::Keyword : TokenKind::Name;
  } else {
    skip_operator(cursor);
  }
  const Span span = cursor.span_since(begin);
  limits::Budget::spend(1, span);
  return {kind, std::string(cursor.since(begin)), span};
}

void Brackets::see(const Token& token) {
  if (token.opens()) {
    if (open_.size() == limits::brackets) throw SyntaxError("too many nested brackets", token.span);
    open_.push_back({token.text[0], token.span});
  } else if (token.closes()) {
    if (open_.empty()) throw SyntaxError("'" + token.text + "' closes nothing", token.span);
    const char opener = open_.back().bracket;
    if (std::string_view("([{").find(opener) != std::string_view(")]}").find(token.text[0])) {
      throw SyntaxError("'" + token.text + "' does not match the open '" + opener + "'", token.span);
    }
    open_.pop_back();
  }
}

void Brackets::require_closed() const {
  if (any_open()) throw SyntaxError(std::string("'") + open_.back().bracket + "' is never closed", open_.back().span);
}

Code scan_expression(Cursor cursor) {
  Code code;
  code.reserve(3);
  Brackets brackets;
  while (!cursor.at_end()) {
    if (skip_ignored(cursor) || cursor.accept_newline()) continue;
    brackets.see(code.emplace_back(scan_token(cursor)));
  }
  brackets.require_closed();
  return code;
}

Code scan_block(Cursor cursor) {
  Lines lines = scan_lines(cursor);
  if (!lines.code.empty()) dedent(lines.code, lines.began_inline);
  return std::move(lines.code);
}

Code scan_complete_block(Cursor cursor) {
  auto [code, began_inline] = scan_lines(cursor);
  if (code.empty()) return {};
  if (!began_inline) check_indentation(code);
  dedent(code, began_inline);
  if (continues_statement(code.front())) {
    throw SyntaxError("'" + code.front().text + "' has no statement to belong to", code.front().span);
  }
  // CPython blames the statement after an unfinished one, so that must not be the template's next.
  const Span end = code.back().span;
  append(code, {{TokenKind::Newline, "", end}, {TokenKind::Keyword, "pass", end}});
  return std::move(code);
}

}  // namespace tympan::python
