#include <algorithm>
#include <array>

#include "dialects/cheetah/parser.hpp"
#include "python/structure.hpp"
#include "syntax/expression.hpp"

namespace tympan::cheetah {
namespace {

/// Whether `written`, in lower case and with no blanks, is a likely slip for the directive `meant`.
bool resembles(std::string_view written, std::string_view meant) {
  static constexpr auto borrowed = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"fi", "endif"}, {"done", "endfor"}, {"done", "endwhile"}, {"foreach", "for"}, {"ifdef", "if"}});
  return written == meant || std::ranges::find(borrowed, std::pair(written, meant)) != borrowed.end() ||
         (!written.starts_with("end") && !nearest(written, std::array{meant}).empty());
}

/// Whether `clause` may come after `previous` in the statement that `first` starts.
bool may_follow(std::string_view clause, std::string_view previous, std::string_view first) {
  if (previous == "finally" || (previous == "else" && clause != "finally")) return false;
  if (clause == "elif") return first == "if";
  return clause == "else" ? previous != "try" : first == "try";
}

}  // namespace

std::string Parser::quoted(std::string_view directive) const {
  return concat({"'", settings_.directive_start, directive, "'"});
}

std::string Parser::line_of(Span span) const { return options_.cite_line(source_.locate(span.begin).line); }

void Parser::warn(Warning::Kind kind, std::string message, Span span, std::string hint) {
  module_.warnings.push_back({kind, std::move(message), span, std::move(hint)});
}

/// The directive for which `word` is a slip, or "". Comments of the output start with a `#` too, so unless the word
/// can be nothing else, the rest of its line must fit as well.
std::string Parser::meant_by(std::string_view word, Cursor after) const {
  const std::string lower = to_lower(word);
  if (lower == "elseif" || lower == "elsif") return "elif";
  if (lower == "endif" && writes_conditionals_) return {};
  if (lower.starts_with("end") && handler_of(lower.substr(3)) != nullptr) return "end " + lower.substr(3);
  if (!starts_line()) return {};
  const std::string_view rest = trim(after.slice(after.position(), after.line_end()).rest());
  const auto is = [&](std::string_view name) { return resembles(lower, name); };
  if (rest.empty()) return lower == "else" || lower == "slurp" ? lower : "";
  if (!is_blank(after.peek())) return {};
  if (is("end") && is_one_of(to_lower(rest), {"if", "for", "def", "block"})) return "end " + to_lower(rest);
  if (is("include") && (rest.front() == '"' || rest.front() == '\'')) return lower == "includes" ? "" : "include";
  Cursor code(rest);
  if (code.accept_word("not")) code.skip_blanks();
  if (!code.accept(settings_.placeholder_start) || code.take_while(is_name_part).empty()) return {};
  code.skip_blanks();
  if (is("set") && code.at("=")) return "set";
  if (is("for") && (code.at_word("in") || code.at(","))) return "for";
  if (is_letter(code.peek()) && !is_one_of(code.take_while(is_name_part), {"and", "or", "in", "is", "not"})) return {};
  if (is_one_of(lower, {"if", "fi", "iff", "iif"})) return "if";
  for (const char* const name : {"elif", "unless", "while", "silent"}) {
    if (is(name)) return name;
  }
  return {};
}

/// Notes text that was probably meant as a directive, such as `#endif`.
void Parser::note_slip() {
  if (!cursor_.at(settings_.directive_start)) return;
  Cursor ahead = cursor_;
  ahead.advance(settings_.directive_start.size());
  const std::string_view word = ahead.take_while(is_name_part);
  if (is_one_of(word, {"if", "ifdef", "ifndef"})) writes_conditionals_ = true;
  if (word.empty() || !at_unescaped(cursor_, settings_.directive_start)) return;
  if (const std::string meant = meant_by(word, ahead); !meant.empty()) {
    warn(Warning::Kind::MistypedDirective, concat({"'", ahead.since(cursor_.position()), "' is plain text"}),
         ahead.span_since(cursor_.position()), "write " + quoted(meant));
  }
}

/// A hint about the first text in `region` that looks like the opening or closing tag of `name`, or "".
std::string Parser::lookalike(Span region, std::string_view name, bool is_closer) const {
  const std::string meant = concat({is_closer ? "end" : "", name});
  for (Cursor cursor = Cursor(source_.text()).slice(region.begin, region.end); !cursor.at_end(); cursor.advance()) {
    if (!at_unescaped(cursor, settings_.directive_start) || tag_at(cursor)) continue;
    Cursor ahead = cursor;
    ahead.advance(settings_.directive_start.size());
    ahead.skip_blanks();
    std::string written = to_lower(ahead.take_while(is_name_part));
    if (written == "end") {
      ahead.skip_blanks();
      written += to_lower(ahead.take_while(is_name_part));
    }
    if (!resembles(written, meant)) continue;
    return concat({"'", ahead.since(cursor.position()), "' on ", line_of(ahead.span_since(cursor.position())),
                   " is plain text: write ", quoted(concat({is_closer ? "end " : "", name}))});
  }
  return {};
}

/// A hint for a tag at `span` that needs an open block called `name`, and has none.
std::string Parser::missing_opener(std::string_view name, Span span) const {
  if (last_one_line_ && last_one_line_->name == name) {
    return concat({"the ", quoted(name), " of ", line_of(last_one_line_->span),
                   " ends with its line, because text follows the colon"});
  }
  return lookalike({0, span.begin}, name, false);
}

SyntaxError Parser::unclosed(std::string_view name, Span span) const {
  if (name == settings_.code_start) {
    return {"this block of Python is never closed", span,
            concat({"add ", settings_.code_start, " end ", settings_.code_end})};
  }
  const std::string hint = lookalike({span.begin, static_cast<std::uint32_t>(source_.text().size())}, name, true);
  return {quoted(name) + " is never closed", span, hint.empty() ? "add " + quoted(concat({"end ", name})) : hint};
}

/// The error for an `#end` that does not close the current block. `name` is the kind of block that it names, if any.
SyntaxError Parser::mismatched(std::string_view word, std::string_view name, Span span) {
  const std::string spelling = quoted(concat({"end", word.empty() ? "" : " ", word}));
  if (builder_.depth() == outer_depth_) {
    return {spelling + " closes nothing", span, name.empty() ? "" : missing_opener(name, span)};
  }
  const OpenBlock& block = builder_.current();
  const bool is_python = block.name == settings_.code_start;
  const std::string closer =
      is_python ? concat({settings_.code_start, " end ", settings_.code_end}) : quoted("end " + block.name);
  std::string hint;
  if (builder_.is_inside(name) && !name.empty()) {
    hint = lookalike({block.span.begin, span.begin}, block.name, true);
    if (hint.empty()) hint = closer + " must come first";
  } else {
    if (!name.empty()) hint = missing_opener(name, span);
    if (hint.empty()) hint = "write " + closer;
  }
  return {concat({spelling, " does not close the ", is_python ? "block of Python" : quoted(block.name), " of ",
                  line_of(block.span)}),
          span, hint};
}

/// jQuery's `$("#a").hide()` is a sound placeholder, which writes `#a.hide()`.
void Parser::note_selector(const Placeholder& found) {
  if (!found.spelling.starts_with("$(") || !syntax::literal_text(found.value)) return;
  Cursor ahead = cursor_;
  ahead.skip_space();
  if (ahead.accept(".") && is_name_start(ahead.peek()) && !ahead.take_while(is_name_part).empty() && ahead.at("(")) {
    warn(Warning::Kind::TextAsCode, "this is a placeholder, so only the text in its quotes is written", found.span,
         "if it is jQuery's, write '\\$'");
  }
}

/// Says in the template's terms what Python would only call invalid syntax.
void Parser::check_header(const Tag& tag, const python::Code& header) const {
  const python::Token& keyword = header.front();
  if (header.size() == 1 && is_one_of(keyword.text, {"if", "elif", "while"})) {
    throw SyntaxError(quoted(tag.name) + " needs a condition", tag.span);
  }
  if (header.size() > 1 && is_one_of(keyword.text, {"else", "try", "finally"})) {
    throw SyntaxError(quoted(tag.name) + " takes no expression", header[1].span,
                      keyword.is("else") ? "for a condition, write " + quoted("elif") : "");
  }
  if (keyword.is("for") && python::find_outer(header, "in") + 1 >= header.size()) {
    const std::string& mark = settings_.placeholder_start;
    throw SyntaxError(concat({"expected ", quoted(concat({"for ", mark, "item in ", mark, "items"}))}),
                      join(tag.span, header.back().span));
  }
}

/// Requires that `keyword` can continue the statement that the current block ends with.
void Parser::check_clause(std::string_view keyword, Span span) {
  const ir::Node& statement = builder_.current().body.back();
  const std::vector<ir::Clause>& clauses = statement.as<ir::Compound>()->clauses;
  const std::string& previous = clauses.back().header.front().text;
  if (may_follow(keyword, previous, clauses.front().header.front().text)) return;
  throw SyntaxError(concat({quoted(keyword), " cannot follow the ", quoted(previous), " of ",
                            line_of(clauses.back().header.front().span)}),
                    span);
}

void Parser::check_allowed(std::string_view name, Span span) const {
  if (settings_.allows(name)) return;
  throw SyntaxError(concat({"the directive '", name, "' is disabled by the compiler settings"}), span);
}

}  // namespace tympan::cheetah
