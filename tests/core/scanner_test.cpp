#include "python/scanner.hpp"

#include "source/limits.hpp"
#include "support.hpp"

namespace tympan::python {
namespace {

std::string first_token(std::string_view source) {
  Cursor cursor(source);
  return scan_token(cursor).text;
}

TEST(Scanner, GivesKindsAndSpans) {
  constexpr std::string_view source = "größe if .5 <> b'x'";
  const Code code = scan_expression(Cursor(source));
  std::vector<TokenKind> kinds;
  for (const Token& token : code) kinds.push_back(token.kind);
  using enum TokenKind;
  ASSERT_EQ(kinds, (std::vector{Name, Keyword, Number, Operator, String}));
  EXPECT_EQ(test::marked(source, code[3].span), "größe if .5 «<>» b'x'");
}

TEST(Scanner, FindsTheEndOfNumbersAndOperators) {
  test::check(first_token, {{"1_000.5e-3j+1", "1_000.5e-3j"},
                            {"0xFEL+1", "0xFEL"},
                            {"0xe+1", "0xe"},
                            {"1else", "1"},
                            {"1..real", "1."},
                            {"**=2", "**="},
                            {"...x", "..."},
                            {"..x", "."},
                            {":=1", ":="}});
}

TEST(Scanner, FindsTheEndOfStrings) {
  test::check(first_token, {
                               {R"('a\'b' + 'c')", R"('a\'b')"},
                               {R"(r'\\' + 'c')", R"(r'\\')"},
                               {"'' 'a'", "''"},
                               {"'''a'\n''b''' 'c'", "'''a'\n''b'''"},
                               {"'a\\\r\nb' c", "'a\\\r\nb'"},
                               {"UR'a' b", "UR'a'"},
                               {"or'a'", "or"},
                               {"f'{d['k']}' + 'c'", "f'{d['k']}'"},
                               {"f'{{' + '}}'", "f'{{'"},
                               {"f\"{x:'>5}\" + 'c'", "f\"{x:'>5}\""},
                           });
}

TEST(Scanner, ExpressionsIgnoreLinesAndComments) {
  EXPECT_EQ(test::spelled(scan_expression(Cursor("a + # it's\n  b \\\n * '#'"))), "a + b * '#'");
}

TEST(Scanner, BlocksLoseTheirSharedIndentation) {
  test::check([](std::string_view source) { return test::spelled(scan_block(Cursor(source))); },
              {
                  {"\n    if a:\n      b\n\n# note\n    c\n", "if a :\n  b\nc"},
                  {"\r\n\tif a:\r\n\t\tb\r\n        c", "if a :\n        b\nc"},
                  {"\n  a = (1,\n2)\n  b", "a = ( 1 , 2 )\nb"},
                  {"a\n    b\n    c", "a\nb\nc"},
                  {"if a:\n    b\n    c", "if a :\n b\n c"},
                  {"\n  # nothing\n", ""},
              });
}

TEST(Scanner, PlacesFaults) {
  test::check_faults(test::tokens_of, {
                                          {"a + «'»b\n'", "this string is never closed"},
                                          {"«\"»\"\"a\"\"", "this string is never closed"},
                                          {"f(a, «[»b", "'[' is never closed"},
                                          {"f(a«]»", "']' does not match the open '('"},
                                          {"a«)»", "')' closes nothing"},
                                          {"a «?» b", "'?' cannot stand here in Python code"},
                                          {"a «\x01» b", "a control character cannot stand in Python code"},
                                      });
}

TEST(Scanner, CompleteBlocksAreStrictAboutIndentation) {
  const auto scan = [](std::string_view source) { return scan_complete_block(Cursor(source)); };
  EXPECT_EQ(test::spelled(scan("\n  if a:\n   b")), "if a :\n b\npass");
  test::check_faults(scan, {{"\n  a\n «b»", "this line is indented less than the first"},
                            {"\n if a:\n «b»", "expected an indented block"}});
}

TEST(Scanner, LimitsBrackets) {
  const auto nested = [](std::size_t depth) { return std::string(depth, '(') + std::string(depth, ')'); };
  EXPECT_EQ(test::tokens_of(nested(limits::brackets)).size(), 2 * limits::brackets);
  EXPECT_THROW(test::tokens_of(nested(limits::brackets + 1)), SyntaxError);
}

TEST(Scanner, KnowsIdentifiers) {
  for (const char* word : {"_", "a1", "é", "print", "match"}) EXPECT_TRUE(is_identifier(word)) << word;
  for (const char* word : {"", "1a", "a-b", "False", "yield"}) EXPECT_FALSE(is_identifier(word)) << word;
}

}  // namespace
}  // namespace tympan::python
