#include "dialects/ptl/ptl.hpp"

#include "source/limits.hpp"
#include "support.hpp"

namespace tympan::ptl {
namespace {

TEST(Ptl, NodesKnowTheirPlaces) {
  constexpr std::string_view source = R"(a<?ptl b.c ?><? expr "\"x\" + y" ?>)";
  const ir::Block body = parse(source).functions.at(0).body;
  ASSERT_EQ(body.size(), 3U);
  EXPECT_EQ(body[0].span, (Span{0, 1}));
  EXPECT_EQ(body[1].span, (Span{7, 10}));
  const python::Code& quoted = body[2].as<ir::Value>()->expression;
  EXPECT_EQ(test::spelled(quoted), R"("x" + y)");
  EXPECT_EQ(test::marked(source, quoted.back().span), R"(a<?ptl b.c ?><? expr "\"x\" + «y»" ?>)");
}

TEST(Ptl, UsesARealNamespaceOnlyWhereCodeCouldTell) {
  const auto names = [](std::string_view source) { return parse(source).functions.at(0).names; };
  EXPECT_EQ(names("<? stmt a = b.eval(dir) ?>"), ir::Names::Preloaded);
  for (const char* source : {"<? eval(a) ?>", "<? stmt del a ?>", "<? from a import * ?>"}) {
    EXPECT_EQ(names(source), ir::Names::Namespace) << source;
  }
}

TEST(Ptl, PlacesFaultsInDirectives) {
  test::check_faults(parse,
                     {
                         {"a «<?» b", "'<?' is never closed by '?>'"},
                         {"«<?» a </b> <? c ?>", "'<?' is never closed by '?>'"},
                         {"«<? ?>»", "empty directive; <? '<?' ?> writes the two characters"},
                         {"<? f«(»a ?>", "'(' is never closed"},
                         {"«<? a +\n (b ?>»", "'(' is never closed"},
                         {"<? «a = 1» ?>", "an assignment is not an expression; write <? stmt ... ?>"},
                         {"«<? stmt a\nb ?>»", "stmt takes one line; use <? block ?> ... <? /block ?> for several"},
                         {"<? if a«:» ?>", "'if' takes no colon"},
                         {"«<? while ?>»", "'while' needs an argument"},
                         {"<? if a ?><? else «if» b ?>", "'else' takes no argument; write <? elif ... ?>"},
                     });
}

TEST(Ptl, PlacesFaultsInStructure) {
  test::check_faults(parse,
                     {
                         {"«<? for a in b ?>»<? if a ?><? /if ?>", "'for' is never closed; add <? /for ?>"},
                         {"<? if a ?>«<? /for ?>»", "'/for' cannot close 'if'; close it with <? /if ?>"},
                         {"«<? /if ?>»", "'/if' closes nothing"},
                         {"<? if a ?><? else ?>«<? elif b ?>»", "'elif' cannot follow 'else'"},
                         {"«<? try ?>»<? /try ?>", "'try' needs at least one 'except'"},
                         {"<? if a ?>«<? break ?>»", "'break' outside a loop"},
                         {"«<? block ?>»\na <? /block ?>", "'block' is never closed; <? /block ?> must start a line"},
                     });
}

TEST(Ptl, LimitsNesting) {
  std::string source;
  for (std::size_t i = 0; i < limits::nesting; ++i) source += "<? if a ?>";
  test::check_faults(parse, {{source + "«<? if a ?>»", "statements are nested too deeply"}});
}

}  // namespace
}  // namespace tympan::ptl
