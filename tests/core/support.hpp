#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>

#include "python/scanner.hpp"
#include "source/error.hpp"

namespace tympan::test {

struct Example {
  std::string_view input;
  std::string_view expected;
};

/// Checks what `convert` makes of each example's input.
template <typename Convert>
void check(const Convert& convert, std::initializer_list<Example> examples) {
  for (const Example& example : examples) {
    const std::string actual(convert(example.input));
    EXPECT_EQ(actual, example.expected) << "for " << example.input;
  }
}

/// `source` with «» around `span`.
inline std::string marked(std::string_view source, Span span) {
  return concat({source.substr(0, span.begin), "«", source.substr(span.begin, span.end - span.begin), "»",
                 source.substr(span.end)});
}

/// Checks that `read` refuses each input, with the expected message, at the place that the input marks with «».
template <typename Read>
void check_faults(const Read& read, std::initializer_list<Example> examples) {
  for (const Example& example : examples) {
    std::string source(example.input);
    for (const std::string_view mark : {"«", "»"}) source.erase(source.find(mark), mark.size());
    try {
      read(source);
      ADD_FAILURE() << "no error for " << source;
    } catch (const SyntaxError& error) {
      EXPECT_EQ(marked(source, error.span()), example.input);
      EXPECT_EQ(error.hint().empty() ? error.what() : concat({error.what(), "; ", error.hint()}), example.expected);
    }
  }
}

inline python::Code tokens_of(std::string_view source) { return python::scan_block(Cursor(source)); }

/// The tokens with one space between them, and their lines and indentation.
inline std::string spelled(const python::Code& code) {
  std::string text;
  bool at_line_start = true;
  for (const python::Token& token : code) {
    const bool starts_line = token.kind == python::TokenKind::Newline;
    if (starts_line || !at_line_start) text += starts_line ? '\n' : ' ';
    text += token.kind == python::TokenKind::Text ? "'" + token.text + "'" : token.text;
    at_line_start = starts_line;
  }
  return text;
}

/// Checks that `rewrite` turns each input into the tokens of the expected code.
inline void check_rewrites(void (*rewrite)(python::Code&), std::initializer_list<Example> examples) {
  for (const Example& example : examples) {
    python::Code code = tokens_of(example.input);
    rewrite(code);
    EXPECT_EQ(spelled(code), spelled(tokens_of(example.expected)));
  }
}

/// Checks that `rewrite` changes none of these.
inline void check_kept(void (*rewrite)(python::Code&), std::initializer_list<std::string_view> sources) {
  for (const std::string_view source : sources) check_rewrites(rewrite, {{source, source}});
}

}  // namespace tympan::test
