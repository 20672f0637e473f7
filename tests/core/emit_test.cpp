#include "dialects/ptl/ptl.hpp"
#include "emit/emitter.hpp"
#include "emit/line_table.hpp"
#include "ir/build.hpp"
#include "passes/program.hpp"
#include "support.hpp"

namespace tympan::emit {
namespace {

Emitted emitted_from(std::string_view ptl) {
  const Program program(ptl::parse(ptl), {.plans = false});
  return emit_function(program.functions.front()->function, program.functions.front()->tree);
}

bool mentions(const Emitted& emitted, std::string_view text) { return emitted.source.find(text) != std::string::npos; }

std::string bytes(std::initializer_list<unsigned char> values) { return {values.begin(), values.end()}; }

TEST(Emitter, AllControlFlowIsPython) {
  const Emitted emitted = emitted_from("<? for a in b ?>text<? if a ?><? /if ?><? /for ?>");
  EXPECT_TRUE(mentions(emitted, "\n  for a in b :\n   _tympan(1, )\n   if a :\n    pass\n")) << emitted.source;
  EXPECT_EQ(emitted.sites.at(1).kind, syntax::Kind::Output);
}

TEST(Emitter, TextCannotLeaveItsLiteral) {
  ir::Function function{.name = "f"};
  function.body.push_back(ir::statement({}, "x = $0", python::text({}, "'\\\né😀")));
  EXPECT_EQ(emit_function(function, syntax::parse(function)).source, "x = '\\x27\\x5c\\x0a\\xe9\\U0001f600'\n");
}

TEST(Emitter, MapsItsCodeBackToTheTemplate) {
  constexpr std::string_view ptl = "one\n<? total+ 1/rate ?>";
  const Emitted emitted = emitted_from(ptl);
  const auto begin = static_cast<std::uint32_t>(emitted.source.find("1 / rate"));
  EXPECT_EQ(test::marked(ptl, emitted.map.original({begin, begin + 8})), "one\n<? total+ «1/rate» ?>");
}

TEST(SourceMap, CopiedTokensKeepTheirInnerPositions) {
  SourceMap map;
  EXPECT_EQ(map.original({3, 4}), Span{});
  map.add({0, 6}, {100, 106});
  map.add({7, 20}, {50, 51});
  EXPECT_EQ(map.original({2, 4}), (Span{102, 104}));
  EXPECT_EQ(map.original({9, 12}), (Span{50, 51}));
  EXPECT_EQ(map.original({90, 95}), (Span{50, 51}));
  // Rewritten code may end before it begins.
  EXPECT_EQ(map.original({0, 20}), (Span{100, 106}));
}

// A long entry is 0xF0 plus its code units less one, twice the line step, more lines, and each column plus one.
TEST(LineTable, OneLocationCoversAnyLength) {
  EXPECT_EQ(single_location_table(Source("a\nbcd\nef"), {3, 7}, 10), bytes({0xF7, 0, 1, 2, 2, 0xF1, 0, 1, 2, 2}));
}

TEST(LineTable, LargeColumnsTakeSeveralBytes) {
  EXPECT_EQ(single_location_table(Source(std::string(200, 'x')), {62, 129}, 1), bytes({0xF0, 0, 0, 63, 64 + 2, 2}));
}

TEST(LineTable, RelocatesEachFormOfEntry) {
  const Source generated("a\nbb\n");
  const Source original(" bb\n\n   a");
  SourceMap map;
  map.add({0, 1}, {8, 9});
  map.add({2, 4}, {1, 3});
  const Relocator relocator{generated, map, original};
  EXPECT_EQ(relocator.line(1), 3U);
  const std::string short_form = bytes({0x80, 0x01});
  const std::string no_location = bytes({0xF9});
  const std::string next_line = bytes({0xD8, 0, 2});
  const std::string no_column_one_line_back = bytes({0xE8, 3});
  EXPECT_EQ(relocator.table(short_form + no_location + next_line + no_column_one_line_back, 1),
            bytes({0xF0, 0, 0, 4, 5, 0xF9, 0xF0, 5, 0, 2, 4, 0xF0, 4, 0, 4, 5}));
}

}  // namespace
}  // namespace tympan::emit
