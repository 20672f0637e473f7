#include <map>

#include "dialects/ptl/ptl.hpp"
#include "plan/expression.hpp"
#include "plan/literal.hpp"
#include "plan/planner.hpp"
#include "plan/snippet.hpp"
#include "support.hpp"

namespace tympan::plan {
namespace {

/// A term in prefix form, such as `(+ a 1)`.
std::string drawn(const Term& term) {
  static const std::map<Op, std::string> labels{
      {Op::Attribute, "."}, {Op::Subscript, "item"}, {Op::Slice, "slice"},  {Op::Call, "call"},
      {Op::Keyword, "="},   {Op::Tuple, "tuple"},    {Op::List, "list"},    {Op::Dict, "dict"},
      {Op::Not, "not"},     {Op::And, "and"},        {Op::Or, "or"},        {Op::Conditional, "?"},
      {Op::Sequence, "do"}, {Op::Output, "write"},   {Op::Evaluate, "run"}, {Op::Assign, "set"},
      {Op::If, "if"},       {Op::For, "for"},        {Op::Break, "break"},  {Op::Continue, "continue"}};
  std::string text = labels.contains(term.op) ? labels.at(term.op) : term.text;
  if (term.op == Op::Attribute || term.op == Op::Keyword) text += term.text;
  for (const Term& operand : term.operands) text += " " + drawn(operand);
  return term.operands.empty() ? text : "(" + text + ")";
}

std::string tree_of(std::string_view source) {
  const std::optional<Term> term = parse_expression(test::tokens_of(source));
  return term ? drawn(*term) : "refused";
}

std::string plan_of(std::string_view ptl) {
  const ir::Module module = ptl::parse(ptl);
  const std::optional<Term> term = Planner().plan_function(module.functions.front().body);
  return term ? drawn(*term) : "refused";
}

TEST(PlanParser, FollowsPythonsPrecedence) {
  test::check(tree_of, {
                           {"a + b * c - d", "(- (+ a (* b c)) d)"},
                           {"a | b ^ c & d << 1", "(| a (^ b (& c (<< d 1))))"},
                           {"-a.b % 2", "(% (- (.b a)) 2)"},
                           {"not a == b or c and d", "(or (not (== a b)) (and c d))"},
                           {"a or b or c", "(or a (or b c))"},
                           {"a is not None", "(is not a None)"},
                           {"a not in b", "(not in a b)"},
                           {"a if b else c if d else e", "(? b a (? d c e))"},
                       });
}

TEST(PlanParser, ReadsCallsAndDisplays) {
  test::check(tree_of, {
                           {"f(a, k=1)[0]", "(item (call f a (=k 1)) 0)"},
                           {"a[1:]", "(item a (slice 1 None None))"},
                           {"(a)", "a"},
                           {"(a,)", "(tuple a)"},
                           {"a, [b], {c: d}", "(tuple a (list b) (dict c d))"},
                       });
}

TEST(PlanParser, RefusesAllThatPythonRefuses) {
  for (const char* source : {"", "a +", "a b", "a.", "a.1", "f(,)", "f(k=1, a)", "f(k=1, k=2)", "a[]", "a if b",
                             "{a: }", "a = 1", "a + not b"}) {
    EXPECT_EQ(tree_of(source), "refused") << source;
  }
}

TEST(PlanParser, LeavesInnerScopesToPython) {
  for (const char* source : {"lambda: 1", "[a for a in b]", "(yield)"}) EXPECT_EQ(tree_of(source), "refused") << source;
}

TEST(PlanParser, SurvivesAVeryLongChain) {
  std::string source = "a";
  for (int i = 0; i < 20000; ++i) source += "+a";
  EXPECT_EQ(tree_of(source), "refused");
}

TEST(PlanLiterals, OnlyPlainOnesAreRead) {
  EXPECT_EQ(classify_number("12"), Op::Integer);
  EXPECT_EQ(classify_number("1.5e-3"), Op::Float);
  EXPECT_EQ(classify_number("1j"), std::nullopt);
  test::check([](std::string_view literal) { return decode_string(literal).value_or("refused"); },
              {{"''", ""},
               {R"(u'a\n\'')", "a\n'"},
               {R"(r'\n')", "\\n"},
               {"'''a'b'''", "a'b"},
               {"b'a'", "refused"},
               {R"('\N{DASH}')", "refused"}});
}

TEST(Planner, PlansLoopsConditionsAndAssignments) {
  test::check(plan_of,
              {
                  {"<? for a, b in c ?>-<? a ?><? /for ?>", "(do (for (tuple a b) c (do write (write a))))"},
                  {"<? if a ?>1<? elif b ?>2<? else ?>3<? /if ?>", "(do (if a (do write) b (do write) (do write)))"},
                  {"<? stmt a.b = 1; n += 2; f() ?>", "(do (set (.b a) 1) (set n (+= n 2)) (run (call f)))"},
                  {"<? stmt f() = 1 ?>", "refused"},
                  {"<? if a, b ?><? /if ?>", "refused"},
                  {"<? for a in b ?><? lambda: a ?><? /for ?>", "refused"},
              });
}

TEST(Snippets, AreExpressionsThatBindNothing) {
  for (const char* source :
       {"[a for a in b]", "lambda a=1, b=lambda: 2: a", "a <= b != c", "f(*a, k={1: 2})", "f'{a:>3}'"})
    EXPECT_TRUE(can_be_snippet(test::tokens_of(source))) << source;
  for (const char* source : {"", "a = b", "a.b >>= 1", "a: int", "(lambda: a): b", "del a", "import a", "E as e",
                             "(yield)", "[(a := 1)]", "f'{(a := 1)}'", "await a", "é"})
    EXPECT_FALSE(can_be_snippet(test::tokens_of(source))) << source;
}

TEST(Planner, TakesOtherExpressionsAsSnippets) {
  const ir::Module module = ptl::parse("<? for a in {b} ?><? if {a} ?><? {a} ?><? /if ?><? /for ?>");
  const Term loop = Planner(true).plan_function(module.functions.front().body).value().operands.at(0);
  const Term& condition = loop.operands.at(2).operands.at(0);
  EXPECT_EQ(loop.operands.at(1).op, Op::Snippet);
  EXPECT_EQ(loop.operands.at(1).snippet.role, Snippet::Role::Value);
  EXPECT_EQ(condition.operands.at(0).snippet.role, Snippet::Role::Condition);
  EXPECT_EQ(condition.operands.at(1).operands.at(0).operands.at(0).snippet.role, Snippet::Role::Output);
}

TEST(Planner, NoJumpLeavesAPlan) {
  const ir::Module module = ptl::parse("<? for a in b ?><? break ?><? /for ?>");
  const ir::Node& loop = module.functions.front().body.front();
  EXPECT_TRUE(Planner().plan_statement(loop).has_value());
  EXPECT_FALSE(Planner().plan_statement(loop.as<ir::Compound>()->clauses.front().body.front()).has_value());
}

TEST(Planner, CollectsAssignedVariables) {
  const ir::Module module = ptl::parse("<? for a, (b, c.d) in e ?><? stmt f = g; h[i] = 1 ?><? /for ?>");
  NameSet names;
  collect_assigned(Planner().plan_function(module.functions.front().body).value(), names);
  EXPECT_EQ(names, (NameSet{"a", "b", "f"}));
}

}  // namespace
}  // namespace tympan::plan
