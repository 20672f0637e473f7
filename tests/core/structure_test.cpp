#include "python/structure.hpp"

#include "passes/passes.hpp"
#include "python/quote.hpp"
#include "support.hpp"

namespace tympan::python {
namespace {

TEST(Structure, SplitsOutsideBrackets) {
  const Code code = test::tokens_of("a, f(b, c), [d, e],");
  const std::vector<Tokens> parts = split_outer(code, ",");
  ASSERT_EQ(parts.size(), 3U);
  EXPECT_EQ(test::spelled(copy(parts[1])), "f ( b , c )");
  EXPECT_EQ(find_outer(parts[2], ","), parts[2].size());
}

TEST(Structure, ALambdasParametersAreOneGroup) {
  const Code code = test::tokens_of("a=lambda b, c=lambda d, e: 1: 2, f");
  const std::vector<Tokens> parts = split_outer(code, ",");
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_EQ(test::spelled(copy(parts[1])), "f");
  EXPECT_EQ(find_outer(code, ":"), code.size());
}

TEST(Structure, ReadsDottedNames) {
  test::check([](std::string_view source) { return dotted_name(test::tokens_of(source)); },
              {{"a . b.c", "a.b.c"}, {"a.", ""}, {"a b", ""}, {"a.if", ""}, {"", ""}});
}

TEST(Structure, VisitsStatementsAndHeaders) {
  Code code = test::tokens_of("if lambda: a: b; c = {1: 2}\nelse:\n  d");
  std::string seen;
  rewrite_statements(code, [&](Tokens statement) -> std::optional<Code> {
    seen += test::spelled(copy(statement)) + "|";
    return std::nullopt;
  });
  EXPECT_EQ(seen, "if lambda : a|b|c = { 1 : 2 }|else|d|");
}

TEST(Quote, PartsKeepTheirPlacesAndAreNotScannedAgain) {
  const Code code = quote(Span{1, 2}, "@take($0)", text({5, 9}, "'); $0"));
  ASSERT_EQ(code.size(), 4U);
  EXPECT_EQ(code[0].kind, TokenKind::Intrinsic);
  EXPECT_EQ(code[1].span, (Span{1, 2}));
  EXPECT_EQ(code[2].span, (Span{5, 9}));
  EXPECT_EQ(code[2].text, "'); $0");
}

TEST(InnerNames, LookupsOfThemStartFromTheVariable) {
  Code code = quote({}, "[$0 + $1 for row in rows]", lookup({}, "row.id", {}), lookup({}, "base.id", {}));
  const syntax::Tree tree = syntax::parse_alone(code);
  syntax::Edits edits;
  passes::bind_inner_lookups(tree.body, edits);
  edits.apply(code);
  EXPECT_EQ(test::spelled(code), "[ row.id ( row ) + base.id ( ) for row in rows ]");
  EXPECT_TRUE(code[1].rule.names_subject);
}

}  // namespace
}  // namespace tympan::python
