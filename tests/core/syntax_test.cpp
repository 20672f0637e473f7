#include <map>

#include "support.hpp"
#include "syntax/expression.hpp"
#include "syntax/function.hpp"
#include "syntax/literal.hpp"

namespace tympan::syntax {
namespace {

/// A node in prefix form, such as `(+ a 1)`.
std::string drawn(const Node& node) {
  using enum Kind;
  static const std::map<Kind, std::string> labels{{Empty, "_"},         {Attribute, "."},    {Subscript, "item"},
                                                  {Slice, "slice"},     {Call, "call"},      {Keyword, "="},
                                                  {Tuple, "tuple"},     {List, "list"},      {Dict, "dict"},
                                                  {Not, "not"},         {And, "and"},        {Or, "or"},
                                                  {Conditional, "?"},   {Chain, "chain"},    {Comprehension, "each"},
                                                  {Generator, "lazy"},  {Loop, "loop"},      {Formatted, "format"},
                                                  {Field, "field"},     {Sequence, "do"},    {Evaluate, "run"},
                                                  {Assign, "set"},      {If, "if"},          {For, "for"},
                                                  {Try, "try"},         {Handler, "except"}, {With, "with"},
                                                  {Finally, "finally"}, {Import, "import"},  {NamedValue, ":="}};
  if (node.is(Unknown)) return "unknown";
  std::string text = labels.contains(node.kind) ? labels.at(node.kind) : node.text;
  if (node.is(Attribute) || node.is(Keyword) || node.is(Field)) text += node.text;
  for (const Node& child : node.children) text += " " + drawn(child);
  return node.children.empty() ? text : "(" + text + ")";
}

std::string expression_in(std::string_view source) {
  python::Code code = test::tokens_of(source);
  return drawn(parse_alone(code).body);
}

std::string block_in(std::string_view source) {
  python::Code code = test::tokens_of(source);
  return drawn(parse_alone(code, true).body);
}

TEST(Expressions, FollowPythonsPrecedence) {
  test::check(expression_in, {
                                 {"a + b * c - d", "(- (+ a (* b c)) d)"},
                                 {"a | b ^ c & d << 1", "(| a (^ b (& c (<< d 1))))"},
                                 {"-a.b % 2", "(% (- (.b a)) 2)"},
                                 {"-a ** -b", "(- (** a (- b)))"},
                                 {"not a == b or c and d", "(or (not (== a b)) (and c d))"},
                                 {"a or b or c", "(or a (or b c))"},
                                 {"a is not None", "(is not a None)"},
                                 {"a not in b", "(not in a b)"},
                                 {"a < b <= c", "(chain (< a b) (<= _ c))"},
                                 {"a if b else c if d else e", "(? b a (? d c e))"},
                             });
}

TEST(Expressions, CallsAndDisplays) {
  test::check(expression_in, {
                                 {"f(a, k=1)[0]", "(item (call f a (=k 1)) 0)"},
                                 {"f(*a, **b)", "(call f (* a) (** b))"},
                                 {"a[1:]", "(item a (slice 1 None None))"},
                                 {"(a)", "a"},
                                 {"(a,)", "(tuple a)"},
                                 {"a, [b], {c: d}", "(tuple a (list b) (dict c d))"},
                                 {"[a for a in b if c]", "(each (list a) (loop a b c))"},
                                 {"f(a for a in b)", "(call f (lazy a (loop a b)))"},
                                 {"f'<{a.b!r:>{n}}'", "(format < (fieldr (.b a) (format > (field n format))))"},
                             });
}

TEST(Expressions, WhatPythonRefusesIsUnknown) {
  for (const char* source : {"a +", "a b", "a.", "a.1", "f(,)", "a[]", "a if b", "{a: }", "a = 1", "a + not b"}) {
    EXPECT_EQ(expression_in(source), "unknown") << source;
  }
}

TEST(Expressions, AVeryLongChainMakesNoDeepTree) {
  std::string source = "a";
  for (int i = 0; i < 20000; ++i) source += "+a";
  python::Code code = test::tokens_of(source);
  EXPECT_LT(parse_alone(code).body.height, 100);
}

TEST(Literals, OnlyPlainOnesAreRead) {
  EXPECT_EQ(classify_number("12"), Kind::Integer);
  EXPECT_EQ(classify_number("1.5e-3"), Kind::Float);
  EXPECT_EQ(classify_number("1j"), Kind::Literal);
  test::check([](std::string_view literal) { return decode_string(literal).value_or("refused"); },
              {{"''", ""},
               {R"(u'a\n\'')", "a\n'"},
               {R"(r'\n')", "\\n"},
               {"'''a'b'''", "a'b"},
               {"b'a'", "refused"},
               {R"('\N{DASH}')", "refused"}});
}

TEST(Statements, KeepTheirClauses) {
  test::check(block_in, {
                            {"a.b = c = 1; n += 2; f()", "(do (set (.b a) c 1) (+= n 2) (run (call f)))"},
                            {"if a: b\nelif c: d\nelse: e", "(do (if a (do (run b)) c (do (run d)) (do (run e))))"},
                            {"for a, b in c:\n  d", "(do (for (tuple a b) c (do (run d)) _))"},
                            {"try: a\nexcept E as e: b", "(do (try (do (run a)) _ (except E e (do (run b)))))"},
                            {"f() = 1", "(do (set unknown 1))"},
                        });
}

TEST(Scopes, InnerNamesAreThoseThatALambdaOrComprehensionBinds) {
  const auto inner_in_capitals = [](std::string_view source) {
    python::Code code = test::tokens_of(source);
    const Tree tree = parse_alone(code);
    std::string result(source);
    walk(tree.body, [&](const Node& node) {
      if (node.is(Kind::Name) && node.owner != Owner::Function)
        result[node.span.begin] = static_cast<char>(node.text[0] - 'a' + 'A');
    });
    return result;
  };
  test::check(inner_in_capitals, {
                                     {"[x + y for x in x if x] + x", "[X + y for X in x if X] + x"},
                                     {"{k: v for k, v in d for w in v}", "{K: V for K, V in d for W in V}"},
                                     {"f(lambda a, b=a, *c: a.b + c, a)", "f(lambda A, B=a, *C: A.b + C, a)"},
                                     {"lambda a: lambda b, c: a + c", "lambda A: lambda B, C: A + C"},
                                     {"{lambda a: a: a}", "{lambda A: A: a}"},
                                     {"[(y := x) for x in z]", "[(y := X) for X in z]"},
                                 });
}

}  // namespace
}  // namespace tympan::syntax
