"""Markup passes from any dialect into any other, and is escaped exactly once."""

import html.parser
import pickle

import pytest
from namespaces import C

import tympan

DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
SOURCES = {
    "cheetah": "<{0}>$value</{0}>",
    "ptl": "<{0}><? value ?></{0}>",
    "kid": DECLARATION + "<{0}>${{value}}</{0}>",
    "curtain": DECLARATION + f'<{{0}} {C} c:cont="value"/>',
    "stl": DECLARATION + "<{0}>${{value}}</{0}>",
}
METHODS = ["xml", "xhtml", "html"]
DATA = "<i>&amp; \"é' $value ${value} <? value ?>"


def template(dialect, tag, output="xml"):
    return tympan.Environment(output=output, autoescape=True).from_string(SOURCES[dialect].format(tag), dialect)


def parsed(text):
    """Tags and text, as a browser would read them."""
    parser = html.parser.HTMLParser()
    seen = []
    parser.handle_starttag = lambda tag, attributes: seen.append((tag, *attributes))
    parser.handle_endtag = lambda tag: seen.append(f"/{tag}")
    parser.handle_data = lambda data: seen.extend([data] if data.strip() else [])
    parser.feed(text)
    parser.close()
    return seen


@pytest.mark.parametrize("outer", SOURCES)
@pytest.mark.parametrize("inner", SOURCES)
def test_fragment(inner, outer):
    for inner_method in METHODS:
        fragment = template(inner, "b", inner_method).fragment(value=DATA)
        assert fragment.startswith("<b>")
        for method in METHODS:
            page = template(outer, "p", method).render(value=fragment)
            assert parsed(page) == [("p",), ("b",), DATA, "/b", "/p"]
            assert "?xml" not in page[5:]


@pytest.mark.parametrize("output", METHODS)
def test_through_all_five(output):
    value = DATA
    for dialect in [*SOURCES, *reversed(SOURCES)]:
        value = pickle.loads(pickle.dumps(template(dialect, "b", output).fragment(value=value)))
    assert parsed(value) == [("b",)] * 10 + [DATA] + ["/b"] * 10


class Html:
    def __html__(self):
        return '<b title="&quot;">&lt;&#233;</b>'


@pytest.mark.parametrize("output", METHODS)
@pytest.mark.parametrize("dialect", SOURCES)
def test_markup_and_html_objects(dialect, output):
    for value in tympan.markup('<b title="&quot;">&lt;&eacute;</b>'), Html():
        page = template(dialect, "p", output).render(value=value)
        assert parsed(page) == [("p",), ("b", ("title", '"')), "<é", "/b", "/p"]


@pytest.mark.parametrize("dialect", SOURCES)
def test_text_that_is_made_from_markup_is_text(dialect):
    page = template(dialect, "p").render(value=tympan.markup("<b/>") + "<i>")
    assert parsed(page) == [("p",), "<b/><i>", "/p"]


@pytest.mark.parametrize("outer", ["kid", "curtain", "stl"])
@pytest.mark.parametrize("inner", ["kid", "curtain", "stl"])
def test_a_fragment_takes_the_output_method_of_its_page(inner, outer):
    fragment = tympan.Environment(output="xhtml").from_string("<br/>", inner).fragment()
    assert template(outer, "p", "html").render(value=fragment).endswith("<p><br></p>")


@pytest.mark.parametrize("text", ["<b>", "</b>", "<b a=1/>", "<b a='>", '<?xml version="1.0"?><b>a & b</b>'])
def test_markup_must_have_no_slip(text):
    with pytest.raises(tympan.TemplateSyntaxError):
        tympan.markup(text)
