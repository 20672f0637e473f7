import pytest

import tympan


@pytest.fixture
def asked():
    return []


@pytest.fixture
def translated(render, asked):
    def render_with(content, catalog=None, names=None):
        def translate(msgid, domain, _context):
            asked.append((msgid, domain))
            return (catalog or {}).get(msgid, msgid)

        return render(content, names, translate=translate)

    return render_with


def test_the_id_has_single_spaces_and_markers(translated, asked):
    content = '<p c:translate="ignored">\n  Hi\t <b c:name="who">you</b><!-- x -->,\n &amp; bye </p>'
    assert translated(content) == "<p>Hi <b>you</b>, &amp; bye</p>"
    assert asked == [("Hi ${who}, & bye", None)]


@pytest.mark.parametrize(
    ("translation", "expected"),
    [
        ("${b} ${a}", "<i>2</i> <b>1</b>"),
        ("${a}${b}${a}", "<b>1</b><i>2</i><b>1</b>"),
        ("<${a}&${b} ${c} $a", "&lt;<b>1</b>&amp;<i>2</i> ${c} $a"),
        (tympan.markup("<u>${a}${b}</u>"), "&lt;u><b>1</b><i>2</i>&lt;/u>"),
    ],
)
def test_a_translation_is_text_around_its_parts(translated, translation, expected):
    content = '<c:c c:translate=""><b c:name="a">1</b> <i c:name="b" c:cont="2"/></c:c>'
    assert translated(content, {"${a} ${b}": translation}).replace("&gt;", ">") == expected


def test_a_missing_part_is_an_error_at_the_message(translated):
    with pytest.raises(tympan.TemplateError, match=r"'Salut' of 'Hi \$\{n\}' lacks \$\{n\}") as caught:
        translated('<p c:translate="">Hi <b c:name="n"/></p>', {"Hi ${n}": "Salut"})
    assert caught.value.__notes__[0].startswith("page.ct:2:4:")


def test_nested_messages_are_separate(translated, asked):
    content = '<p c:translate="">Hi <b c:name="a" c:translate="">Dr <i c:name="a" c:cont="1"/></b></p>'
    assert translated(content, {"Hi ${a}": "${a}!", "Dr ${a}": "${a} PhD"}) == "<p><b><i>1</i> PhD</b>!</p>"
    assert len(asked) == 2


def test_directives_on_a_part(translated):
    content = '<p c:translate="">a <b c:name="n" c:loop="x (1, 2)" c:attr="id x"/> <i c:name="m" c:cond="0"/></p>'
    assert translated(content) == '<p>a <b id="1"></b><b id="2"></b> </p>'


def test_a_value_is_not_searched_for_markers(translated):
    content = '<c:c c:translate=""><c:c c:name="a" c:cont="v"/><c:c c:name="b">!</c:c></c:c>'
    assert translated(content, names={"v": "${b}"}) == "${b}!"


def test_an_empty_message_is_not_asked_for(translated, asked):
    assert translated('<p c:translate=""> </p>') == "<p></p>"
    assert asked == []


def test_a_domain_covers_its_element(translated, asked):
    translated(
        '<p c:domain=" x "><b c:translate="" c:domain="y">1</b><b c:translate="">2</b></p><b c:translate="">3</b>'
    )
    assert asked == [("1", "y"), ("2", "x"), ("3", None)]


def test_a_macro_and_a_fill_keep_their_own_domains(compile_curtain):
    options = {"output": "html", "translate": lambda msgid, domain, context: f"{msgid}:{domain}:{context['n']} "}
    macro = compile_curtain('<c:c><c:c c:translate="">m</c:c><c:c c:domain="theirs" c:slot="s"/></c:c>', **options)
    page = '<c:c c:domain="mine"><p c:use="m"><c:c c:fill="s" c:translate="">f</c:c></p></c:c>'
    assert compile_curtain(page, **options).render(m=macro, n=1) == "m:None:1 f:mine:1 "
