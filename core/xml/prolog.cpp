#include "xml/prolog.hpp"

#include "source/cursor.hpp"

namespace tympan::xml {
namespace {

/// Passes `opener`, and all up to the end of the next `closer`.
bool skip_delimited(Cursor& cursor, std::string_view opener, std::string_view closer) {
  if (!cursor.at(opener)) return false;
  const std::size_t begin = cursor.position();
  const std::size_t end = cursor.text().find(closer, begin + opener.size());
  if (end == std::string_view::npos) {
    throw SyntaxError(concat({"this ", opener, " is never closed"}), cursor.span(begin, begin + opener.size()));
  }
  cursor.seek(end + closer.size());
  return true;
}

bool skip_comment_or_instruction(Cursor& cursor) {
  return skip_delimited(cursor, "<!--", "-->") || skip_delimited(cursor, "<?", "?>");
}

/// Passes all before the first of `stops` that is not in quotes or a comment.
void skip_until(Cursor& cursor, std::string_view stops) {
  while (!cursor.at_end() && stops.find(cursor.peek()) == std::string_view::npos) {
    if (!skip_comment_or_instruction(cursor) && !skip_delimited(cursor, "'", "'") &&
        !skip_delimited(cursor, "\"", "\"")) {
      cursor.advance();
    }
  }
}

}  // namespace

Prolog split_prolog(std::string_view source) {
  Prolog prolog;
  Cursor cursor(source);
  cursor.skip_space();
  if (const std::size_t begin = cursor.position(); is_space(cursor.peek(5)) && skip_delimited(cursor, "<?xml", "?>")) {
    prolog.declaration = cursor.since(begin);
  } else {
    cursor.seek(0);
  }
  prolog.rest = cursor.rest();
  const std::size_t between = cursor.position();
  do {
    cursor.skip_space();
  } while (skip_comment_or_instruction(cursor));
  const std::size_t doctype = cursor.position();
  constexpr std::string_view keyword = "<!doctype";
  if (to_lower(cursor.rest().substr(0, keyword.size())) != keyword) return prolog;

  prolog.between = cursor.since(between);
  cursor.advance();
  skip_until(cursor, "[><");
  if (cursor.accept("[")) {
    const std::size_t subset = cursor.position();
    skip_until(cursor, "]");
    prolog.internal_subset = cursor.since(subset);
    cursor.advance();
    cursor.skip_space();
  }
  if (!cursor.accept(">"))
    throw SyntaxError("this DOCTYPE is never closed", cursor.span(doctype, doctype + keyword.size()));
  prolog.doctype = cursor.since(doctype);
  prolog.rest = cursor.rest();
  return prolog;
}

bool declares_html5(std::string_view source) {
  std::string words = to_lower(split_prolog(source).doctype);
  std::erase_if(words, [](char c) { return is_space(c) || c == '"' || c == '\''; });
  return words == "<!doctypehtml>" || words == "<!doctypehtmlsystemabout:legacy-compat>";
}

}  // namespace tympan::xml
