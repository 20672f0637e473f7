"""Python 2's syntax, which is always accepted, and its meaning, for which the expected values are Python 2.7's."""

import pytest

import tympan

WRAPPERS = {
    "cheetah": "<%\n{statements}\n%>#echo {expression}",
    "ptl": "<? block ?>\n{statements}\n<? /block ?><? {expression} ?>",
}


@pytest.fixture(params=WRAPPERS)
def evaluate(request):
    def evaluate(expression, statements="pass", *, python2=True):
        source = WRAPPERS[request.param].format(statements=statements, expression=expression)
        return tympan.Environment(python2=python2).from_string(source, request.param).render()

    return evaluate


@pytest.mark.parametrize("python2", [False, True])
class TestSyntax:
    @pytest.mark.parametrize(
        ("expression", "expected"),
        [
            ("`'a'` + `1, 2` + ``3``", "'a'(1, 2)'3'"),
            ("`'ab'`[1] + '`'", "a`"),
            ("1 <> 2, '<>'", "(True, '<>')"),
            ("010, 00, 0777L, 0xFFl, 5L + 1, 010.5", "(8, 0, 511, 255, 6, 10.5)"),
            (r"ur'\u0041\n' + u'b'", r"A\nb"),
            (r"'C:\users\d'", r"C:\users\d"),
            ("sorted([(1, 9), (2, 0)], key=lambda (k, v): v)", "[(2, 0), (1, 9)]"),
            ("(lambda a, (b, (c, d)), e=5: a + b + c + d + e)(1, (2, (3, 4)))", "15"),
            ("[n * 2 for n in 1, 2, 3 if n > 1]", "[4, 6]"),
        ],
    )
    def test_expressions(self, evaluate, python2, expression, expected):
        assert evaluate(expression, python2=python2) == expected

    @pytest.mark.parametrize(
        ("statements", "expected"),
        [
            ("try: raise KeyError, 'k'\nexcept (OSError, KeyError), e: result = e.args", "('k',)"),
            ("try: raise KeyError, (1, 2)\nexcept KeyError, e: result = e.args", "(1, 2)"),
            ("try: raise KeyError, KeyError(3), None\nexcept KeyError, e: result = e.args", "(3,)"),
            ("names = {}\nexec 'a = 4' in names\nresult = names['a']", "4"),
            ("import io\nf = io.StringIO()\nprint >>f, 1, 2,\nprint >>f, 3\nresult = f.getvalue()", "1 2 3\n"),
            ("def f(a, (b, c)):\n  return a + b + c\nresult = f(1, (2, 3))", "6"),
        ],
    )
    def test_statements(self, evaluate, python2, statements, expected):
        assert evaluate("result", statements, python2=python2) == expected

    def test_cheetah_directives(self, python2):
        source = "#try\n#raise ValueError, `$n`\n#except ValueError, e\n#if $n <> 010\n$e#slurp\n#end if\n#end try\n"
        assert tympan.Environment(python2=python2).from_string(source, "cheetah").render(n="a") == "'a'"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("7 / 2, -7 / 2, 7 / -2, 7 / 2.0, 7.0 / 2", "(3, -4, -4, 3.5, 3.5)"),
        ("7 * 3 / 2, 7 / 2 * 3, 9 / 2 / 2, 9 / 2 ** 2, 2 ** 3 / 3", "(10, 9, 2, 2, 2)"),
        ("sum([1, 2]) / len([1, 2])", "1"),
        ("range(2) + [5], list(xrange(2))", "([0, 1, 5], [0, 1])"),
        ("map(abs, [-1]), map(None, [1], [2, 3]), zip([1], [2])", "([1], [(1, 2), (None, 3)], [(1, 2)])"),
        ("filter(None, [0, 1]), filter(None, (0, 1)), filter(str.isdigit, 'a1')", "([1], (1,), '1')"),
        ("{1: 2}.keys() + {1: 2}.values() + {1: 2}.items()", "[1, 2, (1, 2)]"),
        ("{1: 2}.has_key(1), {1: 2}.has_key(2)", "(True, False)"),
        ("{1: 2}.iteritems().next(), list({1: 2}.itervalues()), len({1: 2}.viewkeys())", "((1, 2), [2], 1)"),
        ("unicode(1) + unichr(65) + unicode(b'b', 'ascii')", "1Ab"),
        (r"'\xc3\xa9'.decode('utf-8') + unicode('\xb9', 'iso-8859-2') + 'é€'.decode() + b'a'.decode()", "éšé€a"),
        ("isinstance(u'', unicode), isinstance('', basestring), long('5') + 1 == 6", "(True, True, True)"),
        ("cmp(1, 2), cmp(2, 2), cmp(0, None), cmp(None, None), cmp({}, {})", "(-1, 0, 1, 0, 0)"),
        ("sorted([1, 3, 2], lambda a, b: b - a), sorted([-2, 1], cmp, abs)", "([3, 2, 1], [1, -2])"),
        ("reduce(max, [1, 3, 2]), apply(pow, (2, 3))", "(3, 8)"),
        ("round(2.5), round(-0.5), round(0.125, 2), round(2.675, 2), round(25, -1)", "(3.0, -1.0, 0.13, 2.67, 30.0)"),
    ],
)
def test_old_meaning_of_expressions(evaluate, expression, expected):
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("result = 9\nresult /= 1 + 1", "4"),
        ("try: 1 / 0\nexcept Exception, e:\n  for n in 'a': pass\nresult = type(e).__name__", "ZeroDivisionError"),
        ("try: raise KeyError\nexcept Exception, e:\n  import os\nresult = type(e).__name__", "KeyError"),
        ("try: 1 / 0\nexcept StandardError, e: pass\nresult = type(e).__name__", "ZeroDivisionError"),
        ("result = [1, 3, 2]\nresult.sort(lambda a, b: cmp(b, a))", "[3, 2, 1]"),
        ("class A:\n  def keys(self): return 'own'\n  next = keys\nresult = A().keys() + A().next()", "ownown"),
        ("import fractions\nresult = fractions.Fraction(1, 2) / 2", "1/4"),
    ],
)
def test_old_meaning_of_statements(evaluate, statements, expected):
    assert evaluate("result", statements) == expected


def test_the_meaning_is_python_3s_by_default(evaluate):
    assert evaluate("7 / 2, range(2), round(2.5)", python2=False) == "(3.5, range(0, 2), 2)"
    with pytest.raises(NameError):
        evaluate("xrange(2)", python2=False)


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("cheetah", "#from __future__ import division\n#echo 7 / 2"),
        ("ptl", "<? from __future__ import division ?><? 7 / 2 ?>"),
    ],
)
def test_true_division_can_be_imported(dialect, source):
    assert tympan.Environment(python2=True).from_string(source, dialect).render() == "3.5"


def test_placeholders_find_the_old_names():
    source = "$d.has_key('a') $d.keys()[0] $d.keys $rows.next() $rows.next $unicode($n / 2) $page.next"
    template = tympan.Environment(python2=True).from_string(source, "cheetah")
    assert template.render(d={"a": 1}, rows=iter("xy"), n=5, page={"next": 2}) == "True a ['a'] x y 2 2"


@pytest.mark.parametrize(("dialect", "source"), [("cheetah", "$long"), ("ptl", "<? long ?>")])
def test_the_context_hides_the_old_names(dialect, source):
    assert tympan.Environment(python2=True).from_string(source, dialect).render(long=13.4) == "13.4"


def test_a_division_needs_a_divisor():
    with pytest.raises(tympan.TemplateSyntaxError):
        tympan.Environment(python2=True).from_string("<? stmt x /= ?>", "ptl").render()
