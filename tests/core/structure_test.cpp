#include "python/structure.hpp"

#include "python/inner_names.hpp"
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

TEST(InnerNames, AreThoseThatALambdaOrComprehensionBinds) {
  const auto inner_in_capitals = [](std::string_view source) {
    const Code code = test::tokens_of(source);
    const std::vector<bool> inner = find_inner_names(code);
    std::string result(source);
    for (std::size_t i = 0; i < code.size(); ++i) {
      if (inner[i]) result[code[i].span.begin] = static_cast<char>(code[i].text[0] - 'a' + 'A');
    }
    return result;
  };
  test::check(inner_in_capitals, {
                                     {"[x + y for x in x if x] + x", "[X + y for X in x if X] + x"},
                                     {"{k: v for k, v in d for w in v}", "{K: V for K, V in d for W in V}"},
                                     {"f(lambda a, b=a, *c: a.b + c, a)", "f(lambda A, B=a, *C: A.b + C, a)"},
                                     {"lambda a: lambda b, c: a + c", "lambda A: lambda B, C: A + C"},
                                     {"{lambda a: a: a}", "{lambda A: A: a}"},
                                 });
}

TEST(InnerNames, LookupsOfThemStartFromTheVariable) {
  Code code = quote({}, "[$0 + $1 for row in rows]", lookup({}, "row.id", {}), lookup({}, "base.id", {}));
  bind_inner_lookups(code);
  EXPECT_EQ(test::spelled(code), "[ row.id ( row ) + base.id ( ) for row in rows ]");
  EXPECT_TRUE(code[1].rule.names_subject);
}

}  // namespace
}  // namespace tympan::python
