import collections
import types

import pytest

import tympan


class Thing:
    title = "T"

    def child(self):
        return {"name": "inner"}

    def __getitem__(self, key):
        return "item"


class Widget:
    def __init__(self, result):
        self.result = result

    def render(self):
        return self.result

    def __call__(self):
        return "called"


NAMES = {
    "s": '<a&"b>',
    "xs": ["a", "b", "c"],
    "d": {"items": 1, "max-age": 2, "class": 3, "2": 4, "a.b": 5, "f": lambda: 6, "o": Thing(), "no": None},
    "o": Thing(),
    "proxy": types.MappingProxyType({"keys": 1}),
    "counts": collections.defaultdict(int),
    "yes": True,
    "no": False,
    "none": "hidden",
    "bold": tympan.markup("<b>${s}</b>"),
    "pieces": [tympan.markup("<b/>"), tympan.markup("&amp;")],
    "more": lambda: (tympan.markup(f"<i>{n}</i>") for n in (1, 2)),
    "widgets": [Widget("<"), Widget(None), Widget(tympan.markup("<u/>")), Widget(Widget(1))],
    "pair": (1, 2),
    "empty": [],
    "flags": [0, 1, 0, 1],
    "repeat": "outer",
}

CASES = {
    "text escapes & and <": ("${s}", '&lt;a&amp;"b>'),
    "attributes escape quotes too": ('<p id="${s}"/>', '<p id="&lt;a&amp;&quot;b>"></p>'),
    "names are not Python": ("${d/items}${d/max-age}${d/class}${d/2}${d/a.b}", "12345"),
    "attribute, not item": ("${o/title} ${d/o/title}", "T T"),
    "a mapping that is no dict has attributes": ('<i stl:repeat="k proxy/keys">${k}</i>', "<i>keys</i>"),
    "a dict's own lookup": ("${counts/new}", "0"),
    "methods are called at any step": ("${o/child/name/upper/title}", "Inner"),
    "a final function is called": ("${d/f}", "6"),
    "None is nothing": ("[${d/no}${none}]", "[]"),
    "the rest is str": ("${no} ${pair}", "False (1, 2)"),
    "other dollars": ("$ $s $$ ${} $${d/2} ${s\n}", "$ $s $$ ${} $4 ${s\n}"),
    "comments and cdata are not scanned": ("<!--${s}--><![CDATA[${s}]]>", "<!--${s}--><![CDATA[${s}]]>"),
    "instructions go": ("a<?b c?>d", "ad"),
    "markup is not scanned": ("${bold}", "<b>${s}</b>"),
    "lists and generators of markup": ("${pieces}${more}${empty}", "<b></b>&amp;<i>1</i><i>2</i>"),
    "render": ('<stl:block stl:repeat="w widgets">${w}</stl:block>', "&lt;<u></u>1"),
    "None in attributes": (
        '<p a="${none}" b="x${none}" c="${none}${none}" d="${no}"/>',
        '<p b="x" c="" d="False"></p>',
    ),
    "markup in an attribute": ('<p a="${bold}"/>', '<p a="&lt;b>${s}&lt;/b>"></p>'),
    "attribute order": ('<p z="${yes}" a="1" m="${yes}"/>', '<p z="True" a="1" m="True"></p>'),
    "boolean attributes": (
        '<input checked="${xs}" disabled="${no}" readonly="${not no}" selected="${not yes}"/>',
        '<input checked="checked" readonly="readonly"/>',
    ),
    "any other value is true": (
        '<input checked="" disabled="x${nope}"/>',
        '<input checked="checked" disabled="disabled"/>',
    ),
    "not boolean": (
        '<p required="${no}"/><p xmlns="u" checked="${no}"/>',
        '<p required="False"></p><p xmlns="u" checked="False"></p>',
    ),
    "conditions": (
        '<a stl:if="yes and not no"/><b stl:if="not yes or no"/><i stl:if="no or xs"/><u stl:if="not yes and no"/>',
        "<a></a><i></i>",
    ),
    "hidden is not evaluated": ('<p stl:if="empty" stl:omit-tag="nope" a="${nope}">${nope}</p>', ""),
    "omit-tag": ('<a stl:omit-tag="yes" b="${nope}">1</a><a stl:omit-tag="no and yes">2</a>', "1<a>2</a>"),
    "repeat over a dict": ('<i stl:repeat="k o/child">${k}</i>', "<i>name</i>"),
    "the name lives in the element": ('<i stl:repeat="no xs" stl:if="empty"/>${no}', "False"),
    "a loop over its own name": ('<stl:inline stl:repeat="xs xs">${xs}</stl:inline>', "abc"),
    "loop facts": (
        (
            '<stl:block stl:repeat="x xs">${repeat/x/index} ${repeat/x/start} ${repeat/x/end} ${repeat/x/even};'
            "</stl:block>"
        ),
        "0 True False even;1 False False odd;2 False True even;",
    ),
    "filtered items count": ('<i stl:repeat="f flags" stl:if="f">${repeat/f/index}</i>', "<i>1</i><i>3</i>"),
    "outer loops' facts": (
        (
            '<stl:block stl:repeat="a pair"><stl:block stl:repeat="b pair">${repeat/a/index}${repeat/b/index} '
            "</stl:block></stl:block>"
        ),
        "00 01 10 11 ",
    ),
    "longer paths through repeat": (
        '<stl:block stl:repeat="x pair">${repeat/x/even/upper}</stl:block>${repeat}',
        "EVENODDouter",
    ),
    "a loop named repeat": ('<stl:block stl:repeat="repeat xs">${repeat/upper}</stl:block>', "ABC"),
    "blocks keep white space and lose xmlns": ('<stl:block xmlns:x="u"> a </stl:block>\n', " a \n"),
    "prefixes are kept": (
        '<x:a xmlns:x="u" x:b="${yes}" xml:lang="en"/>',
        '<x:a xmlns:x="u" x:b="True" xml:lang="en"></x:a>',
    ),
    "void elements": ("<br/><wbr/><track/><mark/><p/>", "<br/><wbr/><track/><mark></mark><p></p>"),
}


@pytest.mark.parametrize(("content", "expected"), CASES.values(), ids=CASES)
def test_content(compile_stl, content, expected):
    assert compile_stl(content).render(NAMES) == expected


@pytest.mark.parametrize("condition", ["a or b", "not a and b"])
def test_both_operands_are_evaluated(compile_stl, condition):
    calls = []
    compile_stl(f'<p stl:if="{condition}"/>').render(a=lambda: calls.append("a") or 1, b=lambda: calls.append("b"))
    assert calls == ["a", "b"]


@pytest.mark.parametrize("path", ["len", "1+1", "__import__('os')", "'a'", "__builtins__", "_tympan_len", "a\\"])
def test_no_python_is_evaluated(compile_stl, path):
    template = compile_stl(f"${{{path}}}")
    with pytest.raises(tympan.TemplateError, match="cannot find"):
        template.render()
    assert template.render({path: "key"}) == "key"


DOCTYPE = '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "strict.dtd">'
HTML = '<html xmlns="http://www.w3.org/1999/xhtml">'
DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'


def meta(media_type, end):
    return f'<meta http-equiv="Content-Type" content="{media_type}; charset=utf-8"{end}'


@pytest.mark.parametrize(
    ("output", "prolog", "head", "body"),
    [
        ("xml", f"{DECLARATION}\n\n", "", "<br/><![CDATA[<]]>"),
        ("xhtml", f"{DECLARATION}\n{DOCTYPE}\n", meta("application/xhtml+xml", "/>"), "<br/><![CDATA[<]]>"),
        ("html", f"\n{DOCTYPE}\n", meta("text/html", ">"), "<br><"),
    ],
)
def test_output_method(output, prolog, head, body):
    source = f'<?xml version="1.0"?>\n{DOCTYPE}\n{HTML}<head/><br/><![CDATA[<]]><script>&lt;&nbsp;</script></html>\n'
    expected = f"{prolog}{HTML}<head>{head}</head>{body}<script>&lt;\xa0</script></html>\n"
    assert tympan.Environment(output=output).from_string(source, "stl").render() == expected


def test_a_content_type_is_rewritten_in_place(compile_stl):
    head = '<head><title/><meta content="text/html; charset=latin-1" http-equiv="content-type"/></head>'
    assert compile_stl(head, output="html").render() == f"<head><title></title>{meta('text/html', '>')}</head>"


def test_a_fragment_with_entities_of_its_own():
    source = '<!DOCTYPE a [<!ENTITY who "<b>${name}</b>">]>Hi &who;<a/><a/>'
    assert tympan.Environment().from_string(source, "stl").render(name="you") == "Hi <b>you</b><a></a><a></a>"


def test_the_declaration_names_the_encoding_of_the_output():
    source = '<?xml version="1.0" encoding="windows-1252"?><a>€</a>'.encode("cp1252")
    assert tympan.Environment().from_string(source, "stl").render() == f"{DECLARATION}<a>€</a>"
