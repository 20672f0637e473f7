#include <algorithm>
#include <array>

#include "dialects/cheetah/parser.hpp"
#include "python/structure.hpp"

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

std::string Parser::line_of(Span span) const { return "line " + std::to_string(source_.locate(span.begin).line); }

/// Notes text that was probably meant as a directive, such as `#endif`.
void Parser::note_slip() {
  if (!at_unescaped(cursor_, settings_.directive_start)) return;
  Cursor ahead = cursor_;
  ahead.advance(settings_.directive_start.size());
  const std::string_view word = ahead.take_while(is_name_part);
  std::string meant;
  if (word.starts_with("end") && handler_of(word.substr(3)) != nullptr) meant = concat({"end ", word.substr(3)});
  if (word == "elseif" || word == "elsif") meant = "elif";
  if (meant.empty()) return;
  module_.warnings.push_back({concat({"'", ahead.since(cursor_.position()), "' is plain text"}),
                              ahead.span_since(cursor_.position()), "write " + quoted(meant)});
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

void Parser::require_closed(std::size_t depth) {
  if (builder_.depth() == depth) return;
  const OpenBlock& block = builder_.current();
  if (block.name == settings_.code_start) {
    throw SyntaxError("this block of Python is never closed", block.span,
                      concat({"add ", settings_.code_start, " end ", settings_.code_end}));
  }
  fail_unclosed(block.name, block.span);
}

void Parser::fail_unclosed(std::string_view name, Span span) const {
  const std::string hint = lookalike({span.begin, static_cast<std::uint32_t>(source_.text().size())}, name, true);
  throw SyntaxError(quoted(name) + " is never closed", span,
                    hint.empty() ? "add " + quoted(concat({"end ", name})) : hint);
}

/// Reports an `#end` that does not close the current block. `name` is the kind of block that it names, if any.
void Parser::fail_mismatched(std::string_view word, std::string_view name, Span span) {
  const std::string spelling = quoted(concat({"end", word.empty() ? "" : " ", word}));
  if (builder_.depth() == outer_depth_) {
    throw SyntaxError(spelling + " closes nothing", span, name.empty() ? "" : missing_opener(name, span));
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
  throw SyntaxError(concat({spelling, " does not close the ", is_python ? "block of Python" : quoted(block.name),
                            " of ", line_of(block.span)}),
                    span, hint);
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
