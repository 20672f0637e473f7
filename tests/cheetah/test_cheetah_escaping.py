"""Autoescape, the Shell filter and translations: data stays text, and is never escaped twice."""

import shlex

import pytest

import tympan

HOSTILE = "<'&\">"
ESCAPED = "&lt;&#39;&amp;&quot;&gt;"


class Html:
    def __html__(self):
        return "<br>"

    def __str__(self):
        return "<plain>"


class LoudNumber(int):
    def __str__(self):
        return "<1>"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<p>$x</p>", "<p>E</p>"),
        ("#echo $x#<%= self.getVar('x') %>#if 1 then $x else 0", "EEE"),
        ("#def m($v): <i>$v</i>\n$m($x)", "<i>E</i>"),
        ("#def m\n#return $x\n#end def\n$m", "E"),
        ("#def m: <i>\n${m + $x}", "&lt;i&gt;E"),
        ("#block b: <i>$x\n$b", "<i>E<i>E"),
        ("#capture c: <i>$x\n$c", "\n<i>E"),
        ("#def wrap($body): <p>$body</p>\n#call $wrap: <i>$x", "<p><i>E</p>"),
        ("#def wrap($body): <p>$body</p>\n#call $wrap\n#arg body:<i>$x#end call", "<p><i>E</p>"),
        ("#closure inner($v)\n<i>$v#end closure#$inner($x)", "<i>E"),
        ("#cache: <i>$x$*x", "<i>EE"),
        ("#include source='<i>$x'", "<i>E"),
        ("#include 'part.txt'", "<i>E"),
        ("#include raw 'part.txt'", "<i>$x"),
        ("#filter WebSafe: $x$html", "E<br>"),
        ("#filter WebSafe: ${x, also='z'}${html, also='z'}", "E<br>"),
        ("#def m: <i>$x\n#filter WebSafe: $m", "<i>E"),
        ("#filter None: $x", "E"),
        ("#filter Strip: $x", "E"),
        ("#filter MaxLen: ${x, maxlen=1}", "&lt;"),
        ("#compiler useFilters = False\n$x", "E"),
        ("#errorCatcher Echo\n$missing('<')", "$missing(&#39;&lt;&#39;)"),
        ("$html $number", "<br> &lt;1&gt;"),
        ("#echo c'<$x'", "&lt;E"),
        ("<% write('<i>') %>", "<i>"),
    ],
)
def test_autoescape(render, write, source, expected):
    write({"part.txt": "<i>$x"})
    names = {"x": HOSTILE, "html": Html(), "number": LoudNumber(1)}
    assert render(source, names, autoescape=True) == expected.replace("E", ESCAPED)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("a.html.tmpl", ESCAPED), ("a.SVG.TMPL", ESCAPED), ("a.tmpl", HOSTILE), ("html.tmpl", HOSTILE)],
)
def test_the_name_decides_autoescape(tmp_path, write, name, expected):
    write({name: "$x"})
    assert tympan.Environment(tmp_path).get_template(name).render(x=HOSTILE) == expected


def test_an_html_part_escapes_in_a_plain_template(render, write):
    write({"part.html": "$x"})
    assert render("$x#include 'part.html'#$x", {"x": HOSTILE}) == HOSTILE + ESCAPED + HOSTILE


@pytest.mark.parametrize("value", ["", "a b", "it's", "$(x) `y` ; *", "line\nbreak", "-é\\", "~", 3, LoudNumber(1)])
def test_shell_gives_one_word(render, value):
    assert shlex.split(render("#filter Shell: echo $value", {"value": value})) == ["echo", str(value)]


def test_shell_refuses_nul(render):
    with pytest.raises(ValueError, match="NUL"):
        render("#filter Shell: $value", {"value": "a\0b"})


CATALOG = {
    ("$x has $n", None): "$n <gehören> $x",
    ("Bye", "shop"): "Tschüss",
    ("Plain", None): "$x #if",
}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("#i18n\n  $x has $n\n#end i18n\n", "  2 &lt;gehören&gt; &lt;\n"),
        ("#i18n domain='shop': Bye\n#i18n: Bye\n.", "Tschüss\nBye\n."),
        ("#i18n: Plain", "$x #if"),
        ("#i18n\n<b>#if $n#$x#end if#</b>\n#end i18n", "<b>&lt;</b>\n"),
    ],
)
def test_i18n(render, source, expected):
    def translate(msgid, domain, context):
        assert context["n"] == 2
        return CATALOG.get((msgid, domain), msgid)

    assert render(source, {"x": "<", "n": 2}, autoescape=True, translate=translate) == expected
