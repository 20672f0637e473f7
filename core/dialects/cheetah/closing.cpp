#include <algorithm>
#include <array>

#include "dialects/cheetah/parser.hpp"
#include "source/recovery.hpp"

namespace tympan::cheetah {
namespace {

constexpr auto block_names =
    std::to_array<std::string_view>({"if", "for", "def", "block", "closure", "cache", "call", "capture", "filter",
                                     "errorCatcher", "while", "try", "repeat", "unless"});

}  // namespace

void Parser::end_directive(const Tag& tag) {
  const auto name = std::ranges::find_if(block_names, [&](std::string_view each) { return cursor_.at(each); });
  const std::size_t begin = cursor_.position();
  if (name != block_names.end()) cursor_.advance(name->size());
  while (is_directive_name_part(cursor_.peek()) && !cursor_.at(settings_.directive_end)) cursor_.advance();
  const std::string_view word = cursor_.since(begin);
  const Span span = word.empty() ? tag.span : cursor_.span_since(tag.begin);
  skip_to_tag_end();
  end_tag(tag);
  const std::string_view kind = name == block_names.end() ? "" : *name;
  if (kind == "errorCatcher") {
    methods_.back().catches_errors = false;
    return;
  }
  const bool is_open = !kind.empty() && builder_.is_inside(kind);
  while (builder_.depth() == outer_depth_ || kind != builder_.current().name) {
    const bool has_block = builder_.depth() > outer_depth_;
    if (!has_block || !is_open || !builder_.current().is_doubtful) Recovery::report(mismatched(word, kind, span));
    if (!has_block) return;
    // This tag is either one too many, or the current block's under a wrong name.
    builder_.current().is_doubtful = true;
    if (!is_open) return;
    close_block();
  }
  close_block();
}

void Parser::close_block() {
  Recovery::attempt([this] { builder_.close(); });
}

void Parser::require_closed(std::size_t depth) {
  for (; builder_.depth() > depth; close_block()) {
    const OpenBlock& block = builder_.current();
    if (!block.is_doubtful) Recovery::report(unclosed(block.name, block.span));
  }
}

/// As `construct`, but after an error it goes on behind the faulty part, and at the latest on the next line.
bool Parser::recovering_construct() {
  const Cursor start = cursor_;
  const std::size_t depth = builder_.depth();
  const std::string open_name = builder_.current().name;
  bool found = false;
  if (Recovery::attempt([&] { found = construct(); })) return found;
  const std::size_t reached = std::max(cursor_.position(), start.position() + 1);
  cursor_ = start;
  cursor_.seek(std::min(reached, start.line_end()));
  if (cursor_.position() == start.position()) cursor_.advance();
  cursor_.take_while([](char c) { return !starts_character(c); });
  if (const std::optional<Tag> tag = tag_at(start)) {
    skip_to_tag_end();
    if (!cursor_.at(settings_.comment_start)) cursor_.accept(settings_.directive_end);
    stand_in_for(*tag, depth, open_name);
  }
  return true;
}

/// Opens the block that a faulty directive would have left open, so that its `#else` and `#end` are no more errors.
void Parser::stand_in_for(const Tag& tag, std::size_t depth, const std::string& open_name) {
  std::string name(tag.name);
  if (builder_.depth() < depth) {
    name = open_name;
  } else if (is_one_of(name, {"elif", "else", "except", "finally"})) {
    if (depth > outer_depth_ && builder_.current().takes_clauses) return;
    name = name.starts_with("el") ? "if" : "try";
  } else if (builder_.depth() > depth || std::ranges::count(block_names, name) == 0) {
    return;
  }
  const char* const other = name == "try" ? "try" : "if None";
  builder_.open_statement(name, tag.span,
                          python::quote(tag.span, is_one_of(name, {"for", "while", "repeat"}) ? "while None" : other));
  builder_.current().is_doubtful = true;
}

}  // namespace tympan::cheetah
