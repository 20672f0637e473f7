import pytest

import tympan

NAMES = {"xs": [1, 2], "d": {"k": "v"}, "s": "a<b&c", "n": None}

CASES = {
    "no interpolation": ('<p a="${s}">${s} $s</p>', '<p a="${s}">${s} $s</p>'),
    "comments and instructions go": ("a<!-- b -->c<?d e?>f", "acf"),
    "cdata is text": ("<![CDATA[<&]]>", "&lt;&amp;"),
    "white space stays": ("  <p> \n\n </p>\t", "  <p> \n\n </p>\t"),
    "unknown directives go": ('<p c:colour="(">a</p>', "<p>a</p>"),
    "any prefix": ('<p xmlns:t="http://curtain.sourceforge.net/NS/curtain" t:cont="1"/>', "<p>1</p>"),
    "values are trimmed": ('<p c:loop="  x   xs " c:cont="\n x "/>', "<p>1</p><p>2</p>"),
    "cont escapes": ('<p c:cont="s"/>', "<p>a&lt;b&amp;c</p>"),
    "cont of None": ('<p c:cont="n">old</p>', "<p></p>"),
    "cont is str": ('<c:c c:cont="xs"/><c:c c:cont="False"/><c:c c:cont="0"/>', "[1, 2]False0"),
    "cont leaves children unevaluated": ('<p c:cont="1"><b c:cont="nope"/></p>', "<p>1</p>"),
    "cont before translate": ('<p c:translate="" c:cont="1">a</p>', "<p>1</p>"),
    "slash divides": ('<c:c c:cont="7/2"/>', "3.5"),
    "python 2 syntax": ("<c:c c:cont=\"`1 &lt;> 2` + u'!'\"/>", "True!"),
    "defn ends at the end tag": ('<p c:defn="s 1" c:cont="s"/><c:c c:cont="s"/>', "<p>1</p>a&lt;b&amp;c"),
    "defn left to right": ('<c:c c:defn="xs xs[0]; y xs + 1; xs y * 5" c:cont="xs, y"/>', "(10, 2)"),
    "defn of a tuple": ('<c:c c:defn="a,(b,c) 1, xs" c:cont="a + b + c"/>', "4"),
    "semicolon in a string": (r"""<c:c c:defn="a 'x\x3by'" c:cont="a"/>""", "x;y"),
    "a simple value may hold a semicolon": ("""<c:c c:cont="'x;y'"/><c:c c:loop="x ';'" c:cont="x"/>""", "x;y;"),
    "names in inner scopes": (
        '<c:c c:defn="k 3" c:cont="[k * x for x in xs], (lambda k: k)(0), f\'{k}\'"/>',
        "([3, 6], 0, '3')",
    ),
    "a keyword is not a name": ('<c:c c:defn="k 3" c:cont="dict(k=k)"/>', "{'k': 3}"),
    "an attribute is not a name": ('<c:c c:defn="real 3" c:cont="(5).real"/>', "5"),
    "loop over pairs": ('<c:c c:loop="k,v d.items()" c:cont="k + v"/>', "kv"),
    "loop over tuples of one": ('<c:c c:loop="k, zip(xs)" c:cont="k"/>', "12"),
    "loop over a generator": ('<c:c c:loop="x (2 * x for x in xs)" c:cont="x"/>', "24"),
    "loop name is restored": ('<c:c c:loop="n xs" c:cont="n"/><c:c c:cont="n is None"/>', "12True"),
    "loop over its own name": ('<c:c c:loop="xs xs" c:cont="xs"/>', "12"),
    "cond before loop": ('<c:c c:loop="n xs" c:cond="n is None" c:cont="n"/>', "12"),
    "defn before cond": ('<c:c c:loop="x ys" c:cond="ys" c:defn="ys xs[1:]" c:cont="x"/>', "2"),
    "false cond evaluates nothing": ('<p c:cond="[]" c:loop="x nope" c:cont="nope"/>', ""),
    "attr replaces": ("""<p class="a" c:attr="class 'b'; data-x s"/>""", '<p class="b" data-x="a&lt;b&amp;c"></p>'),
    "attr of None or False": ('<p a="1" b="2" c:attr="a n; b False; c n"/>', '<p a="1" b="2"></p>'),
    "attr of other false values": ("""<p c:attr="a ''; b 0; c True"/>""", '<p a="" b="0" c="True"></p>'),
    "attr named twice": ('<p c:attr="a 1; a n; b 1; b 2"/>', '<p a="1" b="2"></p>'),
    "attr with a prefix": ('<p xmlns:x="u" c:attr="x:a 1; xml:lang 2"/>', '<p xmlns:x="u" x:a="1" xml:lang="2"></p>'),
    "skip when true": ('<a c:loop="x xs" c:skip="x == 2" c:cont="x"/>', "<a>1</a>2"),
    "nested skip": ('<a c:skip="0"><b c:skip="1"><i c:skip="0">x</i></b></a>', "<a><i>x</i></a>"),
    "a dropped tag's prefix is declared again": ('<c:c xmlns:x="u"><x:a/></c:c>', '<x:a xmlns:x="u"></x:a>'),
    "a skipped tag's prefix is declared again": ('<p c:skip="1" xmlns:x="u"><x:a/></p>', '<x:a xmlns:x="u"></x:a>'),
    "a slot with no user": ('<p c:slot="a" c:loop="x xs" c:cont="x"/>', "<p>1</p><p>2</p>"),
}


@pytest.mark.parametrize(("content", "expected"), CASES.values(), ids=CASES)
def test_content(render, content, expected):
    assert render(content, NAMES) == expected


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("xml", '<?xml version="1.0" encoding="utf-8"?>\n<p><br></br><script>a&lt;b</script></p>'),
        ("xhtml", "<!DOCTYPE html>\n<p><br /><script>a&lt;b</script></p>"),
        ("html", "<!DOCTYPE html>\n<p><br><script>a<b</script></p>"),
    ],
)
def test_output_method(compile_curtain, output, expected):
    source = '<?xml version="1.0"?>\n<!DOCTYPE html>\n<p><br/><script>a&lt;b</script></p>\n'
    assert compile_curtain(source, output=output).render() == expected


def test_context_is_not_changed(render):
    names = {"x": 0}
    assert render('<c:c c:defn="x 1; y 2" c:loop="z [3]" c:cont="x + y + z"/>', names) == "6"
    assert names == {"x": 0}


LAYOUT = '<main><h1 c:slot="title">Default</h1><c:c c:slot="body"/></main>'

MACRO_CASES = {
    "no fills": (LAYOUT, '<c:c c:use="m"/>', "<main><h1>Default</h1></main>"),
    "a fill replaces the element": (LAYOUT, '<p c:use="m"><h2 c:fill="title">T</h2></p>', "<main><h2>T</h2></main>"),
    "only fills count, at any depth": (
        LAYOUT,
        '<p c:use="m">text<div c:cond="nope" c:cont="nope"><b c:fill="body">B</b></div></p>',
        "<main><h1>Default</h1><b>B</b></main>",
    ),
    "a fill with no slot is not evaluated": ("<a/>", '<p c:use="m"><b c:fill="x" c:cont="nope"/></p>', "<a></a>"),
    "a fill runs for each slot reached": (
        '<c:c><i c:loop="x xs" c:slot="s"/><i c:slot="s"/></c:c>',
        '<p c:defn="count iter(range(9))" c:use="m"><c:c c:fill="s" c:cont="next(count)"/></p>',
        "012",
    ),
    "each side has its own names": (
        '<a c:cont="None" c:skip="1" c:slot="s" c:defn="xs 5"/>',
        '<p c:defn="y 1" c:use="m"><c:c c:fill="s" c:cont="xs, y"/></p>',
        "([1, 2], 1)",
    ),
    "the macro sees only the context": ('<a c:cont="xs"/>', '<p c:defn="xs 5" c:use="m"/>', "<a>[1, 2]</a>"),
    "loop on use": (
        '<a><i c:slot="s"/></a>',
        '<p c:loop="x xs" c:use="m"><c:c c:fill="s" c:cont="x"/></p>',
        "<a>1</a><a>2</a>",
    ),
    "directives on a fill": (
        '<a><i c:slot="s"/></a>',
        '<p c:use="m"><b c:fill="s" c:loop="x xs" c:attr="id x"><u/></b></p>',
        '<a><b id="1"><u></u></b><b id="2"><u></u></b></a>',
    ),
    "use in a fill": (
        '<a><i c:slot="s"/></a>',
        '<p c:use="m"><p c:fill="s" c:use="m"><b c:fill="s"/></p></p>',
        "<a><a><b></b></a></a>",
    ),
    "a fill keeps its prefixes": (
        '<a xmlns:x="theirs"><i c:slot="s"/></a>',
        '<p c:use="m" xmlns:x="mine"><x:b c:fill="s"/></p>',
        '<a xmlns:x="theirs"><x:b xmlns:x="mine"></x:b></a>',
    ),
}


@pytest.mark.parametrize(("macro", "content", "expected"), MACRO_CASES.values(), ids=MACRO_CASES)
def test_macro(render, compile_curtain, macro, content, expected):
    assert render(content, NAMES | {"m": compile_curtain(macro)}) == expected


def test_fills_go_one_level_unless_passed_on(render, compile_curtain):
    names = {
        "base": compile_curtain(LAYOUT),
        "section": compile_curtain('<c:c c:use="base"><div c:fill="body"><p c:slot="text"/></div></c:c>'),
    }
    page = '<c:c c:use="section"><b c:fill="title">lost</b><i c:fill="text">kept</i></c:c>'
    assert render(page, names) == "<main><h1>Default</h1><div><i>kept</i></div></main>"


@pytest.mark.parametrize(
    ("output", "prolog"),
    [
        ("xml", '<?xml version="1.0" encoding="utf-8"?>\n'),
        ("xhtml", "<!DOCTYPE html>\n"),
        ("html", "<!DOCTYPE html>\n"),
    ],
)
@pytest.mark.parametrize("own_doctype", ["", "<!DOCTYPE html>"])
def test_a_page_has_one_prolog(compile_curtain, output, prolog, own_doctype):
    layout = compile_curtain("<!DOCTYPE html><html>a</html>", output=output)
    page = compile_curtain(own_doctype + '<c:c c:use="layout"/>', output=output)
    assert page.render(layout=layout) == prolog + "<html>a</html>"


def test_a_macro_that_uses_itself_ends(compile_curtain):
    macro = compile_curtain('<a c:use="m"/>')
    with pytest.raises(tympan.TemplateError, match="deep"):
        macro.render(m=macro)
