"""Whatever the data, a real parser finds the template's elements and no others."""

import json
import subprocess
from xml.etree import ElementTree as ET

import html5lib
import pytest
from spellings import CHEETAH, CURTAIN, DIALECTS, KID, PTL, STL, XML_DIALECTS

import tympan

each_dialect = pytest.mark.parametrize("dialect", DIALECTS, ids=str)
each_xml_dialect = pytest.mark.parametrize("dialect", XML_DIALECTS, ids=str)

INTRUDER = "<u id=1>"
BREAKS = f"\"'>{INTRUDER}&amp;]]>-->?>"
FORBIDDEN = "\0\x01\x08\x0b\x0c\x0e\x1f\ud800\udfff\ufffe\uffff"


def parse_html(text, scripting=False):
    parser = html5lib.HTMLParser(namespaceHTMLElements=False)
    return parser.parse(text, scripting=scripting).find("body/div")


def parse_xml(text):
    builder = ET.TreeBuilder(insert_comments=True, insert_pis=True)
    return ET.fromstring(text, ET.XMLParser(target=builder))


def parse(text, output):
    return parse_html(text) if output == "html" else parse_xml(text)


def tags(element):
    """The tags under an element, without comments and processing instructions."""
    return [each.tag.rpartition("}")[2] for each in element.iter() if isinstance(each.tag, str)][1:]


def splits(text):
    return [{"a": text[:cut], "b": text[cut:]} for cut in range(len(text) + 1)]


def two_values(dialect):
    return dialect.value("a") + dialect.value("b")


@each_dialect
@pytest.mark.parametrize("output", ["xml", "xhtml", "html"])
def test_text_and_attributes_come_back(dialect, output):
    template = dialect.compile(f"<p {dialect.attribute('x')}>{dialect.value('x')}</p>", output=output)
    # The padding moves each character through every lane of the vectorised scan, at each width of string.
    for value in (wide + "a" * padding + BREAKS for wide in ("", "語", "😀") for padding in range(17)):
        (paragraph,) = parse(template.render(x=value), output)
        assert (paragraph.attrib, paragraph.text, len(paragraph)) == ({"title": value}, value, 0)


@pytest.mark.parametrize("dialect", [CHEETAH, PTL], ids=str)
def test_autoescape_covers_single_quotes(dialect):
    text = dialect.compile(f"<p title='{dialect.value('x')}'></p>").render(x="' id='1")
    assert parse_html(text)[0].attrib == {"title": "' id='1"}


class TestNames:
    BAD = ("", "a b", 'a="1" b', "a>", "a/", "1a", "a\n", "a\0", "\ud800", "a:b:c", ":a", "{u}a b", "a\u00d7", 1, None)

    @pytest.mark.parametrize("output", ["xml", "html"])
    @pytest.mark.parametrize(
        ("body", "make"),
        [
            ('<p py:attrs="x"/>', lambda name: {name: "1"}),
            ('<p py:attrs="x"/>', lambda name: [(name, "1")]),
            ("${x}", ET.Element),
            ("${x}", lambda name: ET.Element("p", {name: "1"})),
        ],
        ids=["mapping", "pairs", "tag", "attrib"],
    )
    def test_a_bad_name_is_refused(self, output, body, make):
        template = KID.compile(body, output=output)
        for name in self.BAD:
            with pytest.raises(tympan.TemplateError, match="name of an element or attribute"):
                template.render(x=make(name))

    def test_a_namespace_is_text(self):
        uri = 'u"><u id="1'
        element = ET.Element(f"{{{uri}}}a", {f"{{{uri}2}}b": "1"})
        (found,) = parse_xml(KID.compile("${x}").render(x=element))
        assert (found.tag, found.attrib) == (element.tag, element.attrib)

    def test_each_namespace_gets_a_prefix_of_its_own(self):
        attributes = {f"{{u{number}}}a": "1" for number in range(200)}
        assert parse_xml(KID.compile('<p py:attrs="x"/>').render(x=attributes))[0].attrib == attributes

    @pytest.mark.parametrize("target", ["a>", "?><u", "xml", ""])
    def test_a_bad_target_is_refused(self, target):
        with pytest.raises(tympan.TemplateError, match="target of a processing instruction"):
            KID.compile("${x}").render(x=ET.ProcessingInstruction(target))


@pytest.mark.parametrize("output", ["xml", "html"])
class TestDelimitedSections:
    ENDS = (f"-->{INTRUDER}", f"--!>{INTRUDER}", f">{INTRUDER}", f"->{INTRUDER}", "--", "-", f"?>{INTRUDER}")

    def test_a_comment_with_values(self, output):
        template = KID.compile("<!--${a}${b}//--><p/><!--[${a}${b}--><p/>", output=output)
        for names in (each for end in self.ENDS for each in splits(end)):
            assert tags(parse(template.render(names), output)) == ["p", "p"]

    @pytest.mark.parametrize("make", [ET.Comment, lambda text: ET.ProcessingInstruction("a", text)])
    def test_a_node_from_data(self, output, make):
        template = KID.compile("${x}<p/>", output=output)
        for end in self.ENDS:
            assert tags(parse(template.render(x=make(end)), output)) == ["p"]

    @each_xml_dialect
    def test_the_end_of_cdata(self, output, dialect):
        template = dialect.compile(f"{two_values(dialect)}<![CDATA[]]]]>{dialect.value('c')}>", output=output)
        for names in splits("]]>"):
            assert parse(template.render(names, c=">]]"), output).text == "]]>]]>]]>"

    @pytest.mark.parametrize("dialect", [CHEETAH, PTL], ids=str)
    def test_sections_in_the_text_dialects(self, output, dialect):
        template = dialect.compile(f"<!-- {two_values(dialect)} --><![CDATA[ {two_values(dialect)} ]]><p></p>")
        for names in splits(f"]]>{INTRUDER}") + (splits(f"-->{INTRUDER}") if output == "html" else []):
            assert tags(parse(template.render(names), output)) == ["p"]


class TestScriptsAndStyles:
    @each_dialect
    @pytest.mark.parametrize("tag", ["script", "style"])
    def test_data_cannot_end_one_or_keep_it_open(self, dialect, tag):
        template = dialect.compile(f"<{tag}>{two_values(dialect)}</{tag}><p></p>", output="html")
        for text in (f"</{tag}>", f"</{tag.upper()}\n>", f"</{tag.title()}/>", "<!--<ScRiPt>"):
            for names in splits(text):
                assert tags(parse_html(template.render(names, b=names["b"] + INTRUDER))) == [tag, "p"]

    @each_xml_dialect
    def test_nor_with_the_text_around_it(self, dialect):
        body = f"<SCRIPT>&lt;{dialect.value('a')}ipt>{dialect.loop('c', 'b', dialect.value('c'))}</SCRIPT><p></p>"
        text = dialect.compile(body, output="html").render(a="/scr", b=list(f"</script>{INTRUDER}"))
        assert tags(parse_html(text)) == ["script", "p"]

    @pytest.mark.parametrize(
        "body",
        [
            "<script><!-- ${x} //--></script>",
            '<script py:content="x"/>',
            '<i py:def="f()" py:strip="">${x}</i><script>${f()}</script>',
            """<script py:match="item.tag == 'a'">${item.text}</script><a>${x}</a>""",
            "<?python e = Element('script'); e.text = x ?>${e}",
        ],
    )
    def test_nor_by_another_way_in(self, body):
        text = KID.compile(f"{body}<p/>", output="html").render(x=f"</script>{INTRUDER}")
        assert tags(parse_html(text)) == ["script", "p"]

    def test_nor_across_the_chunks_of_a_file(self, tmp_path):
        template = KID.compile(f"<script>{KID.loop('c', 'x', '${c}')}</script><p/>", output="html")
        pieces = ["a" * 40_000 + "</scr", "ipt>", INTRUDER]
        with open(tmp_path / "out", "w") as file:
            template.render_to(file, x=pieces)
        assert tags(parse_html((tmp_path / "out").read_text())) == ["script", "p"]
        assert "".join(template.stream(x=pieces)) == (tmp_path / "out").read_text()

    @each_xml_dialect
    @pytest.mark.parametrize("outer", ["svg", "math", "noscript", "textarea", "title", "iframe"])
    def test_where_a_browser_reads_them_differently(self, dialect, outer):
        body = f"<{outer}><style>{dialect.value('x')}</style><a {dialect.attribute('x')}/></{outer}>"
        text = dialect.compile(body, output="html").render(x=f"{INTRUDER}</{outer}>{INTRUDER}")
        assert "u" not in tags(parse_html(text, scripting=True))

    @pytest.mark.parametrize("output", ["html", "html5"])
    @pytest.mark.parametrize("tag", ["h:script", "h:style", "o:script"])
    @each_xml_dialect
    def test_where_a_prefix_hides_them_from_a_browser(self, dialect, tag, output):
        body = f'<b xmlns:h="http://www.w3.org/1999/xhtml" xmlns:o="o"><{tag}>{dialect.value("a")}</{tag}></b>'
        assert "u" not in tags(parse_html(dialect.compile(body, output=output).render(a=INTRUDER)))

    def test_computed_attributes_cannot_end_noscript(self):
        template = KID.compile('<noscript><img py:attrs="src=x"/></noscript>', output="html")
        assert tags(parse_html(template.render(x=f"</noscript>{INTRUDER}"), scripting=True)) == ["noscript"]

    @each_dialect
    @pytest.mark.parametrize("output", ["xhtml", "html"])
    def test_json_arrives_whole(self, dialect, output):
        value = {"</script>": [BREAKS, "<!--<script>", "\u2028é\\", FORBIDDEN[:8], "\ufffe"]}
        template = dialect.compile(f"<script>{dialect.value('x')}</script>", output=output)
        for options in ({}, {"ensure_ascii": False, "indent": 1}):
            text = template.render(x=tympan.script_json(value, **options))
            assert json.loads(parse_html(text)[0].text) == json.loads(parse(text, output)[0].text) == value


@each_xml_dialect
@pytest.mark.parametrize("output", ["xml", "xhtml", "html"])
class TestCharacters:
    def test_white_space_in_an_attribute_survives(self, dialect, output):
        value = " a\tb\n\nc\r\nd\r "
        text = dialect.compile(f"<p {dialect.attribute('x')}/>", output=output).render(x=value)
        assert parse(text, output)[0].get("title") == value

    def test_what_xml_forbids_is_replaced(self, dialect, output):
        value = dialect.value("x")
        template = dialect.compile(f"<p {dialect.attribute('x')}>{value}</p><script>{value}</script>", output=output)
        for padding in ("", "a" * 40, "😀" * 9):
            paragraph, script = parse(template.render(x=padding + FORBIDDEN + padding), output)
            expected = padding + "\ufffd" * len(FORBIDDEN) + padding
            assert (paragraph.get("title"), paragraph.text, script.text) == (expected,) * 3


def test_what_xml_forbids_is_replaced_in_nodes_from_data():
    nodes = [ET.Comment(FORBIDDEN), ET.ProcessingInstruction("a", FORBIDDEN), ET.Element("p", a=FORBIDDEN)]
    comment, instruction, element = parse_xml(KID.compile("${x}").render(x=nodes))
    assert comment.text == instruction.text[2:] == element.get("a") == "\ufffd" * len(FORBIDDEN)


@each_dialect
@pytest.mark.parametrize(("base", "value"), [(int, 1), (float, 1.0), (str, "a"), (str, BREAKS)])
def test_subclasses_are_escaped_like_any_object(dialect, base, value):
    odd = type("Odd", (base,), {"__str__": lambda _: BREAKS})(value)
    (paragraph,) = parse_xml(dialect.compile(f"<p {dialect.attribute('x')}>{dialect.value('x')}</p>").render(x=odd))
    assert (paragraph.get("title"), paragraph.text) == (BREAKS, BREAKS)


@each_dialect
def test_an_instance_cannot_claim_to_be_markup(dialect):
    class Record:
        def __str__(self):
            return BREAKS

    record = Record()
    record.__html__ = lambda: INTRUDER
    assert parse_xml(dialect.compile(dialect.value("x")).render(x=record)).text == BREAKS


@pytest.mark.parametrize(
    ("dialect", "body"), [(CURTAIN, '<c:c c:translate="">Hello</c:c>'), (CHEETAH, "#i18n#Hello#end i18n#")], ids=str
)
@pytest.mark.parametrize("kind", [str, tympan.markup], ids=["str", "markup"])
def test_translations_are_text(dialect, body, kind):
    translation = '<u c="1">$x ${x} #echo 1# &amp;</u>'
    template = dialect.compile(body, translate=lambda *_: kind(translation))
    assert parse_xml(template.render(x=1)).text == translation


@each_dialect
def test_a_value_is_not_read_as_template(dialect):
    value = " ".join(each.value("secret") for each in DIALECTS) + " $secret #echo 1# <%= 1 %> \\$ $$"
    template = dialect.compile(f"<p {dialect.attribute('x')}>{dialect.value('x')}</p>")
    (paragraph,) = parse_xml(template.render(x=value, secret="no"))
    assert (paragraph.get("title"), paragraph.text) == (value, value)


@each_xml_dialect
def test_nor_is_markup(dialect):
    inserted = tympan.markup(dialect.document(dialect.condition("secret", dialect.value("secret"))))
    assert "hidden" not in dialect.compile(dialect.value("x")).render(x=inserted, secret="hidden")


class TestGeneratedCode:
    TEXTS = (
        "'''+str(1/0)+'''",
        '"""+str(1/0)+"""',
        "'+str(1/0)+'",
        "a\\",
        "\\N{x}\\u12",
        "{1/0}%s",
        "\n1/0\x85\u2028.",
    )

    @each_dialect
    def test_text_and_names_stay_inside_their_literals(self, dialect):
        for text in self.TEXTS:
            template = dialect.compile(f"{dialect.condition('x', text + ' ')}<p/>", name=f"{text}{dialect.suffix}")
            assert parse_xml(template.render(x=1)).text == text + " "

    def test_a_path_is_never_python(self):
        for text in self.TEXTS[:4]:
            name = text.replace("/", "%")
            assert parse_xml(STL.compile(STL.value(name)).render({name: "found"})).text == "found"

    def test_messages_domains_and_slots(self):
        for text in self.TEXTS[:6]:
            quoted = text.replace('"', "&quot;")
            body = f'<p c:slot="{quoted}" c:domain="{quoted}" c:translate="">{text}</p>'
            template = CURTAIN.compile(body, translate=lambda message, domain, _: message + domain)
            assert parse_xml(template.render())[0].text == text * 2


class TestFiles:
    @each_dialect
    def test_a_name_cannot_leave_the_search_path(self, dialect, tmp_path):
        (tmp_path / "site/part").mkdir(parents=True)
        outside = tmp_path / f"outside{dialect.suffix}"
        outside.write_text(dialect.document("secret"))
        environment = tympan.Environment(tmp_path / "site")
        for name in (outside, f"../{outside.name}", f"part/../../{outside.name}", f"..\\{outside.name}"):
            with pytest.raises(tympan.TemplateNotFoundError, match="leaves the search path"):
                environment.get_template(name)

    def test_nor_with_backslashes_that_hide_its_depth(self, tmp_path):
        (tmp_path / "site").mkdir()
        (tmp_path / "outside.ptl").write_text("secret")
        with pytest.raises(tympan.TemplateNotFoundError, match="leaves the search path"):
            tympan.Environment(tmp_path / "site").get_template("a\\b/../../outside.ptl")

    @pytest.fixture(params=[*XML_DIALECTS, "markup"], ids=str)
    def read(self, request):
        if request.param == "markup":
            return tympan.markup
        return lambda source: tympan.Environment().from_string(source, request.param.name).render()

    @pytest.mark.parametrize(
        "subset", ['<!ENTITY e SYSTEM "{}">', '<!ENTITY e PUBLIC "p" "{}">', '<!ENTITY % p SYSTEM "{}"> %p;']
    )
    def test_external_entities_are_refused(self, read, subset, tmp_path):
        (tmp_path / "secret").write_text("secret")
        with pytest.raises(tympan.TemplateSyntaxError, match="external entity"):
            read(f"<!DOCTYPE a [{subset.format(tmp_path / 'secret')}]><a>&e;</a>")

    def test_a_dtd_is_not_read(self, read, tmp_path):
        (tmp_path / "a.dtd").write_text('<!ENTITY e "secret">')
        with pytest.raises(tympan.TemplateSyntaxError, match="&e; is not defined"):
            read(f'<!DOCTYPE a SYSTEM "{tmp_path / "a.dtd"}"><a>&e;</a>')


@pytest.mark.parametrize("autoescape", [True, "context"])
def test_what_cheetah_returns_is_data(autoescape, tmp_path, write):
    write({"page.tmpl": "#return $a", "outer.tmpl": "#include 'page.tmpl'", "child.tmpl": "#extends page"})
    environment = tympan.Environment(tmp_path, autoescape=autoescape)
    for name in ("page.tmpl", "outer.tmpl", "child.tmpl"):
        template = environment.get_template(name)
        for render in (template.render, template.fragment, lambda **names: "".join(template.stream(names))):  # noqa: B023
            assert "<" not in render(a=INTRUDER), name
    assert environment.get_template("page.tmpl").render(a=tympan.markup("<b/>")) == "<b/>"


def test_the_shell_filter_makes_each_value_one_word():
    words = ["", "a b", "it's", '"', "$HOME", "`echo a`", "$(echo a)", "a; echo b", "*", "~", "a\nb", "\\", "#", 5]
    source = "#filter Shell\nprintf '%s\\0'#for $word in $words# $word#end for#\n#end filter\n"
    script = tympan.Environment().from_string(source, "cheetah").render(words=words)
    assert subprocess.check_output(["sh", "-c", script], text=True).split("\0")[:-1] == list(map(str, words))
