"""What `autoescape="context"` writes in each place, and what it refuses."""

import dataclasses
import datetime as dt
import decimal
import enum
import html
import io
import json
import logging
import pickle

import html5lib
import pytest
from markupsafe import Markup
from spellings import CHEETAH, CURTAIN, DIALECTS, KID, PTL, STL
from werkzeug.local import LocalProxy

import tympan

each_dialect = pytest.mark.parametrize("dialect", DIALECTS, ids=str)
each_text_dialect = pytest.mark.parametrize("dialect", [CHEETAH, PTL], ids=str)
# Curtain computes an attribute as one value.
each_with_pieces = pytest.mark.parametrize("dialect", [CHEETAH, PTL, KID, STL], ids=str)
once = pytest.mark.once

OPTIONS = {"autoescape": "context", "output": "html5"}


def compile_body(dialect, body):
    return dialect.compile(dialect.spell(body), name="page", **OPTIONS)


def first_element(dialect, body, **names):
    return html5lib.parse(compile_body(dialect, body).render(names), namespaceHTMLElements=False).find("body/div")[0]


def attribute(dialect, name, text, tag="a", **names):
    return next(iter(first_element(dialect, f'<{tag} {name}="{text}"></{tag}>', **names).attrib.values()))


def cheetah(source, **names):
    return tympan.Environment(**OPTIONS).from_string(source, "cheetah").render(names)


class TestUrls:
    @each_dialect
    def test_a_scheme_that_is_not_safe_is_refused_and_logged(self, dialect, caplog):
        template = compile_body(dialect, '\n\n<a href="@@x"></a>')
        for url in ("javascript:a()", " \tJava\nScript:a()", "\x01javascript:a()", "data:text/html,a", "web+a:b"):
            caplog.clear()
            assert '<a href="about:invalid">' in template.render(x=url)
            ((logger, level, message),) = caplog.record_tuples
            assert (logger, level, message[:7]) == ("tympan", logging.WARNING, "page:3:")

    @once
    @each_dialect
    def test_other_urls_pass(self, dialect, caplog):
        for url in (
            "https://a/b?c=d&e",
            "HTTP://a",
            "mailto:a@b",
            "tel:+1",
            "/a:b",
            "a/b:c",
            "?a:b",
            "#a:",
            "12:30",
            "é",
            "",
        ):
            assert attribute(dialect, "href", "@@x", x=url) == url
        assert attribute(dialect, "href", "@@x", x=tympan.trusted_url('sms:1"')) == 'sms:1"'
        assert not caplog.records

    @once
    @each_dialect
    @pytest.mark.parametrize("name", ["src", "formaction", "poster", "HREF", "srcset", "hx-get", "data-hx-put"])
    def test_each_attribute_that_holds_one(self, dialect, name):
        assert attribute(dialect, name, "@@x", x="javascript:a()") == "about:invalid"

    @once
    @each_with_pieces
    @pytest.mark.parametrize(
        ("text", "x", "y", "expected"),
        [
            ("/a?q=@@x&amp;r=@@y", "a b&c=é/#", 1, "/a?q=a%20b%26c%3D%C3%A9%2F%23&r=1"),
            ("/@@x#@@y", "a/b:c", "d e", "/a/b:c#d%20e"),
            ("@@x&amp;r=@@y", "/a?q=1", "&", "/a?q=1&r=%26"),
            ("?a&@@x=1", "copy", "", "?a&copy=1"),
            ("@@x@@y", "java", "script:a()", "about:invalid"),
            (" @@x@@y", "", "javascript:a()", " about:invalid"),
            ("@@x://@@y", "javascript", "b", "about:invalid//b"),
            ("@@x&#58;@@y", "javascript", "b", "about:invalidb"),
            ("@@x://@@y", "https", "b", "https://b"),
            ("java@@x", "script:a()", "", "javascript%3Aa()"),
            ("sms:@@x", "1", "", "sms:1"),
        ],
    )
    def test_values_with_text_around_them(self, dialect, text, x, y, expected):
        assert attribute(dialect, "href", text, x=x, y=y) == expected

    @once
    @each_with_pieces
    def test_less_usual_places(self, dialect):
        bad = "javascript:a()"
        assert attribute(dialect, "srcset", "a.png 1x, @@x 2x", x=bad) == "a.png 1x, about:invalid 2x"
        assert attribute(dialect, "values", "#a;@@x", "animate", x=bad) == "#a;about:invalid"
        assert attribute(dialect, "to", "@@x", x=bad) == bad
        assert "url=about:invalid" in compile_body(dialect, '<meta content="0; url=@@x">').render(x=bad)
        assert "URL='about:invalid'" in compile_body(dialect, """<meta content="0;URL='@@x'">""").render(x=bad)
        assert attribute(dialect, "srcdoc", "<p id='a'>@@x</p>", "iframe", x="<b>") == "<p id='a'>&lt;b&gt;</p>"

    def test_a_scheme_across_the_chunks_of_a_stream(self):
        source = '<a href="#for $part in $parts#$part#end for#">'
        template = tympan.Environment(**OPTIONS).from_string(source, "cheetah")
        parts = ["a" * 40_000] * 3 + [":"]
        template.render_to(file := io.StringIO(), parts=parts)
        assert file.getvalue() == "".join(template.stream(parts=parts)) == '<a href="about:invalid">'

    def test_computed_attributes(self):
        names = {"href": "javascript:a()", "onclick": "a()", "onblur": tympan.trusted_code("b()"), "title": "a:b"}
        found = first_element(
            KID, """<a style="color: $y" id="c" onkeyup="d()" py:attrs="x"/>""", x=names, y=";"
        ).attrib
        assert found == names | {
            "href": "about:invalid",
            "onclick": '"a()"',
            "style": "color: \\3b ",
            "id": "c",
            "onkeyup": "d()",
        }

    def test_a_match_template_does_not_escape_twice(self):
        body = """<b py:match="item.tag == 'a'" py:attrs="item.items()"/><a onclick="go($x)"/>"""
        assert first_element(KID, body, x="a").attrib == {"onclick": 'go("a")'}

    def test_a_loops_item_is_data(self):
        body = """<b py:match="item.tag == 'a'" py:for="item in x" py:attrs="item.items()"/><a/>"""
        assert first_element(KID, body, x=[{"href": "a:b"}]).attrib == {"href": "about:invalid"}

    @pytest.mark.parametrize(
        "mapping", ["dict(item.attrib, id='n')", "[*item.items(), ('id', 'n')]", "item.attrib, id='n'"]
    )
    def test_the_attributes_that_a_match_template_keeps_are_not_escaped_twice(self, mapping):
        body = f"""<input py:match="item.tag == 'a'" py:attrs="{mapping}"/><a onclick="go($x)" checked=""/>"""
        assert first_element(KID, body, x="a").attrib == {"onclick": 'go("a")', "checked": "", "id": "n"}

    @pytest.mark.parametrize("mapping", ["item.attrib", "dict(item.attrib)"])
    def test_a_copied_value_is_escaped_where_it_means_more(self, mapping):
        body = f"""<set py:match="item.tag == 'box'" py:attrs="{mapping}"/><box to="$x"/>"""
        assert first_element(KID, body, x="a:b").attrib == {"to": "about:invalid"}

    def test_a_function_that_is_named_dict_gives_data(self):
        body = """<b py:match="item.tag == 'a'" py:attrs="dict(item.items())"/><a href="/"/>"""
        assert first_element(KID, body, dict=lambda _: {"href": "a:b"}).attrib == {"href": "about:invalid"}

    @pytest.mark.parametrize(
        "change",
        [
            "item = x",
            "item.set('href', x['href'])",
            "item.attrib.update(x)",
            "own = item.attrib; own |= x",
            "(lambda element: element.attrib.update(x))(item)",
            "item.attrib.__setitem__('href', x['href'])",
        ],
    )
    def test_an_item_that_code_has_changed_is_data(self, change):
        body = f"""<i py:match="item.tag == 'a'" py:strip=""><?python {change} ?><b py:attrs="item.items()"/></i><a/>"""
        assert first_element(KID, body, x={"href": "a:b"}).attrib == {"href": "about:invalid"}


class TestScripts:
    HARD = "\"'`\\</script><!--&${a}\n\u2028é😀\0"

    @each_dialect
    def test_a_value_is_json(self, dialect):
        for value in (self.HARD, "", None, True, -1, 1.5, 10**30, [1, "<"], {"a": {"</script>": None}}):
            assert json.loads(first_element(dialect, "<script>@@x</script>", x=value).text) == value
            assert json.loads(attribute(dialect, "onclick", "@@x", x=[value])) == [value]

    @once
    @each_dialect
    def test_values_that_json_lacks(self, dialect):
        for value, expected in [
            (dt.datetime(2020, 1, 2, tzinfo=dt.UTC), "2020-01-02T00:00:00+00:00"),
            *((LocalProxy(lambda each=each: each), each) for each in ("<", 1.5, False, None, {"a": [1]})),
            ({"a": decimal.Decimal("1.50"), "b": range(2)}, {"a": "1.50", "b": [0, 1]}),
            (dataclasses.make_dataclass("Row", ["a"])(enum.Enum("Size", {"BIG": "b"}).BIG), {"a": "b"}),
        ]:
            assert json.loads(first_element(dialect, "<script>@@x</script>", x=value).text) == expected

    @once
    @each_dialect
    def test_markup_is_a_string_and_only_marked_code_is_code(self, dialect):
        def script(value):
            return first_element(dialect, "<script>@@x</script>", x=value).text

        for value in (Markup("<b>&lt;</b>"), tympan.markup("<b>&lt;</b>"), tympan.trusted_url("<b>&lt;</b>")):
            assert json.loads(script(value)) == "<b>&lt;</b>"
        assert script(tympan.script_json({"a": 1})) == '{"a": 1}'
        assert script(pickle.loads(pickle.dumps(tympan.trusted_code("a < b")))) == "a < b"

    @once
    @each_dialect
    @pytest.mark.parametrize(
        ("code", "expected"),
        [
            ('"@@x"', r'"a\u0027/"'),
            ("'\\'@@x'", r"'\'a\u0027/'"),
            ("`@@x`", r"`a\u0027/`"),
            ("/[/]@@x/", r"/[/]a\u0027\u002f/"),
            ("return /@@x/", r"return /a\u0027\u002f/"),
            ("if (f(a)) /@@x/", r"if (f(a)) /a\u0027\u002f/"),
            ("/* @@x */", r"/* a\u0027\u002f */"),
            *(
                (f"{before}@@x", before + r'"a\u0027/"')
                for before in (
                    "f(a) / ",
                    "a++ /",
                    "a.return / ",
                    "/'/; ",
                    "// it's\n",
                    "/* ' */",
                    "1<!-- '\n",
                    "'\\\\' + ",
                )
            ),
        ],
    )
    def test_it_is_escaped_for_the_token_that_it_stands_in(self, dialect, code, expected):
        assert first_element(dialect, f"<script>{code}</script>", x="a'/").text == expected

    @once
    def test_template_literals_nest(self):
        text = PTL.compile("<script>`${ {a: `<?x?>`}.a + <?x?> }<?x?>`</script>", **OPTIONS).render(x="$")
        assert r'`${ {a: `\u0024`}.a + "$" }\u0024`' in text

    @once
    @each_with_pieces
    @pytest.mark.parametrize("name", ["onclick", "@click", "x-on:click", "hx-on::load", ":class", "x-data"])
    def test_handlers(self, dialect, name):
        assert (
            attribute(dialect, name, "f(@@x, &quot;@@x&quot;, 1-@@y)", x="'", y=-1) == r'f("\u0027", "\u0027", 1- -1)'
        )

    @once
    @each_dialect
    def test_the_type_decides(self, dialect):
        assert first_element(dialect, '<script type="application/ld+json">@@x</script>', x="<").text == r'"\u003c"'
        assert first_element(dialect, '<script type="text/template">@@x</script>', x="<").text == "&lt;"

    @pytest.mark.parametrize("change", ["type='module'", "type=None", "dict(type='module')"])
    def test_a_type_that_kid_overrides_is_not_trusted(self, change):
        body = f'<script type="text/template" py:attrs="{change}">f($x)</script>'
        assert first_element(KID, body, x="alert(1)").text == 'f("alert(1)")'

    def test_a_value_does_not_finish_a_reference_in_svg(self):
        template = tympan.Environment(autoescape="context").from_string("<svg><script>f('&#x2<? x ?>')", "ptl")
        assert html.unescape(template.render(x="7")).count("'") == 2

    def test_functions_and_comments_in_kid(self):
        body = """<i py:def="f(v)" py:strip="">g($v, '$v')</i><script>${f(x)};<!--\nh($x)//--></script>"""
        assert first_element(KID, body, x="a").text == """g("a", 'a');<!--\nh("a")//-->"""

    @pytest.mark.parametrize("dialect", [KID, CURTAIN, STL], ids=str)
    def test_an_element_in_a_script(self, dialect):
        body = """<script type="@@t">f('<b id="a b" title="@@x">@@x</b>')</script>"""
        assert first_element(dialect, body.replace("@@t", "module"), x="a'+").text == (
            r"""f('<b id="a b" title="a\u0026\u002339\u003b\u002b">a\u0027+</b>')"""
        )
        assert '''title="a'+"''' in first_element(dialect, body.replace("@@t", "text/template"), x="a'+").text

    def test_a_slot_in_curtain(self):
        layout = compile_body(CURTAIN, '<script>f("<c:c c:slot="s"/>")</script>')
        found = first_element(CURTAIN, '<c:c c:use="layout"><c:c c:fill="s">@@x</c:c></c:c>', layout=layout, x='"')
        assert found[0].text == r'f("\u0022")'

    @once
    @pytest.mark.parametrize("output", ["xml", "xhtml", "html"])
    def test_every_output_method(self, output):
        template = STL.compile('<script>f(${x})</script><a href="${x}"/>', autoescape="context", output=output)
        assert '<script>f("a:\\u003c")</script><a href="about:invalid"' in template.render(x="a:<")


@once
class TestCss:
    @each_dialect
    def test_ordinary_values_pass(self, dialect):
        for value in (
            "#fff",
            "-1.5em",
            "50%",
            "1px solid rgb(0, 0, 0)",
            "calc(100% - (2 * 1em))",
            '"Fira Sans", serif',
        ):
            assert first_element(dialect, "<style>a { b: @@x }</style>", x=value).text == f"a {{ b: {value} }}"

    @each_dialect
    def test_a_value_cannot_end_its_declaration(self, dialect):
        for value in ("red; top: 0", "a } b { c: d", "url(//a)", "/* a", "rgb(", '"a', "a\\", "</style>", "@import a"):
            written = first_element(dialect, "<style>@@x</style>", x=value).text
            assert not set(written) & set(";{}()\"'/<@")
            assert attribute(dialect, "style", "@@x", x=value) == written

    @each_dialect
    @pytest.mark.parametrize("quote", ["", "'"])
    def test_urls_and_strings(self, dialect, quote):
        def style(value):
            return first_element(dialect, f"<style>url({quote}@@x{quote}) '@@x'</style>", x=value).text

        assert style("/a')") == rf"url({quote}/a%27%29{quote}) '\2f a\27 \29 '"
        assert style("javascript:a").startswith(f"url({quote}about:invalid{quote})")


@each_text_dialect
class TestTextDialects:
    @once
    def test_an_attribute_with_no_quotes(self, dialect):
        for value in ("a b=c", "", '"', "'", ">", "\n", "`"):
            found = first_element(dialect, "<a title=@@x id=b@@x lang=@@x@@x></a>", x=value)
            assert found.attrib == {"title": value, "id": f"b{value}", "lang": value * 2}
        assert first_element(dialect, "<a href=@@x></a>", x="javascript:a").attrib == {"href": "about:invalid"}

    @once
    @pytest.mark.parametrize(
        ("body", "value"),
        [
            ("<title></@@x></title>", "title"),
            ("<textarea><@@x></textarea>", "/textarea"),
            ("<script>'</@@x>'</script>", "script"),
            ("<script>'<!--<@@x>'</script>", "script"),
            ("<style>'<@@x>'</style>", "/style"),
            ("<p><!-- @@x> --></p>", "--"),
            ("<p><!-- --@@x> --></p>", "!"),
            ("<textarea>@@x</textarea>", Markup("</textarea><b>")),
            ('<p title="@@x"></p>', Markup('"><b>')),
        ],
    )
    def test_a_value_does_not_complete_the_text_around_it(self, dialect, body, value):
        page = html5lib.parse(compile_body(dialect, body + "<i></i>").render(x=value), namespaceHTMLElements=False)
        element, after = page.find("body/div")
        assert (after.tag, element.tail, [each.tail for each in element if each.tail or each.tag == "b"]) == (
            "i",
            None,
            [],
        )

    @once
    def test_markup_in_an_attribute_is_not_escaped_twice(self, dialect):
        assert attribute(dialect, "title", "@@x", x=Markup("a &amp; b")) == "a & b"
        assert attribute(dialect, "href", "@@x", x=Markup("javascript&#58;a")) == "about:invalid"

    @once
    @pytest.mark.parametrize(
        ("body", "place"),
        [
            ("<@@x>", "name of a tag"),
            ("<h@@x>", "name of a tag"),
            ("<a @@x>", "name of an attribute"),
            ("<a data-@@x=1>", "name of an attribute"),
            ('<a href="javascript:f(@@x)">', "URL that is run as code"),
            ('<iframe src="data:text/html,@@x">', "URL that is run as code"),
            ('<iframe srcdoc="<script>@@x">', "inner page"),
        ],
    )
    def test_a_value_where_nothing_is_safe(self, dialect, body, place):
        with pytest.raises(tympan.TemplateSyntaxError, match=place) as caught:
            compile_body(dialect, f"\n{body}")
        assert caught.value.lineno == 2

    def test_an_expression_between_attributes(self, dialect):
        template = dialect.compile(f"\n<input {dialect.value('x or str()')}>", name="page", **OPTIONS)
        assert "<input checked>" in template.render(x="checked")
        assert "<input >" in template.render(x="")
        with pytest.raises(tympan.TemplateError, match="name of an attribute") as caught:
            template.render(x="onclick=a()")
        assert "page:2" in caught.value.__notes__[0]

    @once
    @pytest.mark.parametrize(
        ("before", "inside"), [("", '<a href="'), ("", "<script>"), ("<script>", "'"), ("<a ", 'id="'), ("", "<!--")]
    )
    def test_branches_must_end_alike(self, dialect, before, inside):
        for part in (dialect.condition("x", inside), dialect.loop("y", "x", inside)):
            with pytest.raises(tympan.TemplateSyntaxError, match="ends in") as caught:
                compile_body(dialect, f"{before}\n{part}\n\n")
            assert caught.value.lineno == 2

    def test_branches_that_differ_harmlessly(self, dialect):
        body = f"""<a {dialect.condition("q", "hidden")} href="/a{dialect.condition("q", "?q=")}@@x"></a>"""
        assert first_element(dialect, body, q=1, x="/").attrib == {"hidden": "", "href": "/a?q=%2F"}
        assert first_element(dialect, body, q=0, x="/").attrib == {"href": "/a/"}


class TestAcrossCheetahsParts:
    def test_a_function_is_escaped_where_it_is_called(self):
        source = (
            '#def f($v)\n$v#slurp\n#end def\n$f($x)<a href="?$f($x)" onclick="$f($x)">#for i in [1]#$f($x)#end for#'
        )
        assert cheetah(source, x="<") == '&lt;<a href="?%3C" onclick="&quot;\\u003c&quot;">&lt;'

    def test_a_function_may_change_the_state(self):
        assert cheetah('#def link\n<a href="#slurp\n#end def\n$link$x">', x="a:b") == '<a href="about:invalid">'
        assert cheetah("#def more\nid=$x#slurp\n#end def\n<a $more>", x=" ") == "<a id=&#32;>"

    def test_blocks_and_includes(self, tmp_path, write):
        write(
            {
                "base.tmpl": "<script>#block code##end block#</script>$x",
                "page.tmpl": '#extends base\n#def code\ni<$x;#include "part.tmpl"##slurp\n#end def\n',
                "part.tmpl": "j<$x;'$x'",
                "bad.tmpl": "#extends base\n#def code\n\n#if $x#'#end if#\n#end def\n",
            }
        )
        environment = tympan.Environment(tmp_path, **OPTIONS)
        template = environment.get_template("page.tmpl")
        expected = r"""<script>i<"\u003e";j<"\u003e";'\u003e'</script>&gt;"""
        assert template.render(x=">") == "".join(template.stream(x=">")) == expected
        assert pickle.loads(pickle.dumps(template)).render(x=">") == expected
        with pytest.raises(tympan.TemplateSyntaxError, match="ends in") as caught:
            environment.get_template("bad.tmpl").render(x="")
        assert (caught.value.filename, caught.value.lineno) == (str(tmp_path / "bad.tmpl"), 4)

    def test_text_that_is_captured_or_cached(self):
        assert cheetah("<script>#capture c#f($x)#end capture#$c</script>$c", x="a") == (
            '<script>f("a")</script>f(&quot;a&quot;)'
        )
        assert cheetah("#capture c#<b>$x#end capture#<script>$c</script>$c", x="a") == (
            '<script>"\\u003cb\\u003ea"</script><b>a'
        )
        assert cheetah('#capture c#<a href="#end capture#$x', x="a:b") == "a:b"
        assert cheetah("<script>#cache#'$x#end cache#$x'</script>", x="<") == r"<script>'\u003c\u003c'</script>"

    def test_text_that_is_not_the_templates_own_is_followed(self):
        for opener in ("$tag", "#include raw source=$tag#", "#silent $write($tag)#"):
            assert cheetah(opener + "$x", tag=Markup("<script>"), x="a") == '<script>"a"'

    def test_a_failure_takes_its_state_back(self):
        source = "<?try?><script><?1/0?></script><?except?><?/try?><?x?>"
        assert tympan.Environment(**OPTIONS).from_string(source, "ptl").render(x="a") == "a"
        assert (
            cheetah("#def f\n<script>${1/0}</script>\n#end def\n#try\n$f\n#except\n$x#slurp\n#end try\n", x="a") == "a"
        )

    def test_filters_come_first(self):
        assert (
            cheetah("#filter MaxLen\n<script>${x, maxlen=1}</script>#slurp\n#end filter", x="ab")
            == '<script>"a"</script>'
        )


@pytest.mark.parametrize(("opening", "closing"), [("&quot", "&quot;"), ("&#39", "'")])
def test_a_reference_with_no_semicolon_opens_a_string(opening, closing):
    source = f'<b onclick="f({opening}${{x}}{closing})">'
    page = tympan.Environment(autoescape="context").from_string(source, "cheetah").render(x="+steal()+")
    assert html.unescape(page)[15:-4] == "+steal()+"


def test_a_variable_hides_a_method_of_its_name():
    source = '#def item\n<li class="$c">x</li>\n#end def\n#for item in $xs\n<a title="$item">a</a>\n#end for\n'
    template = tympan.Environment(autoescape="context").from_string(source, "cheetah")
    assert template.render(xs=[1]) == '<a title="1">a</a>\n'
