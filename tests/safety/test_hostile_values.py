"""Generated pages of every dialect keep their structure whatever their values, and no value runs in a browser."""

import random

import html5lib
import pytest
from browser import browser, serving_pages  # noqa: F401 - a fixture
from spellings import CHEETAH, DIALECTS, PTL

import tympan

pytestmark = pytest.mark.once
each_dialect = pytest.mark.parametrize("dialect", DIALECTS, ids=str)

RUN = "top.ran=1"
PIECES = [
    *("\"'`\\<>&=/ \n\r\t\f\0;:(){}-!$*\u2028é😀"),
    *("-->", "--!>", "<!--", "]]>", "*/", "&quot;", "&#39;", "${", "<script>", "<svg>", " onx=", "java", "script"),
    *(f"</{tag}>" for tag in ("script", "style", "title", "textarea", "noscript", "iframe", "xmp", "svg", "select")),
]
ATTACKS = [
    *(RUN, f"javascript:{RUN}", f" java\tscript:{RUN}", f"${{{RUN}}}", f"\n{RUN}//", f"*/{RUN}/*", f"/;{RUN};/"),
    *(f"{quote};{RUN};{quote}" for quote in ("'", '"', "`", "&quot;", "&#39;")),
    *(f"{quote});{RUN}//" for quote in ("'", '"', "\\'", '\\"')),
    *(f"{quote} onclick={RUN} a={quote}" for quote in ("'", '"', "")),
    *(f"{before}<img src=x onerror={RUN}>" for before in ["", '">', "-->", *PIECES[-9:]]),
]
SCRIPT = ["f(@@v)", "f('@@v')", "f('a@@v@@v')", "f(`@@v`)", "f(/a@@v/)", "/* @@v */", "f(1 / @@v)", "f('<@@v>')"]
CSS = ["color: @@v", "background: url(/@@v)", "content: '@@v'", "background: url('@@v')"]
ATTRIBUTES = {
    "title": ["@@v", "a @@v@@v"],
    "href": ["@@v", "@@v@@v", "#@@v", "@@v:@@v", " @@v/a"],
    "onclick": SCRIPT,
    "style": CSS,
}
CONTAINERS = ["p", "b", "noscript", "svg", "math", "select", "iframe", "xmp", "template"]


class Generator:
    def __init__(self, dialect, seed):
        self.dialect = dialect
        self.random = random.Random(seed)
        self.writes_text = dialect in (CHEETAH, PTL)

    def attribute(self):
        name = self.random.choice(list(ATTRIBUTES))
        text = self.random.choice(ATTRIBUTES[name])
        if self.writes_text and self.random.random() < 0.4 and not set(text) & set(" >"):
            return f"{name}={text}"
        return f'{name}="{text}"'

    def node(self, depth, in_container=False):
        choose, dialect = self.random.choice, self.dialect
        kind = choose(
            ["text", "link", "link", "frame", "script", "style", "text only", "comment"] + ["parent"] * 3 * depth
        )
        if kind == "parent":
            body = "".join(self.node(depth - 1, True) for _ in range(2))
            tag = choose(CONTAINERS[:2] if in_container else CONTAINERS)
            return choose([f"<{tag}>{body}</{tag}>"] * 2 + [dialect.condition("t", body), dialect.loop("n", "t", body)])
        tag = choose(["title", "textarea"])
        return {
            "text": "a @@v",
            "link": f"<a {self.attribute()}>a</a>",
            # Its end tag would end an iframe around it.
            "frame": "" if in_container else f'<iframe {choose(["src", "srcdoc"])}="@@v"></iframe>',
            "script": f"<script>{choose(SCRIPT[:-1])}; // @@v\n{choose(SCRIPT[:-1])}</script>",
            "style": f"<style>a {{ {choose(CSS)} }}</style>",
            "text only": f"<{tag}>@@v</{tag}>",
            "comment": "<!--[ @@v -->" if dialect.name != "curtain" else "",
        }[kind]

    def template(self):
        body = "".join(self.node(2) for _ in range(4))
        # Each value gets one of three names, so that neighbours differ.
        first, *rest = body.split("@@v")
        body = first + "".join(f"@@{self.random.choice('xyz')}{text}" for text in rest)
        body = body.replace("#@", "\\#@") if self.dialect is CHEETAH else body
        return self.dialect.compile(self.dialect.spell(body), autoescape="context", output="html5")

    def hostile(self):
        if self.random.random() < 0.4:
            return self.random.choice(ATTACKS)
        return "".join(self.random.choices(PIECES, k=self.random.randrange(5)))


def structure(text, scripting):
    page = html5lib.HTMLParser().parse(text, scripting=scripting)
    return [(str(each.tag), len(each), sorted(each.attrib)) for each in page.iter()]


@each_dialect
def test_a_parser_finds_the_same_elements_and_attributes(dialect):
    for seed in range(40):
        generator = Generator(dialect, seed)
        template, scripting = generator.template(), seed % 2 == 0
        expected = structure(template.render(t=[1], x="a", y="b", z="c"), scripting)
        for _ in range(4):
            names = {"t": [1]} | {name: generator.hostile() for name in "xyz"}
            text = template.render(names)
            assert "".join(template.stream(names)) == text
            assert structure(template.fragment(names), scripting) == expected, (seed, text)
            assert structure(text, scripting) == expected, (seed, text)


# It counts the calls of the templates' own scripts, and clicks every link, though none may leave the page.
BEFORE = "<!DOCTYPE html><meta charset=utf-8><script>calls = 0; f = () => { calls++ }</script>"
CLICK = """async () => {
  addEventListener("click", event => event.target.protocol == "javascript:" || event.preventDefault());
  for (const link of document.querySelectorAll("a"))
    link.dispatchEvent(new MouseEvent("click", {bubbles: true, cancelable: true}));
  await new Promise(done => setTimeout(done, 100));
  return [top.ran, calls > 0];
}"""


def test_no_value_runs_in_a_browser(browser):  # noqa: F811
    places = [
        *(f"<script>{code}</script>" for code in [*SCRIPT, "// @@v", 'f("@@v")']),
        *(f'<a {name}="{text}">a</a>' for name in ("title", "href", "onclick") for text in ATTRIBUTES[name]),
        *(f"<{tag}>@@v<style>@@v</style></{tag}>" for tag in ("p", "noscript", "svg", "textarea")),
        "<svg><script>f('@@v')</script></svg>",
        """<script>f('<b title="@@v">@@v</b>')</script>""",
    ]
    pages = {}
    for dialect in DIALECTS:
        body = "".join(places + (["<a title=@@v onclick=f(@@v)>a</a>"] if dialect in (CHEETAH, PTL) else []))
        body = body.replace("#@@v", "?@@v").replace("@@v", "@@x")
        template = dialect.compile(dialect.spell(body), autoescape="context", output="html5")
        pages[f"/{dialect}"] = BEFORE + "".join(template.fragment(x=attack) for attack in ATTACKS)
    # These show that the page would notice, since plain autoescape leaves them open.
    for number, place in enumerate(['<a href="$x">a</a>', "<script>f();$x</script>", '<a onclick="$x">a</a>']):
        pages[f"/open{number}"] = BEFORE + "<script>f()</script>" + CHEETAH.compile(place).render(x=ATTACKS[1])
    with serving_pages(pages) as site, browser.new_page() as page:
        for path in pages:
            page.goto(site + path)
            assert page.evaluate(CLICK) == [1 if "open" in path else None, True], path


@pytest.mark.parametrize("outer", ["noscript", "svg", "math", "select", "textarea", "title", "iframe", "script"])
@pytest.mark.parametrize("output", ["xhtml", "html", "html5"])
def test_with_plain_autoescape_too_data_stays_inside_fragments_and_comments(outer, output):
    environment = tympan.Environment(autoescape=True, output=output)
    value = f"<u></{outer}><u></{outer.upper()} ><!--<script>"
    for part in ('<a title="$x"/>', "<style>$x</style>", '<script>"$x"; $x</script>', "<b><!--[$x--></b>"):
        if outer == "script" and "script" in part:
            continue
        fragment = environment.from_string(part, "kid").fragment(x=value)
        pages = [environment.from_string(f"<{outer}>{part}</{outer}>", "kid").render(x=value)]
        pages += [
            dialect.compile(f"<{outer}>{dialect.value('f')}</{outer}>", output=output).render(f=fragment)
            for dialect in DIALECTS
        ]
        for text in pages:
            tags = [tag.rpartition("}")[2] for tag, _, _ in structure(f"{text}<q>", True)]
            assert ("u" in tags, "q" in tags) == (False, True), text
