import io
import os
import xml.dom.pulldom
from xml.sax.saxutils import XMLGenerator

import pytest
from namespaces import C

import tympan


@pytest.fixture
def curtain(installed):
    import curtain

    return curtain


def text_of(template, env=None, **more):
    out = io.StringIO()
    assert template(XMLGenerator(out, "utf-8"), env or {}, **more) is None
    return out.getvalue().removeprefix('<?xml version="1.0" encoding="utf-8"?>\n')


class Recorder(list):
    def __getattr__(self, name):
        return lambda *values: self.append((name, *(dict(v.items()) if hasattr(v, "items") else v for v in values)))


def test_events(curtain):
    handler = Recorder()
    source = f'<a xmlns:c="{curtain.ns}" xmlns="d" xmlns:x="u" k="1"><x:b c:attr="x:n 2" c:cont="v"/></a>'
    curtain.Template(source)(handler, env={"v": "<\0"})
    assert handler == [
        ("startDocument",),
        ("startPrefixMapping", None, "d"),
        ("startPrefixMapping", "x", "u"),
        ("startElementNS", ("d", "a"), None, {(None, "k"): "1"}),
        ("startElementNS", ("u", "b"), None, {("u", "n"): "2"}),
        ("characters", "<\ufffd"),
        ("endElementNS", ("u", "b"), None),
        ("endElementNS", ("d", "a"), None),
        ("endPrefixMapping", "x"),
        ("endPrefixMapping", None),
        ("endDocument",),
    ]


def test_a_path_in_place_of_the_source(curtain, write):
    write({"macro.ct": f'<a {C}><b c:slot="s"/></a>', "home.ct": f'<c:c {C} c:use="macro"><i c:fill="s"/></c:c>'})
    assert text_of(curtain.Template("home.ct"), {"macro": curtain.Template("macro.ct")}) == "<a><i></i></a>"
    with pytest.raises(FileNotFoundError):
        curtain.Template("absent.ct")


def test_a_handler_that_builds_a_tree(curtain):
    handler = xml.dom.pulldom.SAX2DOM()
    curtain.Template(f'<a {C} xmlns:x="u" x:k="1" xml:lang="en"><x:b c:cont="3"/></a>')(handler, {})
    assert handler.document.documentElement.toxml() == '<a x:k="1" xml:lang="en" xmlns:x="u"><x:b>3</x:b></a>'


def test_prefixes_of_dropped_tags_are_mapped(curtain):
    template = curtain.Template(f'<a {C}><c:c xmlns:x="u" xmlns:y="v"><x:b y:k="1"/></c:c></a>')
    assert text_of(template) == '<a><x:b xmlns:x="u" xmlns:y="v" y:k="1"></x:b></a>'


def test_markup_becomes_events(curtain):
    template = curtain.Template(f'<a {C} c:cont="v"/>')
    fragment = tympan.Environment().from_string("<b>$x", "cheetah")
    assert text_of(template, {"v": fragment.fragment(x="&amp;</b>")}) == "<a><b>&amp;</b></a>"
    with pytest.raises(tympan.TemplateError, match="not well-formed"):
        text_of(template, {"v": fragment.fragment(x="")})


def test_expressions_mean_what_they_did_in_python_2(curtain):
    assert text_of(curtain.Template(f'<a {C} c:cont="unicode(7 / 2)"/>')) == "<a>3</a>"


def test_each_kind_of_source(curtain, tmp_path):
    data = '<?xml version="1.0" encoding="latin-1"?><a>é</a>'.encode("latin-1")
    (tmp_path / "a.ct").write_bytes(data)
    files = ["a.ct", tmp_path / "a.ct", io.BytesIO(data), io.StringIO("<a>é</a>")]
    for template in [curtain.Template(data), *(curtain.Template(file_source=file) for file in files)]:
        assert text_of(template) == "<a>é</a>"


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"str_source": "<a/>", "file_source": "a.ct"},
        {"str_source": "<a/>", "auto_reload": True},
        {"file_source": io.StringIO("<a/>"), "auto_reload": True},
    ],
)
def test_wrong_sources(curtain, arguments):
    with pytest.raises(ValueError, match="file_source"):
        curtain.Template(**arguments)


@pytest.mark.parametrize(("auto_reload", "expected"), [(True, "<new><p></p></new>"), (False, "<a><p></p></a>")])
def test_a_macro_reloads(curtain, write, auto_reload, expected):
    write({"m.ct": f'<a {C}><i c:slot="s"/></a>'})
    macro = curtain.Template(file_source="m.ct", auto_reload=auto_reload)
    page = curtain.Template(f'<c:c {C} c:use="m"><p c:fill="s"/></c:c>')
    assert text_of(page, {"m": macro}) == "<a><p></p></a>"
    write({"m.ct": f'<new {C}><i c:slot="s"/></new>'})
    os.chdir("..")
    assert text_of(page, {"m": macro}) == expected


def test_source_is_python(curtain):
    source = curtain.Template(f'<a {C} c:cont="price * 17"/>').source
    compile(source, "source", "exec")
    assert "17" in source


def test_location(curtain, write):
    write({"a.ct": f'<a {C}>\n  <b c:cont="1 / n"/>\n</a>\n'})
    template, location = curtain.Template(file_source="a.ct"), curtain.Location()
    assert location.current is None
    with pytest.raises(ZeroDivisionError) as caught:
        text_of(template, {"n": 0}, location=location)
    assert location.current == (2, 13)
    assert "a.ct:2:14: ZeroDivisionError" in caught.value.__notes__[0]
    text_of(template, {"n": 1}, location=location)
    assert location.current == (3, 0)


def test_messages_go_to_zope(curtain):
    import zope.component
    from zope.i18n.interfaces import ITranslationDomain

    class Domain:
        def translate(self, msgid, mapping=None, context=None, *_):
            return f"{context}: {msgid}"

    registry, domain = zope.component.getGlobalSiteManager(), Domain()
    registry.registerUtility(domain, ITranslationDomain, "shop")
    macro = curtain.Template(f'<a {C} c:domain="shop" c:translate="">Hi <b c:name="n" c:slot="s"/></a>')
    page = curtain.Template(f'<c:c {C} c:use="m"><i c:fill="s" c:translate="">no domain</i></c:c>')
    try:
        assert text_of(page, {"m": macro}, translation_context="request") == "<a>request: Hi <i>no domain</i></a>"
    finally:
        registry.unregisterUtility(domain, ITranslationDomain, "shop")
