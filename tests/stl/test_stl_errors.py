"""In each case, « stands where the error must point."""

import pytest

import tympan
from tympan._base.options import Options
from tympan._base.source import Source
from tympan._dialects import stl

NAMES = {"xs": [1, 2], "d": {"name": 1}, "n": None, "lazy": iter([])}

SYNTAX = [
    ('<p stl:repeat="x «in xs"/>', "takes a name and a path"),
    ('<p stl:repeat="«for x in xs"/>', "takes a name and a path"),
    ('<p stl:repeat="«xs"/>', "takes a name and a path"),
    ('<p stl:repeat="x xs «ys"/>', "takes a name and a path"),
    ('<p stl:if="xs «== 1"/>', "cannot compare"),
    ('<p stl:if="«"/>', "expected a path"),
    ('<p stl:omit-tag="xs and«"/>', "expected a path"),
    ('<p stl:if="xs and d «or n"/>', "only two operands"),
    ('<p «tal:if="xs"/>', "the prefix 'tal' is not declared"),
    ("a\n «&nbsp;", "need an XHTML or HTML DOCTYPE"),
    ("<p><br></«p>", "write <br/>"),
]

RENDER = [
    ("${«d/nmae}", "cannot find 'nmae' in 'd', which is of type dict"),
    ("${«d/nmae}", "did you mean 'name'?"),
    ("${«d/keys}", "cannot find 'keys'"),
    ("${«n/a}", "in 'n', which is None"),
    ("${«xs/0}", "a path has no indexes"),
    ("${«d.name}", "joined by '/'"),
    ("${«d['name']}", "joined by '/'"),
    ("${«d/name()}", "by itself"),
    ("${« d }", "not trimmed"),
    ("${«not n}", "only in conditions"),
    ("${«xs}", "holds a value of type int"),
    ("${«repeat/x/index}", "only inside an element that repeats"),
    ('<p stl:if="«${xs}"/>', "no ${...} around it"),
    ('<p stl:if="«True"/>', "not Python"),
    ('<p stl:if="xs or  not «nope"/>', "cannot find 'nope'"),
    ('<p\n a="é &amp; ${«nope}"/>', "cannot find 'nope'"),
    ('<p stl:repeat="item xs">${«itme/real}</p>', "did you mean 'item'?"),
    ('<p stl:repeat="x xs">${«repeat/x/idnex}</p>', "did you mean 'index'?"),
    ('<p stl:repeat="x xs">${«repeat/y/index}</p>', "cannot find 'y' in 'repeat'"),
    ('<p stl:repeat="x «n"/>', "has no len()"),
    ('<p stl:repeat="x «lazy"/>', "has no len()"),
]


def place_in(marked):
    lines = f">{marked}".partition("«")[0].split("\n")
    return f"page.stl:{len(lines) + 1}:{len(lines[-1]) + 1}: "


@pytest.mark.parametrize(("marked", "words"), SYNTAX)
def test_syntax_error(compile_stl, marked, words):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        compile_stl(marked.replace("«", ""))
    assert str(caught.value).startswith(place_in(marked))
    assert words in str(caught.value)


@pytest.mark.parametrize(("marked", "words"), RENDER)
def test_render_error(compile_stl, marked, words):
    template = compile_stl(marked.replace("«", ""))
    with pytest.raises((tympan.TemplateError, TypeError)) as caught:
        template.render(NAMES)
    (report,) = caught.value.__notes__
    assert report.startswith(place_in(marked))
    assert words in report


def test_an_exception_in_a_method_keeps_its_type(compile_stl):
    with pytest.raises(IndexError) as caught:
        compile_stl("${xs/pop}").render(xs=[])
    assert caught.value.__notes__[0].startswith("page.stl:2:4: IndexError")


def test_a_widget_that_renders_itself_ends(compile_stl):
    class Endless:
        def render(self):
            return self

    with pytest.raises(RecursionError):
        compile_stl("${w}").render(w=Endless())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<p stl:repaet="a b"/>', "did you mean 'stl:repeat'?"),
        ("<stl:blok/>", "block and inline"),
        ('<stl:block if="a"/>', "did you mean 'stl:if'?"),
        ("${user.name}", "joined by '/'"),
        ('<p stl:if="${a}"/>', "no ${...} around it"),
    ],
)
def test_warning(content, words):
    source = Source("page.stl", f'<r xmlns:stl="http://www.hforge.org/xml-namespaces/stl">\n{content}</r>')
    ((warning, _),) = stl.compile_source(source, Options()).warnings()
    assert warning.lineno == 2
    assert words in str(warning)
