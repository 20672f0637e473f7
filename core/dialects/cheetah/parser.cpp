#include "dialects/cheetah/parser.hpp"

#include <algorithm>

#include "python/structure.hpp"
#include "source/budget.hpp"
#include "source/limits.hpp"
#include "source/recovery.hpp"

namespace tympan::cheetah {
namespace {

using python::Code;
using python::quote;

void erase_escapes(std::string& text, std::string_view token) {
  if (token.empty()) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\' || text.compare(i + 1, token.size(), token) != 0) text[kept++] = text[i];
  }
  text.resize(kept);
}

bool has_indent_directive(Cursor cursor) {
  do {
    cursor.skip_blanks();
    if (cursor.at_word("#indent")) return true;
    cursor.seek(cursor.line_end());
  } while (cursor.accept_newline());
  return false;
}

bool is_line_start(const python::Token& token) { return token.kind == python::TokenKind::Newline; }

/// Lines that each start with a Newline, as a block of their own.
Code dedented(Code lines) {
  const std::size_t margin = lines.front().text.size();
  lines.erase(lines.begin());
  for (python::Token& token : lines) {
    if (is_line_start(token)) token.text.erase(0, margin);
  }
  return lines;
}

ir::Node unless_missing(Span span, ir::Node attempt, ir::Block fallback) {
  ir::Node node = ir::compound(span, quote(span, "try"), ir::block_of(std::move(attempt)));
  ir::add_clause(node, quote(span, "except _tympan_NotFound"), std::move(fallback));
  return node;
}

}  // namespace

ir::Module parse(const Source& source, const ParseOptions& options, Host& host) {
  return Parser(source, options, host).parse();
}

Parser::Parser(const Source& source, const ParseOptions& options, Host& host)
    : source_(source),
      options_(options),
      host_(host),
      cursor_(source.text()),
      macros_(options.macros.begin(), options.macros.end()),
      uses_indent_(source.text().find("#indent") != std::string_view::npos && has_indent_directive(cursor_)) {
  configure(options.settings);
  methods_.push_back({.name = settings_.main_method, .catches_errors = settings_.use_error_catcher});
}

ir::Module Parser::parse() {
  content();
  require_closed(0);
  return finish_module();
}

void Parser::content() {
  const bool recovers = Recovery::is_on();
  while (!cursor_.at_end() && !at_breakpoint_) {
    limits::Budget::spend(1, cursor_.span_since(cursor_.position()));
    if (!indent_line() && !(recovers ? recovering_construct() : construct())) text();
  }
}

/// Reads other text in place, such as a one-line body or a macro's expansion.
void Parser::content_of(Cursor text) {
  const Span start = text.span_since(text.position());
  limits::require_stack(start);
  // This text has been read or made once already, so nesting multiplies the work.
  constexpr std::size_t bytes_per_token = 16;
  limits::Budget::spend(text.rest().size() / bytes_per_token, start);
  const Cursor resume = std::exchange(cursor_, text);
  const std::size_t outer_depth = std::exchange(outer_depth_, builder_.depth());
  content();
  require_closed(std::exchange(outer_depth_, outer_depth));
  cursor_ = resume;
}

/// Reads whatever is at the cursor, unless it is text.
bool Parser::construct() {
  if (at_unescaped(cursor_, settings_.comment_start)) {
    line_comment();
  } else if (at_unescaped(cursor_, settings_.block_comment_start)) {
    block_comment();
  } else if (reader().at_placeholder()) {
    placeholder();
  } else if (const std::optional<Tag> tag = tag_at(cursor_)) {
    directive(*tag);
  } else if (at_unescaped(cursor_, settings_.code_start)) {
    python_tag();
  } else if (at_line_slurp()) {
    slurp_directive({.starts_line = starts_line()});
  } else if (at_unicode_line()) {
    skip_line();
  } else {
    return false;
  }
  return true;
}

bool Parser::at_construct() {
  return at_unescaped(cursor_, settings_.comment_start) || at_unescaped(cursor_, settings_.block_comment_start) ||
         reader().at_placeholder() || tag_at(cursor_) || at_unescaped(cursor_, settings_.code_start) ||
         at_line_slurp() || at_unicode_line();
}

bool Parser::at_line_slurp() const {
  if (!at_unescaped(cursor_, settings_.line_slurp)) return false;
  Cursor ahead = cursor_;
  ahead.advance(settings_.line_slurp.size());
  ahead.skip_blanks();
  return is_newline(ahead.peek());
}

void Parser::text() {
  const std::size_t begin = cursor_.position();
  const auto is_plain = [this](char c) { return !may_start_construct_[static_cast<unsigned char>(c)]; };
  while (!cursor_.at_end()) {
    note_slip();
    if (uses_indent_ && cursor_.accept_newline()) break;
    cursor_.advance();
    cursor_.take_while(is_plain);
    if (at_construct()) break;
  }
  std::string_view text = cursor_.since(begin);
  std::string unescaped;
  if (text.find('\\') != std::string::npos) {
    unescaped = text;
    erase_escapes(unescaped, settings_.placeholder_start);
    erase_escapes(unescaped, settings_.directive_start);
    text = unescaped;
  }
  builder_.add_text(text, cursor_.span_since(begin));
}

void Parser::line_comment() {
  const bool fills_line = starts_line();
  if (fills_line) builder_.drop_indentation();
  const std::size_t begin = cursor_.position() + settings_.comment_start.size();
  cursor_.seek(std::max(begin, cursor_.line_end()));
  module_.comments.push_back({cursor_.span_since(begin), std::string(cursor_.since(begin))});
  note_comment(cursor_.since(begin));
  if (fills_line) cursor_.accept_newline();
}

void Parser::block_comment() {
  const bool started_line = starts_line();
  const std::size_t begin = cursor_.position();
  cursor_.advance(settings_.block_comment_start.size());
  const std::size_t body = cursor_.position();
  std::string_view comment;
  std::size_t open = 1;
  while (open > 0 && !cursor_.at_end()) {
    comment = cursor_.since(body);
    if (at_unescaped(cursor_, settings_.block_comment_start)) {
      cursor_.advance(settings_.block_comment_start.size());
      ++open;
    } else if (at_unescaped(cursor_, settings_.block_comment_end)) {
      cursor_.advance(settings_.block_comment_end.size());
      --open;
    } else {
      cursor_.advance();
    }
  }
  module_.comments.push_back({cursor_.span_since(begin), std::string(comment)});
  if (open > 0) {
    warn(
        Warning::Kind::TextAsCode, "this comment is never closed, so it hides the rest of the file",
        cursor_.span(begin, body),
        concat({"add '", settings_.block_comment_end, "', or for text write '\\", settings_.block_comment_start, "'"}));
  }
  if (settings_.gobble_around_block_comments && !cursor_.at_end()) {
    Cursor ahead = cursor_;
    ahead.skip_blanks();
    if (ahead.at_end() || is_newline(ahead.peek())) {
      cursor_ = ahead;
      if (started_line) cursor_.accept_newline();
    }
    if (started_line && (cursor_.at_end() || crossed_line(begin))) builder_.drop_indentation();
  }
  note_comment(comment);
}

/// In CT3 an ordinary comment keeps the blanks before it from a later directive. A bar or a doc comment does not.
void Parser::note_comment(std::string_view comment) {
  Cursor start(comment);
  const std::string_view label = start.take_while([](char c) { return is_name_part(c) || c == '-'; });
  const bool is_documentation =
      (start.peek() == '@' && !label.empty()) ||
      (start.peek() == ':' && is_one_of(label, {"doc", "doc-method", "doc-module", "doc-class", "header"}));
  if (!is_documentation && comment.find_first_not_of('#') != std::string_view::npos) builder_.fix_text();
}

ir::Node Parser::value(Span span, Code code, std::string_view spelling) const {
  return {span, ir::Value{.conversion = settings_.use_filters ? ir::Conversion::Filtered : ir::Conversion::Str,
                          .expression = std::move(code),
                          .skips_none = settings_.always_filter_none,
                          .spelling = std::string(settings_.passes_spelling ? spelling : "")}};
}

void Parser::placeholder() {
  Placeholder found = reader().placeholder();
  note_selector(found);
  const Span span = found.span;
  ir::Node node = value(span, std::move(found.value), found.spelling);
  if (settings_.use_filters) node.as<ir::Value>()->filter_arguments = std::move(found.filter_arguments);
  if (methods_.back().catches_errors) {
    // As in CT3, a catcher is told where the first placeholder of this spelling stands.
    const std::uint32_t first = caught_at_.try_emplace(std::string(found.spelling), span.begin).first->second;
    Code report =
        quote(span, "_tympan_report(self, $0, $1, $2)", python::text(span, found.spelling),
              python::number(span, source_.locate(first).line), python::number(span, source_.character_column(first)));
    node = unless_missing(span, std::move(node), ir::block_of(value(span, std::move(report), found.spelling)));
  }
  if (found.is_silent) node = unless_missing(span, std::move(node), {});
  ir::Block whole = ir::block_of(std::move(node));
  if (found.cache_seconds) whole = cached(span, quote(span, "seconds=" + *found.cache_seconds), std::move(whole));
  if (OpenBlock& block = builder_.current(); block.is_message)
    block.placeholders.push_back({std::string(found.spelling), whole});
  builder_.add(std::move(whole));
}

void Parser::python_tag() {
  const std::size_t opening = cursor_.position();
  cursor_.advance(settings_.code_start.size());
  check_allowed("psp", cursor_.span_since(opening));
  cursor_.skip_space();
  const std::size_t begin = cursor_.position();
  for (; !at_unescaped(cursor_, settings_.code_end); cursor_.advance()) {
    if (cursor_.at_end()) {
      throw SyntaxError(concat({"'", settings_.code_start, "' is never closed by '", settings_.code_end, "'"}),
                        cursor_.span(opening, opening + settings_.code_start.size()));
    }
  }
  const std::string_view text = trim(cursor_.since(begin));
  // A final `$` opens a block where the colon is not the last character.
  Cursor code =
      cursor_.slice(opening + settings_.code_start.size(), begin + text.size() - (text.ends_with('$') ? 1 : 0));
  cursor_.advance(settings_.code_end.size());
  const Span span = cursor_.span_since(opening);
  if (text.starts_with('=')) {
    code.seek(begin + 1);
    code.skip_blanks();
    see_part("code", code.span(code.position(), begin + text.size()));
    if (Code expression = python::scan_expression(code); !expression.empty())
      builder_.add(value(span, std::move(expression)));
  } else if (to_lower(text) == "end") {
    if (builder_.depth() == outer_depth_ || builder_.current().name != settings_.code_start) {
      throw SyntaxError("this 'end' closes no block of Python", span);
    }
    builder_.close();
  } else {
    see_part("code", code.span(begin, begin + text.size()));
    python_block(python::scan_block(code), span, text.ends_with('$'));
  }
}

void Parser::python_block(Code code, Span span, bool stays_open) {
  if (code.empty() || !(stays_open || code.back().is(":"))) {
    builder_.add(ir::statements(span, std::move(code)));
    return;
  }
  const auto starts_statement = [](const python::Token& token) { return is_line_start(token) && token.text.empty(); };
  const auto first = std::find_if(code.rbegin(), code.rend(), starts_statement).base();
  const auto header_end = std::find_if(first, code.end(), is_line_start);
  Code header(first, header_end);
  Code body(header_end, code.end());
  if (header.size() < 2 || !header.back().is(":") || (!body.empty() && body.back().is(":"))) {
    throw SyntaxError("only a statement that is not indented can open a block", span);
  }
  header.pop_back();
  if (first != code.begin()) builder_.add(ir::statements(span, Code(code.begin(), first - 1)));
  if (python::continues_statement(header.front())) {
    if (!builder_.ends_with_statement() && builder_.current().name == settings_.code_start) builder_.close();
    if (!builder_.ends_with_statement()) throw SyntaxError("'" + header.front().text + "' continues nothing", span);
    builder_.open_clause(settings_.code_start, span, std::move(header));
  } else {
    builder_.open_statement(settings_.code_start, span, std::move(header));
  }
  if (!body.empty()) builder_.add(ir::statements(span, dedented(std::move(body))));
}

}  // namespace tympan::cheetah
