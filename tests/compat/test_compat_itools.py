import inspect
import types

import pytest

import tympan

XHTML = "http://www.w3.org/1999/xhtml"
DOCTYPE = '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "strict.dtd">'
DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'


@pytest.fixture
def itools(installed):
    import itools.stl
    import itools.xml

    return itools


@pytest.fixture
def parse(itools):
    return lambda text: list(itools.xml.XMLParser(text, itools.stl.stl_namespaces))


@pytest.fixture
def stl(itools, parse):
    return lambda text, namespace=None, mode="xml", **more: itools.stl.stl(
        events=parse(text), namespace=namespace, mode=mode, **more
    )


def test_parser_events(itools):
    xml = itools.xml
    source = (
        f'<?xml version="1.0"?>\n{DOCTYPE}<a xmlns="d" xmlns:x="u"\n x:k="1">&nbsp;\n<!--c--><?p d?><![CDATA[<]]></a>'
    )
    declaration, space, doctype, *rest = xml.XMLParser(source)
    assert [declaration, space] == [(xml.XML_DECL, ("1.0", "utf-8", None), 1), (xml.TEXT, "\n", 1)]
    assert (doctype[0], f"<!DOCTYPE {doctype[1][0]} {doctype[1][1].to_str()}>") == (xml.DOCUMENT_TYPE, DOCTYPE)
    attributes = {(None, "xmlns"): "d", ("http://www.w3.org/2000/xmlns/", "x"): "u", ("u", "k"): "1"}
    assert rest == [
        (xml.START_ELEMENT, ("d", "a", attributes), 2),
        (xml.TEXT, "\xa0\n", 3),
        (xml.COMMENT, "c", 4),
        (xml.PI, ("p", "d"), 4),
        (xml.CDATA, "<", 4),
        (xml.END_ELEMENT, ("d", "a"), 4),
    ]
    assert list(xml.XMLParser(b"&nbsp;", doctype=doctype[1][1])) == [(xml.TEXT, "\xa0", 1)]


@pytest.mark.parametrize("source", ["\n<a>", "\n<stl:block/>", "\n&nbsp;"])
def test_parser_errors(itools, source):
    with pytest.raises(itools.xml.XMLError, match=":2:"):
        list(itools.xml.XMLParser(source))


@pytest.mark.parametrize("mode", ["xml", "xhtml", "html"])
def test_modes_give_what_the_engine_does(itools, mode):
    source = (
        f'<?xml version="1.0"?>\n<!-- a -->\n{DOCTYPE}\n'
        f'<html xmlns="{XHTML}"\n xmlns:stl="http://www.hforge.org/xml-namespaces/stl">\n<head/><?p d?>'
        '<x:p xmlns:x="u" stl:repeat="n ns"\n z="${n}&#10;&quot;" x:a="" xml:lang="en">&nbsp;&lt;&#13;${n}</x:p\n>'
        '<![CDATA[<]]><input checked="${ns}"/></html>\n'
    )
    document = types.SimpleNamespace(events=list(itools.xml.XMLParser(source)))
    expected = tympan.Environment(output=mode).from_string(source, "stl").render(ns=[1, "<"])
    assert itools.stl.stl(document, {"ns": [1, "<"]}, mode=mode) == expected.replace(DOCTYPE, "")


@pytest.mark.parametrize("mode", ["xml", "xhtml", "html"])
def test_skip(itools, stl, mode):
    source = f"{DOCTYPE}\n<p><!--c--></p>"
    assert stl(source, mode=mode, skip=()) == source
    assert stl(source, mode=mode, skip=(itools.xml.COMMENT,)) == f"{DOCTYPE}\n<p></p>"


def test_mode_events(itools, stl):
    stream = stl('<?xml version="1.0"?><p stl:if="v" id="${v}">${v}</p>', {"v": "<"}, "events")
    assert inspect.isgenerator(stream)
    assert [event[:2] for event in stream] == [
        (itools.xml.XML_DECL, ("1.0", "utf-8", None)),
        (itools.xml.START_ELEMENT, (XHTML, "p", {(None, "id"): "<"})),
        (itools.xml.TEXT, "<"),
        (itools.xml.END_ELEMENT, (XHTML, "p")),
    ]
    with pytest.raises(ValueError, match="mode"):
        stl("", mode="text")


def test_text_is_no_template(itools):
    with pytest.raises(TypeError, match="XMLParser"):
        itools.stl.stl(events="<p/>")


@pytest.mark.parametrize("wrap", [lambda events: events, list, lambda events: (event for event in events)])
@pytest.mark.parametrize(("mode", "br"), [("xml", "<br/>"), ("html", "<br>")])
def test_streams_are_merged(itools, stl, wrap, mode, br):
    inner = stl(f'{DECLARATION}\n{DOCTYPE}\n<b id="${{v}}">${{v}}<br/></b>', {"v": "${v}<\0"}, "events")
    parsed = itools.xml.XMLParser('<x:i x:k="&quot;">${v}</x:i>', {"x": "u"})
    text = stl("<p>${a}${b}${c}</p>", {"a": wrap(inner), "b": wrap(parsed), "c": "<i/>"}, mode)
    assert text == f'<p><b id="${{v}}&lt;\ufffd">${{v}}&lt;\ufffd{br}</b><x:i x:k="&quot;">${{v}}</x:i>&lt;i/></p>'


def test_a_stream_is_used_up_by_merging(stl):
    assert stl("${a}|${a}", {"a": stl("<b/>", mode="events")}) == "<b></b>|"


def test_other_iterators_are_text(stl):
    assert stl("${a}", {"a": iter([])}).startswith("&lt;list_iterator")


def test_events_made_by_hand(stl):
    events = [(2, ("urn:a", "b", {("urn:c", "d"): "\t"}), None), (5, "-->-", 0), (7, "]]><", 0), (3, ("urn:a", "b"), 0)]
    expected = '<b ns1:d="&#9;" xmlns="urn:a" xmlns:ns1="urn:c"><!--- ->- -->]]&gt;&lt;</b>'
    assert stl("${a}", {"a": events}) == expected


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ([1], "of type int"),
        ([(1, 2, 3)], "of type tuple"),
        ([(2, (None, "a", {}), 1)], "never end the element 'a'"),
        ([(3, (None, "a"), 1)], "ends no element"),
        ([(2, (None, "a b='c'", {}), 1)], "not a valid name"),
        ([(6, ("a><b", ""), 1)], "is not an event"),
    ],
)
def test_bad_streams(itools, stl, value, words):
    with pytest.raises(itools.stl.STLError, match=words):
        stl("${a}", {"a": value})


def test_any_object_is_a_namespace(stl):
    class View:
        name = "x"

        def items(self):
            return [1, 2]

    class Lazy(dict):
        def __missing__(self, key):
            return key

    assert stl('<i stl:repeat="i items">${name}${i}</i>', View()) == "<i>x1</i><i>x2</i>"
    assert stl("${anything}", Lazy()) == "anything"


@pytest.mark.parametrize(
    ("prefix", "link", "expected"),
    [
        ("/ui/skin/", "a.css", "/ui/skin/a.css"),
        ("/ui/skin/page.xml", "../b/?c=d/../e#f", "/ui/b/?c=d/../e#f"),
        ("../a/b", "c/${v}", "../a/c/value"),
        ("../a/b", "../../c", "../../c"),
        ("/ui/", ";view", "/ui/;view"),
        ("/ui/", "..", "/"),
        ("https://example.org/a/", "b", "https://example.org/a/b"),
        ("/ui/", "/a", "/a"),
        ("/ui/", "mailto:a@example.org", "mailto:a@example.org"),
        ("/ui/", "${v}/a", "value/a"),
    ],
)
def test_prefix(stl, parse, prefix, link, expected):
    names = {"v": "value", "merged": parse('<a href="m"/>')}
    text = stl(f'<a href="{link}" id="i"/><img src="{link}"/>${{merged}}', names, prefix=prefix)
    assert text == f'<a href="{expected}" id="i"></a><img src="{expected}"/><a href="m"></a>'


def test_a_changed_list_is_compiled_again(itools, parse):
    events = parse('<a id="1"/>')
    assert itools.stl.stl(events=events, mode="xml") == '<a id="1"></a>'
    events[0][1][2][None, "id"] = "2"
    assert itools.stl.stl(events=events, mode="xml") == '<a id="2"></a>'
    events.append((itools.xml.TEXT, "!", None))
    assert itools.stl.stl(events=events, mode="xml") == '<a id="2"></a>!'


@pytest.mark.parametrize("mode", ["events", "html"])
def test_errors_name_the_document_and_its_line(itools, parse, mode):
    source = f'{DECLARATION}\n{DOCTYPE}\n<p\n id="a"\n>\n<b>${{titel}}</b></p>'
    document = types.SimpleNamespace(events=parse(source), key="ui/page.xml")
    with pytest.raises(itools.stl.STLError, match="titel") as caught:
        list(itools.stl.stl(document, {"title": 1}, mode=mode))
    assert caught.value.__notes__[0].startswith("ui/page.xml:6:6: ")
    assert "did you mean 'title'?" in caught.value.__notes__[0]


def test_the_usage_in_the_languages_document(itools, write):
    from itools.handlers import ro_database
    from itools.html import HTMLParser

    write({"page.xml": "<p>${body}</p>"})
    page = ro_database.get_handler("page.xml")
    body = HTMLParser("<ul><LI>a&nbsp;<br>b<li><p>c<p><input checked></ul></i><!--d-->")
    expected = '<p><ul><li>a\xa0<br>b</li><li><p>c</p><p><input checked="checked"></p></li></ul><!--d--></p>'
    assert itools.stl.stl(page, {"body": body}, mode="html") == expected
    assert ro_database.get_handler("page.xml") is page
    write({"page.xml": "\n<b>${other}</b>"})
    with pytest.raises(itools.stl.STLError, match=r"other.*page\.xml:2:"):
        itools.stl.stl(ro_database.get_handler("page.xml"), {}, mode="html")
    assert ro_database.get_handler("paeg.xml", soft=True) is None
    with pytest.raises(LookupError, match=r"did you mean 'page\.xml'"):
        ro_database.get_handler("paeg.xml")
    with pytest.raises(itools.xml.XMLError, match=":2:2: missing end tag </b>"):
        HTMLParser("<p>\n <b></p>")


def test_stl_template(itools, stl, parse):
    class Button(itools.stl.STLTemplate):
        template = parse("<b>${label}</b>")
        name = "ok"

        def label(self):
            return self.name.upper()

    class Framed(Button):
        def render(self, mode="events"):
            return super().render(mode)

    assert Button().render(mode="xml") == Button.render("xml") == Framed.render("xml") == "<b>OK</b>"
    assert Button(show=False).render() is None
    buttons = [Button, Button(name="a"), Button(name="a")(name="b"), Button(show=False)]
    assert stl('<stl:block stl:repeat="b bs">${b}</stl:block>', {"bs": buttons}) == "<b>OK</b><b>A</b><b>B</b>"
    with pytest.raises(NotImplementedError):
        itools.stl.STLTemplate().render()


@pytest.mark.once
@pytest.mark.parametrize("first", ["", "import itools.stl"])
def test_the_rest_of_a_real_itools_stays(write, python, first):
    write(
        {
            "site/itools/__init__.py": "",
            "site/itools/stl/__init__.py": "stl = None",
            "site/itools/xml.py": "class XMLParser:\n"
            "    def __init__(self, *events): self.events = iter(events)\n"
            "    def __iter__(self): return self\n"
            "    def __next__(self): return next(self.events)\n",
            "site/itools/core.py": "class prototype: is_real = True",
            "site/itools/gettext.py": "class MSG:\n    def gettext(self): return 'a<b'",
        }
    )
    program = f"""{first}
import tympan
tympan.compat.install()
from itools import stl, xml, gettext
p = "{XHTML}", "p"
events = xml.XMLParser((2, (*p, {{(None, "id"): "${{m}}"}}), 1), (4, "${{m}}${{s}}", 1), (3, p, 1))
names = {{"m": gettext.MSG(), "s": xml.XMLParser((5, "c", 1))}}
print(stl.stl(events=events, namespace=names, mode="xml"), stl.STLTemplate.is_real)
"""
    assert python("-c", program).stdout == '<p id="a&lt;b">a&lt;b<!--c--></p> True\n'
