"""In each case, « stands where the error must point."""

import pytest

import tympan
from tympan._base.options import Options
from tympan._base.source import Source
from tympan._dialects import curtain

NAMES = {"xs": [1, 2], "d": {"name": 1}, "n": None}

SYNTAX = [
    ('<p c:loop="x «in xs"/>', "no 'for' and no 'in'"),
    ('<p c:loop="«for x in xs"/>', "no 'for' and no 'in'"),
    ('<p c:loop="«k, v d.items()"/>', "write the names as in k,v"),
    ('<p c:loop="«(k, v) d.items()"/>', "write the names as in k,v"),
    ('<p c:loop="«a, b, c xs"/>', "write the names as in k,v"),
    ('<p c:loop="«xs"/>', 'as in "item items"'),
    ('<p c:loop="«class xs"/>', "expected a name"),
    ('<p c:loop="x«.y xs"/>', "expected a name"),
    ('<p c:loop="«_x xs"/>', "cannot start with '_'"),
    ('<p c:defn="a «= 1"/>', "only a space"),
    ('<p c:defn="«a=1"/>', "only a space"),
    ('<p c:defn="a 1;«"/>', "only between two entries"),
    ('<p c:defn="a 1; b «2 2"/>', "invalid syntax"),
    ('<p c:defn="a 1«) + (2"/>', "closes nothing"),
    ("""<p c:attr="style «'a: b; c: d'"/>""", r"in a string write \x3b"),
    ("""<p c:attr="«href: 'a'"/>""", "only a space"),
    ('<p c:attr="a 1; «1a 2"/>', "not a valid name"),
    ('<p c:attr="«x:a 1"/>', "the prefix 'x' is not declared"),
    ('<p c:cont="«${xs}"/>', "no ${...} around it"),
    ('<p c:cont="«"/>', "expected an expression"),
    ('<p c:cont="1 &lt; «(2"/>', "never closed"),
    ('<p c:cont="(«yield)"/>', "'yield' cannot stand"),
    ('<p c:cond="1 «< 2"/>', "write &lt;"),
    ('<p «c:fill="a"/>', "only stand inside 'use'"),
    ('<p c:use="m"><a c:fill="a"><b «c:fill="b"/></a></p>', "a 'use' of its own"),
    ('<p c:use="m"><a c:fill="a" «c:name="b"/></p>', "with 'translate'"),
    ('<p «c:name="a"/>', "with 'translate'"),
    ('<p c:translate="">a «<b/></p>', 'add c:name="..."'),
    ('<p c:translate=""><b «c:name=""/></p>', "the name is empty"),
    ('<p c:translate=""><b c:name="a" «c:fill="a"/></p>', "only stand inside 'use'"),
    ('<p c:translate=""><b c:name="a"/><b «c:name="a"/></p>', "already has a part named 'a'"),
    ('<p «t:cont="1"/>', "the prefix 't' is not declared"),
    ("<p></«b>", "does not close the <p> of line 2"),
]

RENDER = [
    ('<p c:loop="item xs" c:cont="«itme"/>', NameError, "did you mean 'item'?"),
    ('<p c:loop="x xs" c:cond="«x"/>', NameError, "'x' is not defined"),
    ('<p c:loop="x xs"/><p c:cont="«x"/>', NameError, "'x' is not defined"),
    ('<p c:loop="x «n"/>', TypeError, "not iterable"),
    ('<p c:loop="«a,b xs"/>', TypeError, "cannot unpack"),
    ('<p c:attr="a 1; b «d.name"/>', AttributeError, "write ['name']"),
    ('<p title="é" c:attr="a 1 &lt; 2 and «nope"/>', NameError, "'nope'"),
    ('<p\n   c:defn="a 1;\n           b «a / 0"/>', ZeroDivisionError, "by zero"),
    ("""<p c:use="«'layout.ct'"/>""", tympan.TemplateError, "load it with get_template"),
]


def place_in(marked):
    lines = marked.partition("«")[0].split("\n")
    return f"page.ct:{len(lines) + 1}:{len(lines[-1]) + 1}: "


@pytest.mark.parametrize(("marked", "words"), SYNTAX)
def test_syntax_error(compile_curtain, marked, words):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        compile_curtain(f"<r>\n{marked.replace('«', '')}</r>")
    assert str(caught.value).startswith(place_in(marked))
    assert words in str(caught.value)


@pytest.mark.parametrize(("marked", "kind", "words"), RENDER)
def test_render_error(render, marked, kind, words):
    with pytest.raises(kind) as caught:
        render(marked.replace("«", ""), NAMES)
    (report,) = caught.value.__notes__
    assert report.startswith(place_in(marked))
    assert words in report


def test_an_error_in_a_fill_shows_the_way_through_the_macro(render, compile_curtain):
    macro = compile_curtain('<a>\n\n<b c:slot="s"/></a>', "layout.ct")
    with pytest.raises(NameError) as caught:
        render('<p c:use="m">\n\n\n<b c:fill="s" c:cont="nope"/></p>', {"m": macro})
    lines = caught.value.__notes__[0].splitlines()
    assert lines[0].startswith("page.ct:5:23: ")
    assert lines[-2:] == ["  called from layout.ct:3:4", "  called from page.ct:2:11"]


def test_a_template_of_another_dialect_is_no_macro(render):
    with pytest.raises(tympan.TemplateError, match="needs a Curtain template"):
        render('<p c:use="m"/>', {"m": tympan.Environment().from_string("<a/>", "stl")})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<p c:conf="1"/>', "is not a directive"),
        ("<c:block/>", "the only element is c"),
        ('<c:c cont="1"/>', "needs its prefix"),
        ('<p c:use="m"><b c:fil="a"/></p>', "did you mean 'c:fill'?"),
        ('<p c:use="m"><b c:fill="a"/><b c:fill="a"/></p>', "hides an earlier one"),
    ],
)
def test_warning(content, words):
    source = Source("page.ct", f'<r xmlns:c="http://curtain.sourceforge.net/NS/curtain">\n{content}</r>')
    ((warning, _),) = curtain.compile_source(source, Options()).warnings()
    assert warning.lineno == 2
    assert words in str(warning)
