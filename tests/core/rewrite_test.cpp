#include "passes/passes.hpp"
#include "python/legacy.hpp"
#include "support.hpp"

namespace tympan::python {
namespace {

using test::check_kept;
using test::check_rewrites;

template <void (*pass)(const syntax::Node&, syntax::Edits&)>
void rewrite_by(Code& code) {
  const syntax::Tree tree = syntax::parse_alone(code, true);
  syntax::Edits edits;
  pass(tree.body, edits);
  edits.apply(code);
}

constexpr auto emulate_python2 = rewrite_by<passes::emulate_python2>;
constexpr auto route_imports = rewrite_by<passes::route_imports>;

TEST(Python2, Literals) {
  check_rewrites(modernize_tokens, {
                                       {"010 + 5L + 0xFFl + 0777L", "0o10 + 5 + 0xFF + 0o777"},
                                       {R"(ur'\u00e9\n')", R"('\u00e9\\n')"},
                                       {R"('\d\n')", R"('\\d\n')"},
                                       {R"('C:\users')", R"('C:\\users')"},
                                       {R"(b'\u0041')", R"(b'\\u0041')"},
                                   });
  check_kept(modernize_tokens, {"0 + 010.5 + 010j + 0o7", R"(r'\d' f'\n' '\N{DASH}\x41')", "'`a` <> b'"});
}

TEST(Python2, Backticks) {
  check_rewrites(modernize_tokens, {
                                       {"`a` <> `b, c`", "_tympan_repr((a)) != _tympan_repr((b, c))"},
                                       {"``a``", "_tympan_repr((_tympan_repr((a))))"},
                                       {"`f(`a`)`", "_tympan_repr((f(_tympan_repr((a)))))"},
                                   });
  const auto modernize = [](std::string_view source) {
    Code code = test::tokens_of(source);
    modernize_tokens(code);
  };
  test::check_faults(modernize,
                     {{"a + «`»b", "this backtick is never closed"}, {"(«`»a)`", "this backtick is never closed"}});
}

TEST(Python2, Tuples) {
  check_rewrites(modernize_tokens, {
                                       {"f(lambda (a, b), c: a, 1)",
                                        "f(lambda _tympan_tuple0, c: [a for (a, b), in [(_tympan_tuple0,)]][0], 1)"},
                                       {"[x for x in 1, 2 if x for y in 3,]", "[x for x in (1, 2) if x for y in (3,)]"},
                                   });
  check_kept(modernize_tokens,
             {"lambda a=(1, 2): (a, a)", "[x for x in f(1, 2)]", "f(x for x in a, b)", "lambda (a)", "[for]"});
  check_rewrites(modernize_statements, {{"def f((a, b), c):\n return a",
                                         "def f(_tympan_tuple0, c):\n (a, b), = _tympan_tuple0,\n return a"}});
}

TEST(Python2, Statements) {
  check_rewrites(modernize_statements, {
                                           {"try: a\nexcept (E, F), e: b", "try: a\nexcept (E, F) as e: b"},
                                           {"if a: raise E, 'x'; b", "if a: raise _tympan_exception(E, 'x'); b"},
                                           {"print a, b", "print(a, b,)"},
                                           {"print a,", "print(a, end=' ',)"},
                                           {"print >>f, a", "print(a, file=f,)"},
                                           {"exec code in names", "exec(code, names)"},
                                       });
  check_kept(modernize_statements,
             {"except (E, F): pass", "raise E(1, 2)", "print(a, b)", "print = 1", "exec(a)", "def f(a=(1, 2)): pass"});
}

TEST(Python2, Operators) {
  check_rewrites(emulate_python2,
                 {
                     {"a / -b", "a / _tympan_divisor ** (-b)"},
                     {"a /= b + 1", "a /= _tympan_divisor ** (b + 1)"},
                     {"1 + a.b(c)[0].keys()", "1 + _tympan_old_method(a.b(c)[0], 'keys')()"},
                     {"not {}.has_key(k)", "not _tympan_old_method({}, 'has_key')(k)"},
                     {"from __future__ import with_statement, division", "_tympan_divisor = _tympan_true_divisor"},
                 });
  check_kept(emulate_python2, {"a // b", "def f(a, /): pass", "a.items", "keys()"});
}

TEST(Python2, CaughtNamesOutliveTheirHandlers) {
  check_rewrites(
      emulate_python2,
      {
          {"try: g()\nexcept E as e:\n  f()", "try: g()\nexcept E as _tympan_caught:\n  e = _tympan_caught; f()"},
          {"try: g()\nexcept E as e:\n  if a: f()",
           "try: g()\nexcept E as _tympan_caught:\n  e = _tympan_caught\n  if a: f()"},
          {"try: g()\nexcept E as a.b: f()", "try: g()\nexcept E as _tympan_caught: a.b = _tympan_caught; f()"},
      });
  check_kept(emulate_python2, {"try: g()\nexcept E: f()", "with a as b: f()"});
}

TEST(Imports, BecomeCallsOfTheImporter) {
  check_rewrites(route_imports,
                 {
                     {"import a.b, c.d as e", "a = _tympan_import.package('a.b'); e = _tympan_import.module('c.d')"},
                     {"from a.b import (c, d as e,)",
                      "c = _tympan_import.member('a.b', 'c'); e = _tympan_import.member('a.b', 'd')"},
                     {"if x: from a import *", "if x: _tympan_import.everything('a')"},
                     {"from __future__ import division", "pass"},
                 });
}

TEST(Imports, LeaveTheRestToCPython) {
  check_kept(route_imports,
             {"import", "import a as", "import 1", "from . import a", "from a import b.c", "from a import"});
}

}  // namespace
}  // namespace tympan::python
