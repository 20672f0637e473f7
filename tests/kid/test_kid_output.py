"""The three output methods, and that no route through the engine changes the text."""

import io
from xml.etree import ElementTree as ET

import pytest
from kid_grammar import XHTML, Generator, context

import tympan

META = '<meta content="text/html; charset=utf-8" http-equiv="content-type"'
METHODS = ["xml", "xhtml", "html"]


@pytest.mark.parametrize(
    ("source", "xml", "xhtml", "html"),
    [
        ("<p/><br/><p> </p>", "<p /><br /><p />", "<p></p><br /><p> </p>", "<p></p><br><p> </p>"),
        ("<BR A='B'/>", '<BR A="B" />', '<BR A="B"></BR>', '<br a="B">'),
        ("<pre>a\n\n<b>b\n\n</b></pre>", "<pre>a\n<b>b\n</b></pre>", "<pre>a\n\n<b>b\n\n</b></pre>", ...),
        ("a\n ${' '}\t${'\\n'}\n b\n<!--!c-->\nc", "a\n b\nc", ..., ...),
        ("<style>a>&lt;&amp;</style>", "<style>a>&lt;&amp;</style>", ..., "<style>a><&</style>"),
        ("<a b='&lt;>&quot;&amp;'>\"'</a>", '<a b="&lt;>&quot;&amp;">"\'</a>', ..., '<a b="<>&quot;&amp;">"\'</a>'),
        ("<a checked='no' xml:lang='en'>x</a>", '<a checked="no" xml:lang="en">x</a>', ..., "<a checked>x</a>"),
        (
            "<math xmlns='m'>a\n\n</math>",
            '<math xmlns="m">a\n</math>',
            '<math xmlns="m">a\n\n</math>',
            "<math>a\n\n</math>",
        ),
        ("<?p d?>", "<?p d?>", ..., "<?p d>"),
        ("]]${'>'} ${'a\\r'}<a b='${chr(10)}'>x</a>", ']]&gt; a&#13;<a b="&#10;">x</a>', ..., ...),
    ],
)
def test_methods(render, source, xml, xhtml, html):
    """`...` is the same as the method before."""
    xhtml = xml if xhtml is ... else xhtml
    assert [render(source, output=method) for method in METHODS] == [xml, xhtml, xhtml if html is ... else html]


def test_prologs(load):
    source = '<?xml version="1.0"?>\n<!DOCTYPE r>\n<!--a-->\n<r KID>x</r>\n<!--b-->\n'
    assert [load(source, output=method).render().removesuffix("\n<!--a--><r>x</r><!--b-->") for method in METHODS] == [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd">',
        '<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN" "http://www.w3.org/TR/html4/loose.dtd">',
    ]


def test_only_a_whole_document_is_trimmed(load):
    template = load('<r KID py:strip="">x \n</r>')
    assert template.render().endswith("x")
    assert template.fragment() == "x \n"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<head/><head/>", "<head>@</head><head></head>"),
        ("<head> <meta/> <b/></head>", "<head> <meta> @<b></b></head>"),
        ("<HEAD><!--c--></HEAD>", "<head>@<!--c--></head>"),
        ("<head><?p?></head>", "<head>@<?p></head>"),
        ("<head><meta http-equiv='Content-TYPE'/><b/></head>", '<head><meta http-equiv="Content-TYPE"><b></b></head>'),
        ("<head py:strip='1'/>${XML('&lt;head/>')}", "<head>@</head>"),
    ],
)
def test_content_type(render, source, expected):
    assert render(source, output="html") == expected.replace("@", META + ">\n")


def test_content_type_takes_the_prefix_of_its_head(render):
    assert META.replace("<", "<h:") in render(f'<h:head xmlns:h="{XHTML}"/>', output="xhtml")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('<a xmlns:p="u" k="1"><p:b/></a>', '<a k="1" xmlns:p="u"><p:b /></a>'),
        ('<a xmlns:p="u" k="1" py:attrs="j=2"/>', '<a k="1" j="2" xmlns:p="u" />'),
        (
            '<a xmlns="u"><b xmlns="u"/><b xmlns="v"/><b xmlns=""/></a>',
            '<a xmlns="u"><b /><b xmlns="v" /><b xmlns="" /></a>',
        ),
        ('<a xmlns:p="u" py:strip=""><p:b><p:c/></p:b><d/></a>', '<p:b xmlns:p="u"><p:c /></p:b><d />'),
        ('<a xmlns="u" py:for="i in 0, 1" py:strip="i"><b/></a>', '<a xmlns="u"><b /></a><b xmlns="u" />'),
        ('<a xmlns="u"><b py:def="f"/></a>${f()}', '<a xmlns="u" /><b xmlns="u" />'),
        ('<b py:def="f" xmlns="u"/><a xmlns="u">${f()}</a>${f()}', '<a xmlns="u"><b /></a><b xmlns="u" />'),
        ("<?python e = Element('{u}a'); SubElement(e, 'b') ?>$e", '<a xmlns="u"><b /></a>'),
        ("<a py:attrs=\"{'{u}k': 1}\"/>", '<a ns1:k="1" xmlns:ns1="u" />'),
    ],
)
def test_namespaces(render, source, expected):
    assert render(source) == expected


@pytest.mark.parametrize("output", METHODS)
def test_every_route_gives_the_same_text(output):
    environment = tympan.Environment(output=output)
    holder = environment.from_string('<a xmlns:py="http://purl.org/kid/ns#" py:replace="part"/>', "kid")
    for seed in range(60):
        source = Generator(seed).template()
        template = environment.from_string(source, "kid")
        direct = template.render(context())
        filtered = environment.from_string(Generator(seed).template('<a py:match="item is None"/>'), "kid")
        assert filtered.render(context()) == direct, source
        fragment = template.fragment(context())
        # A fragment may go inside `noscript`, so in html it escapes a `<` in an attribute, which a page need not.
        assert fragment.replace("&lt;", "<") == direct.partition("\n")[2].replace("&lt;", "<"), source
        assert holder.render(part=fragment) == direct, source
        template.render_to(file := io.StringIO(), context())
        assert file.getvalue() == direct, source
        if output != "html":
            assert ET.fromstring(fragment).tag.endswith("html")
