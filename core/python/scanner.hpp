#pragma once

#include <string_view>
#include <vector>

#include "python/token.hpp"
#include "source/cursor.hpp"

// Splits Python 2 or 3 into tokens. It checks strings and brackets; CPython judges the grammar.
namespace tympan::python {

bool is_keyword(std::string_view word);
bool is_identifier(std::string_view word);

/// Whether a string literal, with or without a prefix, starts here.
bool at_string(const Cursor& cursor);

/// Reads one token. The cursor must be at neither white space nor the end.
Token scan_token(Cursor& cursor);

/// Follows the brackets in a run of tokens, and throws where they do not match.
class Brackets {
 public:
  void see(const Token& token);
  [[nodiscard]] bool any_open() const { return !open_.empty(); }
  void require_closed() const;

 private:
  struct Open {
    char bracket;
    Span span;
  };
  std::vector<Open> open_;
};

/// All the remaining text as one logical line, whatever line breaks it has.
Code scan_expression(Cursor cursor);

/// All the remaining text as statements, less the indentation that its lines share.
/// Code on the cursor's own line counts as not indented.
Code scan_block(Cursor cursor);

/// As `scan_block`, for statements that no other part of the template may begin or continue. They end with a `pass`.
Code scan_complete_block(Cursor cursor);

}  // namespace tympan::python
