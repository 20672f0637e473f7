"""The package `kid`, and `tympan kid`."""

import importlib
import io
import os
import sys
from xml.etree import ElementTree as ET

import pytest
from kid_grammar import KID, XHTML, Generator, context

import tympan
from tympan import _cli

DECLARATION = b'<?xml version="1.0" encoding="utf-8"?>\n'


@pytest.fixture
def kid(tmp_path, monkeypatch):
    """The drop-in, for this test alone, with the test's folder as the place to work and to import from."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    before = set(sys.modules)
    tympan.compat.install()
    yield importlib.import_module("kid")
    for name in set(sys.modules) - before:
        if name.partition(".")[0] == "kid" or str(tmp_path) in str(getattr(sys.modules[name], "__file__", "")):
            del sys.modules[name]


def text_of(template, **options):
    return template.serialize(fragment=True, **options).decode()


def test_the_ways_to_make_an_instance(kid, write, tmp_path, monkeypatch):
    write({"page.kid": "$n", "more/other.kid": "$n"})
    monkeypatch.setattr(kid.path, "paths", [])
    kid.path.append("more")
    sources = [{"file": "page.kid"}, {"file": "other"}, {"file": tmp_path / "page.kid"}, {"name": "page"}]
    sources += [{"source": "<r>$n</r>"}, {"source": b"<r>$n</r>"}, {"file": io.BytesIO(b"<r>$n</r>")}]
    for source in sources:
        template = kid.Template(**source, n=1)
        assert isinstance(template, kid.BaseTemplate)
        template.n = "é"
        assert template.serialize() == bytes(template) == str(template).encode() == DECLARATION + "<r>é</r>".encode()
    with pytest.raises(kid.template_util.TemplateNotFound, match=r"did you mean 'page\.kid'"):
        kid.Template("paeg.kid")


def test_a_template_module(kid, write, tmp_path):
    write({"page.kid": '<?python unit = "cm" ?><r KID><a py:def="f(x)">$x$unit</a>${f(n)}</r>'})
    module = kid.load_template("page.kid", name="site_page")
    assert module is sys.modules["site_page"] is kid.load_template("page.kid", name="site_page")
    assert (module.__file__, module.Template.__module__) == (str(tmp_path / "page.kid"), "site_page")
    module.unit = "m"
    assert module.f(1).expand().text == "1m"
    assert module.serialize(fragment=True, n=2) == b"".join(module.generate(fragment=True, n=2)) == b"<r><a>2m</a></r>"
    module.write("out.xml", n=3)
    assert (tmp_path / "out.xml").read_bytes() == DECLARATION + b"<r><a>3m</a></r>"
    assert kid.load_template("page.kid", name="uncached", cache=False).__name__ not in sys.modules
    assert kid.load_template("<a>$given</a>", ns={"given": 1}).serialize(fragment=True) == b"<a>1</a>"


def test_text_is_cached_outside_sys_modules(kid):
    first = kid.load_template(" <a/>")
    count = len(sys.modules)
    assert kid.load_template("<b/>") is not first is kid.load_template(" <a/>")
    assert len(sys.modules) == count


def test_bases_are_modules_and_changes_are_noticed(kid, write, tmp_path):
    write({"base.kid": '<a py:def="f"/>', "page.kid": "<r KID py:extends=\"'base.kid'\">${f()}</r>"})
    (base,) = kid.load_template("page.kid").Template.__bases__
    assert base.__module__ == kid.importer.get_template_name(None, "base.kid")
    assert sys.modules[base.__module__].__file__ == str(tmp_path / "base.kid")
    write({"base.kid": '<new py:def="f"/>'})
    assert text_of(kid.Template("page.kid")) == "<r><new /></r>"


def test_each_method_shares_the_modules_names(kid, write):
    write({"base.kid": '<br py:def="f(k=1 + 1)" k="$k"/><hr py:match="item.tag == \'x\'"/>', "frame.kid": "${part()}"})
    runs = []
    source = (
        f'<?python runs.append(1) ?><r {KID} py:extends="base" py:layout="frame"><p py:def="part">${{f()}}<x/></p></r>'
    )
    template = kid.load_template(source, ns={"runs": runs}).Template()
    assert text_of(template, output="html") == '<r><p><br k="2"><hr></p></r>'
    assert text_of(template, output="xhtml") == text_of(template) == '<r><p><br k="2" /><hr /></p></r>'
    assert runs == [1]


def test_a_python_subclass(kid):
    class Page(kid.load_template(f'<r {KID}><a py:def="f"/>${{f()}} ${{self is it}} $write<br/></r>').Template):
        serializer = "html"

        def f(self):
            return "overridden"

    page = Page(write="hidden")
    page.it = page
    assert text_of(page) == "<r>overridden True hidden<br></r>"


def test_prologs(kid):
    def prolog(output):
        return kid.Template(source="<a>x</a>").serialize(output=output).decode().removesuffix("<a>x</a>")

    for method in ["xml", "xhtml", "html"]:
        assert prolog(method) + "<a>x</a>" == tympan.Environment(output=method).from_string("<a>x</a>", "kid").render()
    assert "XHTML 1.0 Strict" in prolog("xhtml-strict")
    assert "HTML 4.01 Frameset" in prolog("html-frameset")
    assert prolog(kid.HTMLSerializer(doctype=("html",))) == "<!DOCTYPE html>\n"
    assert prolog(kid.XMLSerializer(decl=False, doctype=("a", "b", "c"))) == '<!DOCTYPE a PUBLIC "b" "c">\n'
    assert prolog(kid.XHTMLSerializer()) == DECLARATION.decode() + prolog("xhtml")
    with pytest.raises(KeyError, match="choose from xml"):
        prolog("pdf")


def test_encodings(kid):
    template = kid.Template(source="<head>é€$data</head>", data=b"\xe9")
    template.assume_encoding = "latin-1"
    assert template.serialize("latin-1") == b'<?xml version="1.0" encoding="latin-1"?>\n<head>\xe9&#8364;\xe9</head>'
    assert b"charset=ascii" in template.serialize("ascii", output="html")
    assert text_of(template, output=kid.HTMLSerializer(inject_type=False)) == "<head>é€é</head>"
    assert template.transform().expand().text == "é€é"
    with pytest.raises(UnicodeDecodeError):
        kid.Template(source="<a>$data</a>", data=b"\xe9").serialize()


@pytest.mark.parametrize(
    ("output", "style", "expected"),
    [
        ("xml", "default", "<r>a  b \n &amp;<p /><pre>c  d\n</pre></r>"),
        ("xml", "straight", "<r>a  b \n\n &amp;<p /><pre>c  d\n\n</pre></r>"),
        ("xml", "compact", "<r>a b\n&amp;<p /><pre>c d\n</pre></r>"),
        ("html", "straight", "<r>a  b \n\n &amp;<p>  </p><pre>c  d\n\n</pre></r>"),
        ("html", "compact", "<r>a b\n&amp;<p> </p><pre>c  d\n\n</pre></r>"),
        ("plain", None, "a  b \n\n &  c  d\n\n"),
    ],
)
def test_formats(kid, output, style, expected):
    template = kid.Template(source="<r>a ${' '}b \n\n &amp;<p>  </p><pre>c  d\n\n</pre></r>")
    assert text_of(template, output=output, format=style) == expected


def test_the_events_of_a_template(kid):
    from kid.parser import END, START, TEXT

    events = list(kid.Template(source='<a xmlns="u" k="v">t${1}<!--c--></a>').transform())
    assert [(event, getattr(item, "tag", item)) for event, item in events] == [
        (START, "{u}a"),
        (TEXT, "t1"),
        (START, kid.Comment),
        (END, kid.Comment),
        (END, "{u}a"),
    ]
    assert events[0][1] is events[-1][1]
    assert events[0][1].attrib == {"k": "v", "xmlns": "u"}


def test_element_streams(kid):
    assert isinstance(ET.Element("a"), kid.Element)
    root = kid.Element("a")
    kid.SubElement(root, "b", k="v").tail = root.tail = "t"
    root.append(kid.Fragment("f"))
    assert kid.XMLSerializer().serialize(kid.ElementStream(root), fragment=True) == b'<a><b k="v" />tf</a>'
    assert [element.tag for element in kid.XML(" <a/>t<b/>").expand()] == ["a", "b"]
    assert text_of(kid.Template(source="<r>$x$x</r>", x=kid.XML("<a>t<b/></a>").strip())) == "<r>t<b />t<b /></r>"
    assert kid.document(io.BytesIO(b"<a>t</a>")).expand().text == "t"
    stream = kid.XML("<a><b>t<c/></b><d/></a>")
    seen = [ET.tostring(stream.expand()) if item.tag == "b" else item.tag for _, item in stream]
    assert seen == ["a", b"<b>t<c /></b>", "d", "d", "a"]


def test_a_widget_goes_into_a_page_as_an_element(kid):
    widget = kid.Template(source=f'<input xmlns="{XHTML}" value="$v"/>', v="<")
    page = kid.Template(source=f'<p xmlns="{XHTML}">$w</p>', w=kid.ElementStream(widget.transform()).expand())
    assert text_of(page, output="xhtml") == f'<p xmlns="{XHTML}"><input value="&lt;" /></p>'


def test_filters(kid):
    def shout(stream, template):
        return ((event, item.upper() + template.mark if event == kid.parser.TEXT else item) for event, item in stream)

    inner = kid.Template(source="<a>x<!--c--></a>", mark="!")
    inner._filters.append(shout)
    assert text_of(kid.Template(source="<r>y$inner</r>", inner=inner)) == "<r>y<a>X!<!--c--></a></r>"
    assert type(inner)()._filters == []


@pytest.mark.parametrize("output", ["xml", "xhtml", "html"])
def test_the_text_is_the_engines_with_and_without_a_filter(kid, output):
    for seed in range(20):
        source = Generator(seed).template()
        expected = tympan.Environment(output=output).from_string(source, "kid").render(context())
        template = kid.Template(source=source, **context())
        assert template.serialize(output=output).decode() == expected, source
        template._filters.append(lambda stream, _: iter(stream))
        assert template.serialize(output=output).decode() == expected, source


def test_errors_have_their_place(kid, write, tmp_path):
    write({"page.kid": "\n<a>$titel</a>"})
    with pytest.raises(NameError) as caught:
        kid.Template("page.kid", title=1).write("out.html", output="html")
    assert "page.kid:2:5: NameError" in caught.value.__notes__[0]
    assert "did you mean 'title'?" in caught.value.__notes__[0]
    assert not (tmp_path / "out.html").exists()


def test_the_import_hook(kid, write):
    write({"shop/__init__.py": "", "shop/page.kid": "x", "shop/both.kid": "", "shop/both.py": "is_python = True"})
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("shop.page")
    kid.enable_import()
    page = importlib.import_module("shop.page")
    assert page.serialize(fragment=True) == b"<r>x</r>"
    assert importlib.import_module("shop.both").is_python
    write({"shop/page.kid": "new"})
    assert importlib.reload(page).serialize(fragment=True) == b"<r>new</r>"
    kid.disable_import()
    del sys.modules["shop.page"]
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("shop.page")


def test_a_compiled_template_imports_without_the_hook_or_its_source(kid, write):
    write({"good.kid": "$n", "risky.kid": "<?python 1 / 0 ?><r KID/>", "sub/bad.kid": "${1 +}"})
    assert [kid.compiler.compile_file("good.kid"), kid.compiler.compile_file("good.kid")] == [True, False]
    good, risky, bad = (result for result, _ in kid.compiler.compile_dir("."))
    assert (good, risky, type(bad)) == (False, True, tympan.TemplateSyntaxError)
    os.remove("good.kid")
    importlib.invalidate_caches()
    assert importlib.import_module("good").serialize(fragment=True, n=1) == b"<r>1</r>"


def test_the_stored_call_of_format_1_keeps_working(kid, write):
    call = "__import__('tympan.compat._kid.compiler', fromlist=['*'])._load_stored(__name__, %d, 'gone.kid', '<a/>')"
    write({"old.py": call % 1, "future.py": call % 1000})
    assert importlib.import_module("old").serialize(fragment=True) == b"<a />"
    with pytest.raises(tympan.TemplateError, match="later release"):
        importlib.import_module("future")


def test_python_2_is_a_switch(kid, monkeypatch):
    assert text_of(kid.Template(source="<a>${7 / 2}</a>")) == "<a>3.5</a>"
    monkeypatch.setattr(kid, "python2", True)
    assert text_of(kid.Template(source="<a>${7 / 2}</a>")) == "<a>3</a>"


def test_small_helpers(kid):
    assert kid.element.encode_entity("é<&>\"'") == "&#233;&lt;&amp;&gt;&quot;'"
    names = kid.Namespace("u", "p")
    assert (names.a, names["b"], names.qname("c")) == ("{u}a", "{u}b", "p:c")


@pytest.mark.usefixtures("kid")
def test_the_command(write, tmp_path, capsysbinary, monkeypatch):
    write({"page.kid": "$n"})
    assert _cli.main(["kid", "page.kid", "n=a=b"]) == 0
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("<a>é</a>".encode())))
    assert _cli.main(["kid", "-e", "ascii", "-o", "out.xml", "-"]) == 0
    assert _cli.main(["kid", "-o", "out.xml", "page.kid"]) == 1
    assert (tmp_path / "out.xml").read_bytes() == b'<?xml version="1.0" encoding="ascii"?>\n<a>&#233;</a>'
    printed = capsysbinary.readouterr()
    assert printed.out == DECLARATION + b"<r>a=b</r>"
    assert printed.err.startswith(b"page.kid:1:40: NameError")


def test_a_function_named_layout_wraps_the_body(kid, write):
    write({"frame.kid": '<r KID><div py:def="layout()">[${content()}]</div></r>'})
    write({"page.kid": '<p KID py:extends="frame.kid"><i py:def="layout()">${content()}</i>$n</p>'})
    assert text_of(kid.Template("page.kid", n=1)) == "<div>[<i><p>1</p></i>]</div>"


def test_initialize_runs_once_for_each_way_to_render(kid):
    module = kid.load_template("<?python\ndef initialize(template): template.runs += 1\n?><a>$runs</a>")
    assert text_of(module.Template(runs=0)) == "<a>1</a>"
    assert module.pull(runs=0).expand().text == "1"
    assert module.Template(runs=0).transform().expand().text == "1"


@pytest.mark.parametrize("step", ["pull", "content", "transform"])
def test_a_subclass_overrides_a_step(kid, step):
    base = kid.load_template(f"<a {KID}><i py:match=\"item.tag == 'b'\"/>x</a>").Template
    page = type("Page", (base,), {step: lambda self: kid.XML("<c><b/></c>")})()
    assert text_of(page) == ("<c><b /></c>" if step == "transform" else "<c><i /></c>")


def test_a_serializers_hook_is_called_or_refused_by_name(kid):
    class Shouting(kid.XMLSerializer):
        def generate(self, *arguments):
            return map(bytes.upper, super().generate(*arguments))

    assert text_of(kid.Template(source="<a>x</a>"), output=Shouting()) == "<A>X</A>"
    with pytest.raises(tympan.TemplateError, match=r"Own\.is_inline"):
        type("Own", (kid.XMLSerializer,), {"is_inline": lambda self, tag: True})()


def test_an_item_has_the_old_methods_of_elements(kid):
    match = "<b py:match=\"item.tag == 'a'\">${[e.tag for e in item.getiterator()]} ${item.getchildren()}</b>"
    assert text_of(kid.Template(source=f"<r {KID}>{match}<a><c/></a></r>")) == "<r><b>ac <c /></b></r>"


@pytest.mark.parametrize(
    ("attribute", "name"),
    [
        ('py:extends="nothing"', "TemplateExtendsError"),
        ("py:layout=\"'nothing.kid'\"", "TemplateLayoutError"),
        ('py:attrs="5"', "TemplateAttrsError"),
        ("b=\"${XML('&lt;c/>')}\"", "TemplateAttrsError"),
    ],
)
def test_the_classes_of_errors(kid, write, attribute, name):
    write({"page.kid": f"<r KID {attribute}/>"})
    with pytest.raises(getattr(kid.template_util, name), match=r"page\.kid:1:"):
        kid.Template("page.kid").serialize()


def test_generate_and_write_stream(kid):
    rows = iter(range(50_000))
    template = kid.Template(source=f'<r {KID}><p py:for="n in rows">é$n</p>$missing</r>', rows=rows)
    chunks = template.generate(encoding="ascii", fragment=True)
    assert next(chunks).startswith(b"<r><p>&#233;0</p>")
    assert next(rows) < 25_000
    written = io.BytesIO()
    with pytest.raises(NameError, match="missing"):
        template.write(written)
    assert written.getvalue().count(b"<p>") > 10_000


@pytest.mark.parametrize("output", ["xml", "xhtml", "html", "HTML", "plain"])
def test_the_chunks_join_to_the_whole(kid, output):
    rows = '<p py:for="n in range(3000)">\n\n<b py:strip="n % 2"> </b>é</p>'
    template = kid.Template(source=f"<html {KID}><head/>{rows}</html>")
    assert b"".join(template.generate("utf-16", output=output)) == template.serialize("utf-16", output=output)


def test_formats_and_entities(kid):
    template = kid.Template(source="<p> é \n\n  b </p>")
    assert text_of(template, format=False) == "<p> é \n\n  b </p>"
    assert text_of(template, format=kid.Format(str.upper, strip_lines=True)) == "<p>É\n\nB</p>"
    assert text_of(template, format="compact+named", encoding="ascii") == "<p> &eacute;\nb </p>"
    assert text_of(kid.load_template("<p>&own;</p>", entity_map={"own": "<"}).Template()) == "<p>&lt;</p>"
    with pytest.raises(NotImplementedError, match="educate"):
        kid.Format(educate=True)
