"""Whatever the data, the output of the XML dialects parses and gives that data back."""

import html.parser
import re
import xml.etree.ElementTree as ET

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import tympan

# Each writes the whole value and then its three parts side by side, in text and in an attribute.
SOURCES = {
    "kid": """<r xmlns:py="http://purl.org/kid/ns#"><p id="${whole}">${whole}</p><p id="${a}${b}${c}">${a}${b}${c}</p>\
<p py:attrs="id=whole"><i py:for="x in parts" py:replace="x"/></p></r>""",
    "curtain": """<r xmlns:c="http://curtain.sourceforge.net/NS/curtain"><p c:attr="id whole" c:cont="whole"/>\
<p c:attr="id a + b + c"><c:c c:cont="a"/><c:c c:cont="b"/><c:c c:cont="c"/></p>\
<p c:attr="id whole"><c:c c:loop="x parts" c:cont="x"/></p></r>""",
    "stl": """<r xmlns:stl="http://www.hforge.org/xml-namespaces/stl"><p id="${whole}">${whole}</p>\
<p id="${a}${b}${c}">${a}${b}${c}</p><p id="${whole}"><stl:inline stl:repeat="x parts">${x}</stl:inline></p></r>""",
}

TROUBLE = [
    *"<>&\"']; \t\n\r\0\x0b\x1f\x7f\x85\xa0é€\u2028\ud800\udfff\ufffe\uffff😀",
    "]]",
    "]]>",
    "&amp;",
    "-->",
    "${a}",
    "x" * 33,
]
TEXT = st.lists(st.sampled_from(TROUBLE) | st.characters(), max_size=8).map("".join)


class Printed:
    def __init__(self, text):
        self.text = text

    def __str__(self):
        return self.text


def allowed(text):
    return re.sub("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "\ufffd", text)


def parsed_html(text):
    builder, parser = ET.TreeBuilder(), html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: builder.start(tag, dict(attributes))
    parser.handle_endtag, parser.handle_data = builder.end, builder.data
    # As a browser does first.
    parser.feed(re.sub("\r\n?", "\n", text))
    return builder.close()


def without_blank_lines(text):
    """Kid drops lines of white space, and white space that is all of an element's content."""
    return [line.rstrip(" \t") for line in text.split("\n") if line.strip()]


@pytest.mark.parametrize("output", ["xml", "xhtml", "html"])
@pytest.mark.parametrize("dialect", SOURCES)
def test_data_comes_back(dialect, output):
    template = tympan.Environment(output=output).from_string(SOURCES[dialect], dialect)
    normal = without_blank_lines if dialect == "kid" else str

    @settings(derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck))
    @given(TEXT, TEXT, TEXT, st.sampled_from([str, Printed]))
    @example("]", "]", ">", str)
    @example("]]", "", ">", Printed)
    @example("a\r", "\n", "\t", str)
    @example("&", "amp", ";", str)
    @example("\ud83d", "\ude00", "", str)
    def check(a, b, c, kind):
        names = {"a": a, "b": b, "c": c, "whole": kind(a + b + c), "parts": [kind(a), kind(b), kind(c)]}
        expected = allowed(a + b + c)
        # A fragment is written from events, and a render straight to text.
        for text in template.render(names), template.fragment(names):
            paragraphs = parsed_html(text) if output == "html" else ET.fromstring(text.encode())
            assert [p.get("id") for p in paragraphs] == [expected] * 3
            assert [normal(p.text or "") for p in paragraphs] == [normal(expected)] * 3

    check()
