"""Match templates, `py:extends`, `py:layout` and imports."""

import pytest

import tympan


def match(tag, body, element="m"):
    return f"<{element} py:match=\"item.tag == '{tag}'\">{body}</{element}>"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<a>t<b/>u<!--c--></a>z" + match("a", "${item.text}|${item[:]}|${len(item)}"), "<m>t|<b />u<!--c-->|2</m>z"),
        (match("a", "${item[0].tag}${item[1:]}${item.tail}") + "<a><b/>1<c/>2</a>z", "<m>b<c />2</m>z"),
        (match("a", "${item.get('k')} ${item.get('j', 0)} ${item.keys()}") + '<a k="${1 + 1}"/>', "<m>2 0 k</m>"),
        (match("a", "<?python item.set('k', 'v') ?>$item") + "<a/>", '<m><a k="v" /></m>'),
        (match("a", "${item[:]}") + "<a><a/></a>", "<m><a /></m>"),
        (match("a", "${apply(item[:])}") + "<a><a><a/></a></a>", "<m><m><m /></m></m>"),
        (match("a", "1") + match("a", "2") + "<a/>", "<m>1</m>"),
        (match("a", "<b/>") + match("b", "<a/>", "n") + "<a/><b/>", "<m><n><a /></n></m><n><m><b /></m></n>"),
        (match("a", "") + '<a py:def="f"/>${f()}${XML("&lt;a/>")}${Element("a")}', "<m /><m /><m />"),
        (match("r", "${item[:]}") + "<a/>", "<m><a /></m>"),
        (match("{u}a", "") + '<a/><a xmlns="u"/>', "<a /><m />"),
        ("<m py:match=\"item.tag.startswith('a') and not len(item)\"/><!--a--><ab><c/></ab>", "<!--a--><m />"),
        ("<?python x = 1 ?>" + match("a", "$x") + "<a/>", "<m>context</m>"),
    ],
)
def test_match(render, source, expected):
    assert render(source, {"x": "context"}) == expected


@pytest.mark.parametrize("children", ["item[:]", "list(item)"])
@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("xml", '<m p:k="1" xmlns:p="u"><p:B /><q:c xmlns:q="v" /></m>'),
        ("html", '<m p:k="1"><p:B></p:B><q:c></q:c></m>'),
    ],
)
def test_prefixes_survive_a_match(render, children, output, expected):
    template = f'<m py:match="item.tag == \'a\'" py:attrs="item.items()" py:content="{children}"/>'
    assert render(template + '<a xmlns:p="u" p:k="1"><p:B/><q:c xmlns:q="v"/></a>', output=output) == expected


def test_a_match_that_applies_itself_ends_in_an_error(render):
    with pytest.raises(RecursionError):
        render(match("a", "${apply(item)}") + "<a/>")


@pytest.mark.parametrize(
    "entry", ["'base.kid'", "'base'", "base.kid", "base", "module", "module.Template", "min('base', 'c')"]
)
def test_the_ways_to_name_a_base(render, write, entry):
    write({"base.kid": '<a py:def="f"/>'})
    assert render(f'<?python import base as module ?><r KID py:extends="{entry}">${{f()}}</r>') == "<r><a /></r>"


def test_the_order_of_bases(render, write):
    write(
        {
            "parts/left.kid": f'<r KID py:extends="\'deep\'"><left py:def="f">${{g()}}</left>{match("x", "<x/>")}</r>',
            "parts/deep.kid": '<?python k = 1 ?><r KID>body<deep py:def="h">$k</deep><deep py:def="g"/></r>',
            "right.kid": '<right py:def="f"/><right py:def="h"/>' + match("x", "", "n"),
        }
    )
    source = "<r KID py:extends=\"'parts/left', 'right'\"><own py:def=\"g\"/>${f()}${h()}<x/>${defined('k')}</r>"
    assert render(source) == "<r><left><own /></left><deep>1</deep><m><n /></m>False</r>"


def test_an_override_can_call_its_base(render, write):
    write({"base.kid": '<a py:def="f">$n</a>'})
    source = '<r KID py:extends="base"><b py:def="f">${super(Template, self).f()}</b>${f()}</r>'
    assert render(source, {"n": 1}) == "<r><b><a>1</a></b></r>"


def test_a_base_may_be_a_python_class(render):
    code = "<?python\nclass Helpers:\n    unit = 'cm'\n    def twice(self): return self.n * 2\n?>"
    source = code + "<r KID py:extends=\"Helpers\">${twice()}$unit ${defined('unit')}</r>"
    assert render(source, {"n": 2}) == "<r>4cm True</r>"


def test_a_changed_base_is_loaded_again(write, tmp_path):
    write({"base.kid": '<a py:def="f"/>', "page.kid": '<r KID py:extends="base">${f()}</r>'})
    environment = tympan.Environment(tmp_path)
    assert environment.get_template("page.kid").fragment() == "<r><a /></r>"
    write({"base.kid": '<new py:def="f"/>'})
    assert environment.get_template("page.kid").fragment() == "<r><new /></r>"


def test_imported_templates(render, write):
    write({"box.kid": "<box KID>$n<x/><a py:def=\"f\">${value_of('n')}</a>" + match("x", "") + "</box>"})
    source = "<?python import box; from box import f ?>${box.Template(n=2)}${f()}<x/>"
    assert render(source, {"n": 1}) == "<box>2<m /></box><a /><x />"


@pytest.mark.parametrize("choice", ["'frame.kid'", "'frame'", "frame.kid", "frame", "chosen", "module.Template"])
def test_the_ways_to_name_a_layout(render, write, choice):
    write({"frame.kid": "<frame KID/>"})
    source = f'<?python import frame as module ?><r KID py:layout="{choice}">body</r>'
    assert render(source, {"chosen": "frame.kid"}) == "<frame />"


def test_the_context_of_a_layout(render, write):
    write(
        {
            "frame.kid": '<frame KID>$a ${b()} ${c} ${d()}<x/><y/><own py:def="b"/><own py:def="d"/>'
            + match("y", "", "n")
            + "</frame>"
        }
    )
    page = '<page py:def="b"/><page py:def="c"/>' + match("x", "")
    source = f'<?python layout_params.update(a=1, b=1, c=1) ?><r KID py:layout="frame">{page}</r>'
    assert render(source, {"c": 3}) == "<frame>1 <page /> 3 <own /><m /><n /></frame>"


def test_layouts_chain_and_keep_nothing(render, write):
    write(
        {
            "outer.kid": '<outer KID>${middle()}<own py:def="inner"/></outer>',
            "section.kid": '<r KID py:layout="outer"><mid py:def="middle">${inner()}</mid><own py:def="inner"/></r>',
        }
    )
    assert render('<r KID py:layout="section"><page py:def="inner"/></r>') == "<outer><mid><page /></mid></outer>"
    assert render('<r KID py:layout="section"/>') == "<outer><mid><own /></mid></outer>"
