#include "dialects/ptl/ptl.hpp"
#include "passes/program.hpp"
#include "plan/describe.hpp"
#include "support.hpp"

namespace tympan::plan {
namespace {

std::string plan_of(std::string_view ptl, bool plans = true) {
  const Program program(ptl::parse(ptl), {.plans = plans});
  const Routine& routine = *program.functions.front();
  return routine.has_plan ? describe(routine.tree.body) : "no plan";
}

TEST(Planner, ControlFlowIsNative) {
  test::check([](std::string_view ptl) { return plan_of(ptl); },
              {
                  {"<? for a, b in c ?>-<? a ?><? /for ?>", "for a, b in c:\n    write '-'\n    value a"},
                  {"<? if a ?>1<? else ?>2<? /if ?>", "if a:\n    write '1'\nelse:\n    write '2'"},
                  {"<? stmt a.b = 1; f() ?>", "a.b = 1\nf()"},
              });
}

TEST(Planner, TheRestAreSnippets) {
  EXPECT_EQ(plan_of("<? for a in b ?><? lambda: a ?><? stmt del a ?><? /for ?>"),
            "for a in b:\n    value python{ lambda: a }\n    python{ del a }");
}

TEST(Planner, WithPlansOffOnlyControlFlowIsLeft) {
  EXPECT_EQ(plan_of("<? if a.b ?><? c + 1 ?><? /if ?>", false), "if python{ a.b }:\n    value python{ c + 1 }");
}

TEST(Planner, WhatOnlyCPythonCanJudgeHasNoPlan) {
  for (const char* ptl : {"<? stmt f() = 1 ?>", "<? a + ?>", "<? stmt return 1 ?>"})
    EXPECT_EQ(plan_of(ptl), "no plan") << ptl;
}

}  // namespace
}  // namespace tympan::plan
