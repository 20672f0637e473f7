"""Real use is inside the limits, and what is past them gets an error."""

import errno
import io
import os
import sys
from xml.etree import ElementTree as ET

import pytest
from spellings import CHEETAH, CURTAIN, DIALECTS, KID, PTL, PYTHON_DIALECTS, STL, XML_DIALECTS, nested

import tympan

each_dialect = pytest.mark.parametrize("dialect", DIALECTS, ids=str)
each_xml_dialect = pytest.mark.parametrize("dialect", XML_DIALECTS, ids=str)


def text_of(output):
    return "".join(ET.fromstring(output).itertext())


def nest(dialect, loops=0, conditions=0, elements=0):
    body = nested(elements, "<b>{}</b>".format, dialect.value("x"))
    body = nested(conditions, lambda inner: dialect.condition("x", inner), body)
    return nested(loops, lambda inner: dialect.loop("y", "once", inner), body)


@each_dialect
class TestNesting:
    def test_the_promised_depths_work_together(self, dialect):
        template = dialect.compile(nest(dialect, loops=15, conditions=60, elements=500))
        assert text_of(template.render(x="deep", once=[1])) == "deep"

    @pytest.mark.once
    @pytest.mark.parametrize("depths", [{"loops": 21}, {"conditions": 97}, {"loops": 2000}, {"conditions": 2000}])
    def test_deeper_is_an_error(self, dialect, depths):
        with pytest.raises(tympan.TemplateSyntaxError, match="nested"):
            dialect.compile(nest(dialect, **depths))


@pytest.mark.once
@each_xml_dialect
def test_too_many_nested_elements(dialect):
    with pytest.raises(tympan.TemplateSyntaxError, match="more than 1000 nested elements"):
        dialect.compile(nest(dialect, elements=1000))


@pytest.mark.once
@pytest.mark.parametrize("dialect", PYTHON_DIALECTS, ids=str)
@pytest.mark.parametrize(
    "code", ["(" * 200 + "1" + ")" * 200, "lambda: " * 200 + "1", "-" * 10_000 + "1"], ids=["(", "lambda", "-"]
)
def test_too_deep_an_expression(dialect, code):
    with pytest.raises(tympan.TemplateSyntaxError, match=r"too many nested|Python cannot compile"):
        dialect.compile(dialect.value(f"str({code})"))


@pytest.mark.unsanitized
@pytest.mark.parametrize("kilobytes", [64, 256])
def test_a_thread_with_a_small_stack(run_alone, kilobytes):
    if sys.version_info >= (3, 14):
        kilobytes += 32  # CPython runs no code in that much of a stack, and could not import a module in the rest.
    lines = run_alone(f"""
        import threading

        def attempt(label, action):
            try:
                action()
                print(label, "worked")
            except tympan.TemplateError:
                print(label, "refused")

        def run():
            ring = []
            ring.append(ring)
            for dialect in DIALECTS:
                for label, body in [
                    ("elements", nested(990, "<b>{{}}</b>".format, dialect.value("x"))),
                    ("conditions", nested(990, lambda inner: dialect.condition("x", inner), "")),
                    ("loops", nested(15, lambda inner: dialect.loop("y", "once", inner), "")),
                ]:
                    attempt(label, lambda: dialect.compile(body).render(x=1, once=[1]))
            for dialect in PYTHON_DIALECTS:
                attempt("sum", lambda: dialect.compile(dialect.value("str(1" + "+1" * 500 + ")")).render())
                attempt("signs", lambda: dialect.compile(dialect.value("str(" + "-" * 9000 + "1)")))
            attempt("markup", lambda: KID.compile("$x").render(x=tympan.markup("<b>" * 990 + "</b>" * 990)))
            attempt("ring", lambda: KID.compile("$x").render(x=ring))
            attempt("def", CHEETAH.compile("#def f#$f#end def#$f").render)
            attempt("def", KID.compile('<b py:def="f">${{f()}}</b>${{f()}}').render)
            attempt("include", lambda: CHEETAH.compile("#include source=$s#").render(s="#include source=$s#"))

        threading.stack_size({kilobytes} << 10)
        threading.Thread(target=run).start()
    """)
    assert lines == [
        *["elements worked", "conditions refused", "loops worked"] * 5,
        *["sum worked", "signs refused"] * 4,
        *["markup worked", "ring refused", "def refused", "def refused", "include refused"],
    ]


@pytest.mark.once
class TestSize:
    @each_dialect
    def test_a_large_file_is_refused_unread(self, dialect, tmp_path):
        with open(tmp_path / f"page{dialect.suffix}", "wb") as file:
            file.truncate(1 << 36)
        with pytest.raises(tympan.TemplateSyntaxError, match="larger than 64 MB"):
            tympan.Environment(tmp_path).get_template(f"page{dialect.suffix}")

    @pytest.mark.unsanitized
    @pytest.mark.parametrize("read", [PTL.compile, tympan.markup], ids=["template", "markup"])
    def test_a_large_string_is_refused(self, read):
        with pytest.raises(tympan.TemplateSyntaxError, match="larger than 64 MB"):
            read("a" * ((64 << 20) + 1))

    @pytest.mark.unsanitized
    @pytest.mark.parametrize(
        ("read", "piece"), [(CHEETAH.compile, "$x"), (tympan.markup, "<!---->")], ids=["template", "markup"]
    )
    def test_a_smaller_one_may_have_too_much_in_it(self, read, piece):
        with pytest.raises(tympan.TemplateSyntaxError, match="too much code and markup"):
            read(piece * 1_100_000)

    @pytest.mark.parametrize(
        "body", ["\n#defmacro m: @src@src\n" + "#m: " * 40 + "a" * 50_000, "#i18n: " * 20_000], ids=["macro", "i18n"]
    )
    def test_text_that_is_read_again_and_again(self, body):
        with pytest.raises(tympan.TemplateSyntaxError, match=r"too much code and markup|nested too deeply"):
            CHEETAH.compile(body)

    @pytest.mark.parametrize("dialect", [*XML_DIALECTS, None], ids=str)
    @pytest.mark.parametrize("use", ["<a>&e9;</a>", '<a b="&e9;"/>'])
    def test_entity_expansion(self, dialect, use):
        entities = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
        source = f'<!DOCTYPE a [<!ENTITY e0 "{"a" * 1000}">{entities}]>{use}'
        with pytest.raises(tympan.TemplateSyntaxError, match="entities expand"):
            tympan.Environment().from_string(source, dialect.name) if dialect else tympan.markup(source)

    @pytest.mark.once
    @pytest.mark.parametrize("use", ["]><a>&e0;</a>", ']><a b="&e0;"/>', '<!ATTLIST a b CDATA "&e0;">]><a/>'])
    @pytest.mark.parametrize("ampersand", ["&", "&#38;"])
    def test_a_chain_of_entities(self, use, ampersand):
        def chain(length):
            entities = "".join(f'<!ENTITY e{link} "{ampersand}e{link + 1};">' for link in range(length - 1))
            return tympan.markup(f'<!DOCTYPE a [{entities}<!ENTITY e{length - 1} "end">{use}')

        assert "end" in chain(40)
        for length in (41, 30_000 if ampersand == "&" else 100):
            with pytest.raises(tympan.TemplateSyntaxError, match="more than 40 entities"):
                chain(length)

    @pytest.mark.once
    @pytest.mark.parametrize("body", ["${XML(text)}", '<a py:attrs="names"/>'])
    def test_many_namespaces_on_one_element(self, body):
        names = {name: f"u{n}" for n in range(5000) for name in (f"xmlns:p{n}", f"p{n}:a")}
        text = "<a" + "".join(f' {name}="{value}"' for name, value in names.items()) + "/>"
        found = ET.fromstring(KID.compile(body).render(names=names, text=text))[0]
        assert found.attrib == {f"{{u{n}}}a": f"u{n}" for n in range(5000)}


class TestCycles:
    @pytest.mark.parametrize(
        "files",
        [
            {"a.tmpl": "#include 'b.tmpl'", "b.tmpl": "#include 'a.tmpl'"},
            {"a.tmpl": "#extends b", "b.tmpl": "#extends a"},
            {"a.tmpl": "#def f: $f\n$f"},
            {"a.tmpl": "#defmacro m: #m: a\n#m: a"},
            {
                "a.kid": f'<a{KID.declaration} py:extends="b.kid"/>',
                "b.kid": f'<a{KID.declaration} py:extends="a.kid"/>',
            },
            {"a.kid": f"""<a{KID.declaration} py:layout="'a.kid'"/>"""},
            {"a.kid": KID.document('<b py:def="f">${f()}</b>${f()}')},
            {"a.kid": KID.document("""<b py:match="item.tag == 'b'">${apply(item)}</b><b/>""")},
            {"a.kid": KID.document("${self}")},
            {"a.ct": CURTAIN.document('<b c:use="itself"/>')},
        ],
        ids=["include", "#extends", "#def", "macro", "py:extends", "layout", "py:def", "match", "self", "use"],
    )
    def test_templates(self, tmp_path, files):
        for name, source in files.items():
            (tmp_path / name).write_text(source)

        def render():
            template = tympan.Environment(tmp_path).get_template(next(iter(files)))
            template.render(itself=template)

        with pytest.raises(tympan.TemplateError, match=r"too deeply|each other|one another"):
            render()

    @pytest.mark.parametrize("body", ["${x}", '<b a="${x}"/>', '<b py:attrs="a=x"/>', "${element}"])
    def test_a_value_that_holds_itself(self, body):
        ring, element = [], ET.Element("a")
        ring.append(ring)
        element.append(element)
        with pytest.raises(tympan.TemplateError, match="holds itself"):
            KID.compile(body).render(x=ring, element=element)

    def test_a_value_that_renders_as_itself(self):
        class Widget:
            def render(self):
                return self

        with pytest.raises(tympan.TemplateError, match="holds itself"):
            STL.compile("${x}").render(x=Widget())

    @pytest.mark.unsanitized
    @each_dialect
    def test_a_value_that_renders_its_template(self, dialect):
        template = dialect.compile(dialect.value("x"))

        class Again:
            def __str__(self):
                return template.render(x=self)

        with pytest.raises(RecursionError):
            template.render(x=Again())


@pytest.mark.unsanitized
def test_running_out_of_memory(run_alone):
    lines = run_alone("""
        import pathlib, resource

        def attempt(action):
            try:
                action()
            except MemoryError:
                print("MemoryError")

        templates = [each.compile(each.loop("x", "rows", each.value("x"))) for each in DIALECTS]
        pages = int(pathlib.Path("/proc/self/statm").read_text().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (16 << 20), -1))
        for dialect, template in zip(DIALECTS, templates):
            attempt(lambda: template.render(rows=["a" * 100_000] * 1000))
            attempt(lambda: dialect.compile(dialect.value("x") * 100_000))
            print("fine" in template.render(rows=["fine"]))
        attempt(lambda: PTL.compile("<?stmt x = {" + "1," * 20_000 + "}?>"))
    """)
    assert lines == ["MemoryError", "MemoryError", "True"] * 5 + ["MemoryError"]


@each_dialect
@pytest.mark.parametrize("count", [1, 50_000])
class TestOutputThatFails:
    def error_from(self, file, dialect, count):
        template = dialect.compile(dialect.loop("x", "rows", dialect.value("x")))
        with file, pytest.raises(OSError, match="Errno") as caught:
            template.render_to(file, rows=range(count))
        return caught.value.errno

    @pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
    def test_a_full_disk(self, dialect, count):
        assert self.error_from(io.FileIO("/dev/full", "w"), dialect, count) == errno.ENOSPC

    def test_a_closed_pipe(self, dialect, count):
        reading, writing = os.pipe()
        os.close(reading)
        assert self.error_from(io.FileIO(writing, "w"), dialect, count) == errno.EPIPE
