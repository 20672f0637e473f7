"""A master page and a fragment copy text where they can. That must give what their events would."""

import pytest
from namespaces import PY

import tympan

XHTML = 'xmlns="http://www.w3.org/1999/xhtml"'
# A test that names no tag makes every element pass as events.
WATCH_ALL = '<x py:match="item is None"/>'
MASTERS = [
    '<body py:match="item.tag == BODY" py:attrs="item.items()"><h1>$name</h1>${[item.text] + item[:]}<hr/></body>',
    '<body py:match="item.tag == BODY">${len(item)}<pre>${item[:]}</pre>${item[:]}${item}</body>',
    '<body py:match="item.tag == BODY"><div xmlns:n="urn:n">${item[:]}</div></body>',
    '<body py:match="item.tag == BODY">${item[:]}</body><i py:match="item.tag == BOLD">${item.text}</i>',
    '<head py:match="item.tag == HEAD"><meta name="a"/>${item[:]}</head><i py:match="item.tag == BOLD"/>',
    '<body py:match="item.tag == BODY"><script>${item[:]}</script></body>',
    '<body py:match="item.tag == BODY">1${item[:]}</body><body py:match="item.tag == BODY">2${item[:]}</body>',
]
BODIES = [
    "\n  lead $name\n\n<p class='$name'>$name ${1.5}</p>\n\n<p py:for='n in range(3)'>${row(n)}</p> ",
    "<p>${XML('&lt;b>from data&lt;/b>')}</p><script>a &lt; '$name'</script>",
    "<p>${bold()}</p><?target data?><!-- note -->",
    "$name<?target data?><p py:attrs='k=name'/>",
    "$safe<p>$part</p>",
    "<p py:if='False'/>only text",
]
FUNCTIONS = '<u py:def="row(n)" id="r$n">$n</u><b py:def="bold()">called</b>'


class Safe:
    def __html__(self):
        return "a<br/>"


@pytest.mark.once
@pytest.mark.parametrize("output", ["xml", "xhtml", "html", "html5"])
@pytest.mark.parametrize(("namespace", "autoescape"), [("", "context"), (XHTML, None)])
def test_a_master_page_gives_the_same_by_text_as_by_events(tmp_path, write, output, namespace, autoescape):
    environment = tympan.Environment(tmp_path, output=output, autoescape=autoescape)
    part = environment.from_string("<b title='$name'>$name</b>", "kid").fragment(name="<")
    names = {"name": "a<&b", "safe": Safe(), "part": part}
    for number, master in enumerate(MASTERS):
        tests = master
        for word, tag in {"BODY": "body", "HEAD": "head", "BOLD": "b"}.items():
            tests = tests.replace(word, f"'{{http://www.w3.org/1999/xhtml}}{tag}'" if namespace else f"'{tag}'")
        write({f"{number}.kid": f"<html {PY} {namespace}>{tests}</html>"})
        for body in BODIES:
            page = f"{FUNCTIONS}<head><title>$name</title></head><body id='$name'>{body}</body></html>"
            start = f"<html {PY} {namespace} py:extends=\"'{number}.kid'\">"
            by_text, by_events = (environment.from_string(start + extra + page, "kid") for extra in ("", WATCH_ALL))
            expected = by_events.render(names)
            assert by_text.render(names) == expected, (master, body)
            assert "".join(by_text.stream(names)) == expected, (master, body)


def test_a_failure_in_a_matched_body_leaves_the_template_usable():
    source = (
        f"<html {PY}><main py:match=\"item.tag == 'body'\">${{item[:]}}</main><body><p>${{1 // n}}</p></body></html>"
    )
    template = tympan.Environment().from_string(source, "kid")
    with pytest.raises(ZeroDivisionError):
        template.render(n=0)
    assert template.render(n=1).endswith("<html><main><p>1</p></main></html>")


def test_a_fragment_outlives_its_template_and_follows_its_new_place():
    part = tympan.Environment().from_string("<p id='$n'>$text<br/></p>", "kid").fragment(n=7, text="a\n\nb")
    page = tympan.Environment(output="html").from_string("<pre>$part</pre>", "kid")
    assert part == '<p id="7">a\nb<br /></p>'
    assert page.render(part=part).endswith('<pre><p id="7">a\n\nb<br></p></pre>')
