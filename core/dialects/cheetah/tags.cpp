#include <algorithm>
#include <unordered_map>

#include "dialects/cheetah/parser.hpp"

namespace tympan::cheetah {

Parser::Handler Parser::handler_of(std::string_view name) {
  static const std::unordered_map<std::string_view, Handler> handlers{
      {"@", &Parser::decorator_directive},
      {"arg", &Parser::arg_directive},
      {"assert", &Parser::statement_directive},
      {"attr", &Parser::attr_directive},
      {"block", &Parser::def_directive},
      {"break", &Parser::statement_directive},
      {"breakpoint", &Parser::breakpoint_directive},
      {"cache", &Parser::cache_directive},
      {"call", &Parser::call_directive},
      {"capture", &Parser::capture_directive},
      {"closure", &Parser::def_directive},
      {"compiler", &Parser::compiler_directive},
      {"compiler-settings", &Parser::compiler_settings_directive},
      {"continue", &Parser::statement_directive},
      {"def", &Parser::def_directive},
      {"defmacro", &Parser::defmacro_directive},
      {"del", &Parser::del_directive},
      {"echo", &Parser::echo_directive},
      {"elif", &Parser::clause_directive},
      {"else", &Parser::clause_directive},
      {"encoding", &Parser::ignored_line_directive},
      {"end", &Parser::end_directive},
      {"errorCatcher", &Parser::error_catcher_directive},
      {"except", &Parser::clause_directive},
      {"extends", &Parser::extends_directive},
      {"filter", &Parser::filter_directive},
      {"finally", &Parser::clause_directive},
      {"for", &Parser::flow_directive},
      {"from", &Parser::import_directive},
      {"i18n", &Parser::i18n_directive},
      {"if", &Parser::flow_directive},
      {"implements", &Parser::implements_directive},
      {"import", &Parser::import_directive},
      {"include", &Parser::include_directive},
      {"indent", &Parser::indent_directive},
      {"pass", &Parser::statement_directive},
      {"raise", &Parser::statement_directive},
      {"raw", &Parser::raw_directive},
      {"repeat", &Parser::flow_directive},
      {"return", &Parser::statement_directive},
      {"set", &Parser::set_directive},
      {"shBang", &Parser::ignored_line_directive},
      {"silent", &Parser::silent_directive},
      {"slurp", &Parser::slurp_directive},
      {"stop", &Parser::stop_directive},
      {"super", &Parser::super_directive},
      {"transform", &Parser::transform_directive},
      {"try", &Parser::flow_directive},
      {"unless", &Parser::flow_directive},
      {"while", &Parser::flow_directive},
      {"yield", &Parser::statement_directive},
  };
  const auto found = handlers.find(name);
  return found == handlers.end() ? nullptr : found->second;
}

std::optional<Parser::Tag> Parser::tag_at(Cursor cursor) const {
  if (!at_unescaped(cursor, settings_.directive_start)) return std::nullopt;
  Tag tag{.begin = cursor.position()};
  cursor.advance(settings_.directive_start.size());
  if (settings_.allow_space_after_directive_start) cursor.skip_blanks();
  tag.name_begin = cursor.position();
  if (cursor.accept("@")) {
    if (!is_name_start(cursor.peek())) return std::nullopt;
  } else {
    cursor.take_while(is_directive_name_part);
  }
  tag.name = cursor.since(tag.name_begin);
  tag.span = cursor.span_since(tag.begin);
  if (tag.name == "indent" && !starts_line(cursor.text().substr(0, tag.begin))) return std::nullopt;
  return handler_of(tag.name) != nullptr || macros_.contains(tag.name) ? std::optional(tag) : std::nullopt;
}

void Parser::directive(Tag tag) {
  check_allowed(tag.name, tag.span);
  tag.starts_line = starts_line();
  cursor_.seek(tag.name_begin + tag.name.size());
  cursor_.skip_blanks();
  (this->*(macros_.contains(tag.name) ? &Parser::macro_call : handler_of(tag.name)))(tag);
}

void Parser::see_part(std::string_view kind, Span span) {
  if (!lists_code_ || macro_depth_ > 0) return;
  module_.properties["code"] += concat({kind, " ", std::to_string(span.begin), " ", std::to_string(span.end), "\n"});
}

/// CT3 adds a statement for gettext's scanner to find, and so a directive that has such a name keeps its indentation.
void Parser::see_variable(std::string_view name) {
  if (!options_.follows_guide && settings_.is_gettext_name(name)) builder_.fix_text();
}

bool Parser::starts_line(std::string_view before) {
  while (!before.empty() && is_space(before.back()) && !is_newline(before.back())) before.remove_suffix(1);
  return before.empty() || is_newline(before.back());
}

bool Parser::crossed_line(std::size_t begin) const { return std::ranges::any_of(cursor_.since(begin), is_newline); }

void Parser::skip_line() {
  cursor_.seek(cursor_.line_end());
  cursor_.accept_newline();
}

void Parser::skip_to_tag_end() {
  while (!cursor_.at_end() && !is_newline(cursor_.peek()) && !cursor_.at(settings_.directive_end)) cursor_.advance();
}

/// Reads the end of a tag, and removes the white space that goes with it.
bool Parser::end_tag(const Tag& tag) {
  // In `##end if`, the first `#` closes this tag and the second opens another.
  Cursor second = cursor_;
  second.advance();
  second.take_while([](char c) { return !starts_character(c); });
  const bool has_comment = cursor_.at(settings_.comment_start) && !tag_at(second);
  if (has_comment) line_comment();
  if ((has_comment || !cursor_.accept(settings_.directive_end)) && (tag.starts_line || options_.follows_guide)) {
    cursor_.accept_newline();
  }
  const bool drops_indentation = tag.starts_line && (cursor_.at_end() || crossed_line(tag.begin));
  if (drops_indentation) builder_.drop_indentation();
  return drops_indentation;
}

/// Reads the end of a tag that opens a block, and says whether a one-line body follows.
bool Parser::end_opening_tag(const Tag& tag) {
  cursor_.skip_blanks();
  if (cursor_.accept(":")) {
    const std::size_t body = cursor_.position();
    cursor_.skip_blanks();
    if (!cursor_.at_end() && !is_newline(cursor_.peek()) && !cursor_.at(settings_.comment_start)) {
      cursor_.seek(std::min(body + 1, cursor_.position()));
      return true;
    }
  }
  end_tag(tag);
  return false;
}

/// Reads the rest of the line into the block just opened, and closes it.
void Parser::one_line_body(bool with_newline) {
  const std::size_t begin = cursor_.position();
  cursor_.seek(cursor_.line_end());
  if (with_newline) cursor_.accept_newline();
  content_of(cursor_.slice(begin, cursor_.position()));
  last_one_line_ = {builder_.current().name, builder_.current().span};
  close_block();
}

/// The text up to the end of the line, or else up to the tag's `#end`, which is read too.
Cursor Parser::unparsed_body(const Tag& tag, bool is_one_line) {
  const std::size_t begin = cursor_.position();
  if (is_one_line) {
    cursor_.seek(cursor_.line_end());
    return cursor_.slice(begin, cursor_.position());
  }
  for (; !cursor_.at_end(); cursor_.advance()) {
    const std::optional<Tag> closer = cursor_.at(settings_.directive_start) ? tag_at(cursor_) : std::nullopt;
    if (!closer || closer->name != "end") continue;
    Cursor after = cursor_.slice(closer->name_begin + closer->name.size(), cursor_.text().size());
    after.skip_blanks();
    if (!after.accept(tag.name)) continue;
    const bool fills_line = starts_line();
    std::size_t end = cursor_.position();
    while (fills_line && end > begin && !is_newline(cursor_.text()[end - 1])) --end;
    cursor_ = after;
    cursor_.skip_blanks();
    if (!cursor_.accept(settings_.directive_end) && fills_line && cursor_.accept_newline()) {
      // CT3 takes the text before the opening tag for this tag's indentation.
      if (!options_.follows_guide) builder_.drop_indentation();
    }
    return cursor_.slice(begin, end);
  }
  // CT3 lets `#raw` run to the end of the file, and templates rely on it.
  if (tag.name == "raw") return cursor_.slice(begin, cursor_.position());
  throw unclosed(tag.name, tag.span);
}

python::Code Parser::required_expression(const Tag& tag, Stop stop) {
  python::Code code = reader().expression(stop);
  if (code.empty()) throw SyntaxError(quoted(tag.name) + " needs an expression", tag.span);
  return code;
}

/// The directive as Python code, from its name on.
python::Code Parser::whole_directive(const Tag& tag, Stop stop) {
  cursor_.seek(tag.name_begin);
  python::Code code = reader().expression(stop);
  if (code.empty()) throw SyntaxError("this directive is empty", tag.span);
  return code;
}

/// A name, which may have a `$` before it.
python::Token Parser::identifier(std::string_view purpose) {
  if (reader().at_variable()) cursor_.advance(settings_.placeholder_start.size());
  if (!is_name_start(cursor_.peek())) cursor_.fail(concat({"expected the name of ", purpose}));
  const std::size_t begin = cursor_.position();
  const std::string name(cursor_.take_while(is_name_part));
  python::Token token{python::is_keyword(name) ? python::TokenKind::Keyword : python::TokenKind::Name, name,
                      cursor_.span_since(begin)};
  cursor_.skip_blanks();
  return token;
}

}  // namespace tympan::cheetah
