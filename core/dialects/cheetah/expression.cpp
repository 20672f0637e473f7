#include "dialects/cheetah/expression.hpp"

#include <array>

#include "python/quote.hpp"
#include "python/structure.hpp"
#include "source/limits.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::TokenKind;

constexpr bool is_opener(char c) { return c == '{' || c == '(' || c == '['; }
constexpr bool is_closer(char c) { return c == '}' || c == ')' || c == ']'; }

/// Passes `*` or `*interval*`, and gives the seconds that it stands for.
std::optional<std::string> read_cache_mark(Cursor& cursor) {
  if (!cursor.accept("*")) return std::nullopt;
  const std::size_t begin = cursor.position();
  auto seconds = interval_seconds(cursor.take_while([](char c) { return is_name_part(c) || c == '.'; }));
  if (seconds && cursor.accept("*")) return seconds;
  cursor.seek(begin);
  return "None";
}

bool at_assignment(Cursor cursor) {
  if (!is_one_of(cursor.peek(), "+-*/%&|^<>=")) return false;
  return python::scan_token(cursor).assigns();
}

/// `a.b.c` as Python tokens.
void append_plain(Code& code, Cursor names) {
  while (!names.at_end()) {
    const std::size_t begin = names.position();
    if (names.accept(".")) {
      code.emplace_back(TokenKind::Operator, ".", names.span_since(begin));
      continue;
    }
    const std::string_view name = names.take_while(is_name_part);
    code.emplace_back(python::is_keyword(name) ? TokenKind::Keyword : TokenKind::Name, std::string(name),
                      names.span_since(begin));
  }
}

}  // namespace

bool at_unescaped(const Cursor& cursor, std::string_view token) {
  return cursor.at(token) && (cursor.position() == 0 || cursor.text()[cursor.position() - 1] != '\\');
}

std::optional<std::string> interval_seconds(std::string_view interval) {
  Cursor cursor(interval);
  const std::string_view whole = cursor.take_while(is_digit);
  cursor.accept(".");
  const std::string_view fraction = cursor.take_while(is_digit);
  const std::size_t unit = cursor.at_end() ? 1 : std::string_view("smhdw").find(cursor.peek());
  if ((whole.empty() && fraction.empty()) || unit == std::string_view::npos || cursor.rest().size() > 1) {
    return std::nullopt;
  }
  static constexpr std::array<std::string_view, 5> unit_seconds{"1", "60", "3600", "86400", "604800"};
  return concat({whole, ".", fraction, "0 * ", unit_seconds.at(unit)});
}

bool ExpressionReader::at_placeholder() const {
  if (!at_unescaped(cursor_, settings_.placeholder_start)) return false;
  Cursor ahead = cursor_;
  ahead.advance(settings_.placeholder_start.size());
  const bool is_silent = ahead.accept("!");
  read_cache_mark(ahead);
  if (!is_opener(ahead.peek())) return is_name_start(ahead.peek());
  ahead.advance();
  if (!is_silent) return !ahead.at_end() && !is_closer(ahead.peek());
  ahead.skip_blanks();
  return is_name_start(ahead.peek());
}

Placeholder ExpressionReader::placeholder() {
  const std::size_t begin = cursor_.position();
  Placeholder result;
  if (at_variable()) {
    result.value = variable();
    observer_.see_part("code", cursor_.span_since(begin));
  } else {
    cursor_.advance(settings_.placeholder_start.size());
    result.is_silent = cursor_.accept("!");
    result.cache_seconds = read_cache_mark(cursor_);
    if (is_opener(cursor_.peek())) {
      read_enclosed(result);
    } else {
      result.value = variable();
    }
  }
  result.span = cursor_.span_since(begin);
  result.spelling = cursor_.since(begin);
  if (result.value.empty()) throw SyntaxError("this placeholder is empty", result.span);
  return result;
}

bool ExpressionReader::at_leading_name() const {
  if (!is_name_start(cursor_.peek()) || python::at_string(cursor_) || cursor_.at("c'") || cursor_.at("c\""))
    return false;
  Cursor ahead = cursor_;
  if (!ahead.accept_word("not") && !ahead.accept_word("lambda")) return true;
  ahead.skip_blanks();
  return ahead.peek() == '.' || is_closer(ahead.peek());
}

void ExpressionReader::read_enclosed(Placeholder& placeholder) {
  python::Brackets brackets;
  brackets.see(python::scan_token(cursor_));
  cursor_.skip_blanks();
  const std::size_t begin = cursor_.position();
  Code code = at_leading_name() ? variable() : Code{};
  const std::size_t leading = code.size();
  read_to_closer(code, brackets);
  code.pop_back();
  observer_.see_part("enclosed", cursor_.span(begin, cursor_.position() - 1));
  const std::size_t comma = python::find_outer(code, ",");
  const bool keyword_follows = comma + 2 < code.size() && code[comma + 2].is("=");
  if (comma < code.size() && ((comma == leading && leading > 0) || keyword_follows)) {
    placeholder.filter_arguments =
        python::quote(code[comma].span, "_tympan_arguments($0)", python::copy(python::Tokens(code).subspan(comma + 1)));
    code.resize(comma);
  }
  placeholder.value = std::move(code);
}

bool ExpressionReader::at_variable() const {
  return cursor_.at(settings_.placeholder_start) && is_name_start(cursor_.peek(settings_.placeholder_start.size()));
}

Code ExpressionReader::variable() {
  const std::size_t begin = cursor_.position();
  if (at_variable()) cursor_.advance(settings_.placeholder_start.size());
  if (!is_name_start(cursor_.peek())) cursor_.fail("expected a name");
  Code code;
  for (std::size_t steps = 0; is_name_start(cursor_.peek()); ++steps) {
    if (steps == limits::brackets) cursor_.fail("too many calls in one placeholder");
    code = step(std::move(code), begin);
    if (cursor_.peek() == '(') python::append(code, group());
    if (cursor_.peek() == '[') {
      while (cursor_.peek() == '[' || cursor_.peek() == '(') python::append(code, group());
    }
    if (cursor_.peek() == '.' && is_name_start(cursor_.peek(1))) cursor_.advance();
  }
  return code;
}

/// Reads a dotted name, and applies it to `subject` unless that is empty.
Code ExpressionReader::step(Code subject, std::size_t chain_begin) {
  std::size_t begin = cursor_.position();
  const std::size_t first_end = begin + cursor_.take_while(is_name_part).size();
  while (cursor_.peek() == '.' && is_name_start(cursor_.peek(1))) {
    cursor_.advance();
    cursor_.take_while(is_name_part);
  }
  observer_.see_part("name", cursor_.span_since(subject.empty() ? chain_begin : begin));
  if (subject.empty()) {
    const std::string_view dotted = cursor_.since(begin);
    observer_.see_variable(cursor_.peek() == '(' || cursor_.peek() == '[' ? dotted.substr(0, dotted.rfind('.'))
                                                                          : dotted);
  }
  if (!uses_mapper_ || in_loop_target_) {
    if (!subject.empty()) subject.emplace_back(TokenKind::Operator, ".", cursor_.span(begin, begin));
    append_plain(subject, cursor_.slice(begin, cursor_.position()));
    return subject;
  }
  if (subject.empty() && !settings_.use_search_list) {
    append_plain(subject, cursor_.slice(begin, first_end));
    if (first_end == cursor_.position()) return subject;
    begin = first_end + 1;
  }
  const python::LookupRule rule{.calls = calls_, .calls_last = calls_ && cursor_.peek() != '('};
  return python::lookup(cursor_.span_since(chain_begin), cursor_.since(begin), rule, std::move(subject));
}

Code ExpressionReader::expression(Stop stop) {
  const std::size_t begin = cursor_.position();
  Code code;
  code.reserve(4);
  python::Brackets brackets;
  while (!cursor_.at_end() && !is_newline(cursor_.peek()) && !cursor_.at(settings_.directive_end)) {
    if (skip_ignored(false)) continue;
    if (stop == Stop::Colon ? cursor_.peek() == ':' : stop == Stop::Assignment && at_assignment(cursor_)) break;
    read_next(code, brackets);
    read_to_closer(code, brackets);
  }
  observer_.see_part("code", cursor_.span_since(begin));
  return code;
}

Code ExpressionReader::group() {
  Code code{python::scan_token(cursor_)};
  if (++depth_ > limits::brackets) throw SyntaxError("too many nested brackets", code.front().span);
  limits::require_stack(code.front().span);
  python::Brackets brackets;
  brackets.see(code.front());
  read_to_closer(code, brackets);
  --depth_;
  return code;
}

void ExpressionReader::read_to_closer(Code& code, python::Brackets& brackets) {
  const std::size_t begin = cursor_.position();
  try {
    while (brackets.any_open() && !cursor_.at_end()) {
      if (!skip_ignored(true)) read_next(code, brackets);
    }
  } catch (const SyntaxError&) {
    // An unclosed bracket swallows the text after it, which then fails as Python somewhere else.
    if (cursor_.since(begin).find_first_of("\r\n") != std::string_view::npos) brackets.require_closed();
    throw;
  }
  brackets.require_closed();
}

bool ExpressionReader::skip_ignored(bool in_brackets) {
  const std::size_t begin = cursor_.position();
  if (cursor_.peek() == '\\' && is_newline(cursor_.peek(1))) {
    cursor_.advance();
    cursor_.accept_newline();
  } else if (cursor_.peek() == '#' && !at_variable()) {
    cursor_.seek(cursor_.line_end());
  } else {
    cursor_.take_while(in_brackets ? is_space : is_blank);
  }
  return cursor_.position() != begin;
}

bool ExpressionReader::at_keyword_argument() const {
  Cursor ahead = cursor_;
  ahead.advance(settings_.placeholder_start.size());
  ahead.take_while(is_name_part);
  ahead.skip_blanks();
  return ahead.at("=") && !ahead.at("==");
}

/// `$*args` and `$**kwargs`, at the start of an argument.
bool ExpressionReader::read_star_argument(Code& code) {
  Cursor ahead = cursor_;
  const bool starts_argument = !code.empty() && (code.back().is("(") || code.back().is(","));
  if (!starts_argument || !ahead.accept(settings_.placeholder_start) || !ahead.at("*")) return false;
  python::Token stars = python::scan_token(ahead);
  if (!is_name_start(ahead.peek())) return false;
  cursor_ = ahead;
  code.push_back(std::move(stars));
  python::append(code, variable());
  return true;
}

void ExpressionReader::read_next(Code& code, python::Brackets& brackets) {
  if (at_variable()) {
    if (!at_keyword_argument()) {
      python::append(code, variable());
      return;
    }
    const std::size_t begin = cursor_.position();
    cursor_.advance(settings_.placeholder_start.size());
    Cursor name = cursor_;
    observer_.see_variable(name.take_while(is_name_part));
    observer_.see_part("name", name.span_since(begin));
  }
  if (read_star_argument(code)) return;
  if (at_placeholder()) {
    cursor_.fail("this form of placeholder cannot stand inside an expression",
                 "write " + settings_.placeholder_start + "name, with no brackets or marks");
  }
  if (cursor_.at("c'") || cursor_.at("c\"")) {
    python::append(code, interpolated_string());
    return;
  }
  const python::Token& token = code.emplace_back(python_token());
  brackets.see(token);
  if (token.is("for") || token.is("in")) in_loop_target_ = token.is("for");
}

/// Python would take an end token such as `»` for part of the name or number before it.
python::Token ExpressionReader::python_token() {
  Cursor after = cursor_;
  const bool ends_tag = !is_ascii(settings_.directive_end[0]) &&
                        !after.take_while([](char c) { return is_name_part(c) || c == '.'; }).empty() &&
                        after.at(settings_.directive_end);
  Cursor word = cursor_.slice(cursor_.position(), ends_tag ? after.position() : cursor_.text().size());
  python::Token token = python::scan_token(word);
  cursor_.seek(word.position());
  return token;
}

Code ExpressionReader::interpolated_string() {
  cursor_.advance();
  const std::size_t begin = cursor_.position();
  const python::Token literal = python::scan_token(cursor_);
  const bool is_triple = literal.text.size() >= 6 && literal.text[1] == literal.text[0];
  const std::string quotes = literal.text.substr(0, is_triple ? 3 : 1);
  Cursor body = cursor_.slice(begin + quotes.size(), cursor_.position() - quotes.size());
  ExpressionReader inner(body, settings_, observer_);
  inner.depth_ = depth_ + 1;
  Code parts;
  while (!body.at_end()) {
    const std::size_t start = body.position();
    while (!body.at_end() && !inner.at_placeholder()) body.advance();
    // A space keeps a quote at the end of the text apart from the closing ones.
    Code text{{TokenKind::String, concat({quotes, body.since(start), " ", quotes}), literal.span}};
    python::append(parts, python::quote(literal.span, "$0[:-1],", std::move(text)));
    if (!body.at_end())
      python::append(parts, python::quote(literal.span, "_tympan_str(($0)),", inner.placeholder().value));
  }
  return python::quote(literal.span, "''.join([$0])", std::move(parts));
}

}  // namespace tympan::cheetah
