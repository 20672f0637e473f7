"""Kid, Curtain and STL read and write today's HTML."""

import html.entities
import pickle
from xml.etree import ElementTree as ET

import html5lib
import pytest
from spellings import CURTAIN, KID, STL, XML_DIALECTS

import tympan

pytestmark = pytest.mark.once
each_dialect = pytest.mark.parametrize("dialect", XML_DIALECTS, ids=str)

DOCTYPE = "<!DOCTYPE html>"
SVG = "http://www.w3.org/2000/svg"


def render(dialect, body, **names):
    text = dialect.compile(dialect.spell(body), output="html5").render(names)
    return text.removeprefix(f"{DOCTYPE}\n").removeprefix("<div>").removesuffix("</div>")


def page(dialect, source, output, **names):
    return tympan.Environment(output=output).from_string(source, dialect.name).render(names)


@each_dialect
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<br/><wbr/><source/><keygen/><p/>", "<br><wbr><source><keygen><p></p>"),
        ('<input checked="checked" required="" value=""/>', '<input checked required value="">'),
        ('<p hidden="until-found"/><p hidden=""/>', '<p hidden="until-found"></p><p hidden></p>'),
        ('<my-menu loop="3"/>', None),
        ("<P CLASS='a'>a > b</P>", '<p class="a">a &gt; b</p>'),
        ("<head><title>t</title></head>", None),
        ("<script>a &lt; b &amp;&amp; c > d</script>", "<script>a < b && c > d</script>"),
        ("<script><![CDATA[a < b]]></script><![CDATA[<]]>", "<script>a < b</script>&lt;"),
        ("<noscript><style>a > b {}</style></noscript>", None),
        ("<xmp>&lt;b></xmp>", "<xmp><b></xmp>"),
        ("<pre>\na</pre><pre><b/>\na</pre>", "<pre>\n\na</pre><pre><b></b>\na</pre>"),
        (
            '<svg viewBox="0"><linearGradient/><style>a > b</style></svg>',
            '<svg viewBox="0"><linearGradient></linearGradient><style>a &gt; b</style></svg>',
        ),
        ('<math definitionURL="u"></math>', None),
        (
            "<svg><foreignObject><BR/><style>a > b</style></foreignObject></svg>",
            "<svg><foreignObject><br><style>a > b</style></foreignObject></svg>",
        ),
        (f'<s:svg xmlns:s="{SVG}"><s:clipPath/></s:svg>', f'<svg xmlns:s="{SVG}"><clipPath></clipPath></svg>'),
    ],
)
def test_xml_is_written_by_the_standard(dialect, body, expected):
    if dialect is STL and "my-menu" in body:
        body = body.replace("loop", "default")
    assert render(dialect, body) == (expected or body.replace("/>", "></my-menu>"))


@each_dialect
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a<br>b<IMG src=a.png alt><hr></hr>", 'a<br>b<img src="a.png" alt=""><hr>'),
        ("<input disabled type=text>", '<input disabled type="text">'),
        (
            '<b @click.stop="a && b" :class="{a: b < 1}" hx-on::load=go() x-on:a.b #slot>x</b>',
            '<b @click.stop="a &amp;&amp; b" :class="{a: b &lt; 1}" hx-on::load="go()" x-on:a.b="" #slot="">x</b>',
        ),
        (
            '<a href="?a=1&copy=2&b">R&D; &copy &#150; 1 < 2</A>',
            '<a href="?a=1&amp;copy=2&amp;b">R&amp;D; © – 1 &lt; 2</a>',
        ),
        ('<script>if (a<b && c) s = "<p>&amp;</i>"</script>', None),
        ("<style>a > b::after { content: '&<' }</style>", None),
        ("<br><script>//<![CDATA[\na < b\n//]]></script>", None),
        ("<br><script> <![CDATA[a < b]]></script>", "<br><script> a < b</script>"),
        (
            "<textarea><b>&lt;</textarea><title><i></title>",
            "<textarea>&lt;b&gt;&lt;</textarea><title>&lt;i&gt;</title>",
        ),
        (f'<svg xmlns="{SVG}"><foreignObject><p>a<br></p></foreignObject></svg>', None),
        ("<br><pre>\r\na\r\nb</pre>", "<br><pre>a\nb</pre>"),
        (
            '<br><svg><title><b>&lt;</b></title><use xlink:href="#a"/></svg>',
            '<br><svg><title><b>&lt;</b></title><use xlink:href="#a"></use></svg>',
        ),
    ],
)
def test_html_is_read_as_people_write_it(dialect, body, expected):
    assert render(dialect, body) == (expected or body)


@pytest.mark.parametrize("dialect", [KID, STL], ids=str)
def test_a_comment_keeps_its_dashes(dialect):
    assert render(dialect, "<!-- .card--big --->") == "<!-- .card--big --->"


@each_dialect
@pytest.mark.parametrize("line_break", ["<br/>", "<br>"])
def test_every_named_character(dialect, line_break):
    names = [name for name in html.entities.html5 if name.endswith(";") or line_break == "<br>"]
    text = render(dialect, line_break + "".join(f"<i>[&{name}]</i>" for name in names))
    found = [each.text for each in html5lib.parseFragment(text, namespaceHTMLElements=False)[1:]]
    assert found == [f"[{html.entities.html5[name]}]" for name in names]


@each_dialect
@pytest.mark.parametrize(
    ("body", "message", "line"),
    [
        ("<br>\n<ul><li>a\n</ul>", "</ul> does not close the <li> of line 2", 3),
        ("<br>\n<script>a < b", "<script> is never closed", 2),
        ("<br>\n<input>a</input>", "void element", 2),
        ('<br>\n<a href="x>', "quote is never closed", 2),
        ('<br>\n<a title="a"b"></a>', "a space must follow", 2),
        ("<br>\n<a id=1 id=2></a>", "duplicate attribute", 2),
        ("<br>\n<a href=></a>", "a value must follow", 2),
        ("<br>\n<!-- a", "never closed", 2),
        ("<br>\n<a <b>", "tag is never closed", 2),
    ],
)
def test_a_slip_is_an_error_at_its_place(dialect, body, message, line):
    with pytest.raises(tympan.TemplateSyntaxError, match=message) as caught:
        render(dialect, body)
    assert caught.value.lineno == line


@pytest.mark.parametrize(("dialect", "directive"), [(KID, "py:if"), (CURTAIN, "c:cond"), (STL, "stl:if")], ids=str)
def test_the_directives_prefix_must_still_be_declared(dialect, directive):
    with pytest.raises(tympan.TemplateSyntaxError, match="is not declared") as caught:
        page(dialect, f'<p {directive}="x"><br></p>', "html5")
    assert dialect.declaration in caught.value.hint


@each_dialect
def test_directives_work_in_raw_text(dialect):
    body = f"<br><script>a<b;{dialect.loop('n', 'x', 'f(@@n);')}</script><title>@@y</title>"
    assert render(dialect, body, x=[1, 2], y="&") == "<br><script>a<b;f(1);f(2);</script><title>&amp;</title>"


def test_kid_expressions_may_hold_html_signs():
    body = """<br><a title="${d["k"]}" id=${max(1, 2)} py:if="0<1 and\n 1">${1 if 0<len(d) else "<b>"}</a>"""
    assert render(KID, body, d={"k": "v"}) == '<br><a title="v" id="2">1</a>'
    with pytest.raises(NameError) as caught:
        render(KID, "<br>\r\n&copy ${absent}")
    assert ":2:9" in caught.value.__notes__[0]


@each_dialect
@pytest.mark.parametrize("name", ["checked", "required", "hidden", "open"])
def test_a_boolean_attribute_follows_its_value(dialect, name):
    for value in (False, None, 0, "", []):
        assert render(dialect, f'<input {name}="@@x">', x=value) == "<input>"
    for value in (True, 1, [0]):
        assert render(dialect, f'<input {name}="@@x">', x=value) == f"<input {name}>"


@pytest.mark.parametrize("dialect", [KID, CURTAIN], ids=str)
def test_other_attributes_keep_their_value(dialect):
    assert render(dialect, '<a download="@@x"/><i tabindex="@@y"/>', x="a.txt", y=0) == (
        '<a download="a.txt"></a><i tabindex="0"></i>'
    )


def test_computed_attributes():
    body = '<input checked="$no" py:attrs="x"/>'
    names = {"disabled": False, "required": True, "@click": "a", "hx-on::load": "b"}
    assert render(KID, body, no=False, x=names) == '<input required @click="a" hx-on::load="b">'
    for name in ("a b", "a>", "a=b", "a/", '"', ""):
        with pytest.raises(tympan.TemplateError, match="name of an element or attribute"):
            render(KID, body, no=False, x={name: 1})
    with pytest.raises(tympan.TemplateError, match="name of an element or attribute"):
        render(KID, "$x", x=ET.Element("!--"))
    assert render(CURTAIN, '<b checked c:attr="@click x; checked no"/>', x="a", no=False) == '<b @click="a"></b>'


@each_dialect
@pytest.mark.parametrize("tag", ["pre", "textarea", "listing"])
def test_a_first_newline_reaches_the_browser(dialect, tag):
    text = render(dialect, f"<{tag}>@@e@@x</{tag}>", e="", x="\nfirst")
    assert html5lib.parseFragment(text)[0].text == "\nfirst"


@each_dialect
def test_the_doctype_chooses_the_rules(dialect):
    body = "<html><head></head><body><br></body></html>"
    for source, output in [("<!doctype HTML>\n", "html"), ("", "html5"), ('<!DOCTYPE html PUBLIC "a" "b">\n', "html5")]:
        assert page(dialect, source + body, output) == f"{DOCTYPE}\n{body}"
    for source, output in [("", "html"), (DOCTYPE, "xhtml"), (DOCTYPE, "xml")]:
        with pytest.raises(tympan.TemplateSyntaxError) as caught:
            page(dialect, source + body, output)
        assert ("html5" in caught.value.hint) == bool(source)


@each_dialect
@pytest.mark.parametrize("output", ["html", "html5"])
def test_a_pickle_keeps_the_rules(dialect, output):
    source = DOCTYPE + dialect.document(dialect.spell('<a href="@@x"><br></a>'))
    template = tympan.Environment(output=output, autoescape="context").from_string(source, dialect.name)
    assert pickle.loads(pickle.dumps(template)).render(x="a:b").endswith('<a href="about:invalid"><br></a></div>')


def test_a_layout_with_the_doctype_gives_its_rules_to_the_page(tmp_path, write):
    write(
        {
            "layout.kid": DOCTYPE + "<html><head></head>${part()}</html>",
            "page.kid": f'<p{KID.declaration} py:layout="layout.kid"><input py:def="part" checked="$no"/></p>',
            "layout.ct": f'{DOCTYPE}<html{CURTAIN.declaration}><head></head><p c:slot="part"/></html>',
            "page.ct": f'<p{CURTAIN.declaration} c:use="layout"><input c:fill="part" c:attr="checked no"/></p>',
        }
    )
    environment = tympan.Environment(tmp_path, output="html")
    for name in ("page.kid", "page.ct"):
        text = environment.get_template(name).render(no=0, layout=environment.get_template("layout.ct"))
        assert text == f"{DOCTYPE}\n<html><head></head><input></html>"


def test_a_page_with_the_doctype_gives_its_rules_to_its_base(tmp_path, write):
    write(
        {
            "base.kid": f'<p{KID.declaration}><input py:def="box" checked="$no"/></p>',
            "page.kid": f'{DOCTYPE}<p{KID.declaration} py:extends="base.kid">'
            '<b py:def="part">${box()}</b>${part()}</p>',
        }
    )
    template = tympan.Environment(tmp_path, output="html").get_template("page.kid")
    assert template.render(no=False) == f"{DOCTYPE}\n{template.fragment(no=False)}"
    assert template.render_part("part", no=False) == "<b><input></b>"


def test_the_kid_drop_in_stays_as_it_was():
    from tympan.compat import _kid as kid

    text = kid.Template(DOCTYPE + '<input required="${False}"/>').serialize(output="html").decode()
    assert "HTML 4.01" in text
    assert text.endswith('<input required="False">')


def test_markup_takes_html():
    inserted = tympan.markup("<p @click=go>a<br>&hearts; & &check;</p>")
    for each in (inserted, pickle.loads(pickle.dumps(inserted))):
        assert html5lib.parseFragment(render(KID, "$x", x=each))[0].attrib == {"@click": "go"}
    assert KID.compile("$x").render(x=tympan.markup("a<br>&")).endswith("<div>a<br />&amp;</div>")
    with pytest.raises(tympan.TemplateSyntaxError, match="<p> is never closed"):
        tympan.markup("<p><br>")
