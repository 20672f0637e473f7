import codecs

import pytest

from tympan import TemplateSyntaxError
from tympan._cli import data
from tympan._cli.console import CommandError
from tympan._cli.data.file import Hints

pytestmark = pytest.mark.once

SAMPLES = {
    "json": '{\n"name": "Zoë",\n"lines": "a\\nb\\n"\n}\n',
    "yaml": "# a = comment\nname: Zoë\nlines: |\n  a\n  b\n",
    "toml": '# a: comment\nname = "Zoë"\nlines = """\na\nb\n"""\n',
}
SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "unmarked utf-16": lambda text: text.encode("utf-16-le"),
}


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("kind", SAMPLES)
def test_files_as_people_save_them(cli, kind, form):
    for name in (f"data.{kind}", f"DATA.{kind.upper()}", "no-suffix"):
        assert data.read(str(cli.write(name, SAVED_AS[form](SAMPLES[kind])))) == {"name": "Zoë", "lines": "a\nb\n"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", {}),
        ("[1]\n", [1]),
        ('["a",\n"b"]', ["a", "b"]),
        ("[site]\nname = 1", {"site": {"name": 1}}),
        ("[[a]]\nb = 1", {"a": [{"b": 1}]}),
        ("query: a=b", {"query": "a=b"}),
        ("- a=b", ["a=b"]),
        ("---\na: 1", {"a": 1}),
        ("a, b: c, d\ne:\n- f, g", {"a, b": "c, d", "e": ["f, g"]}),
        ("a: 1\n---\na: 2\n---\n", [{"a": 1}, {"a": 2}]),
        ("Hello, world\n", "Hello, world"),
        ("a,b\n1,note: x\n", [{"a": "1", "b": "note: x"}]),
        ("a\nx\ny\n", [{"a": "x"}, {"a": "y"}]),
        ("a,b\n", []),
        ("sep=;\na;b\n1;2", [{"a": "1", "b": "2"}]),
        ('{"a": 1}\n{"a": 2}\n', [{"a": 1}, {"a": 2}]),
        ("PORT=80\n", {"PORT": 80}),
        ("HOST=a.example\n", {"HOST": "a.example"}),
    ],
)
def test_text_gives_the_format_when_the_name_does_not(cli, text, expected):
    assert data.read(str(cli.write("data", text))) == expected


@pytest.mark.parametrize(
    ("name", "content", "line", "column", "message"),
    [
        ("d.json", '{\n "a": tru}', 2, 7, "invalid JSON"),
        ("d", '{\n "a": tru}', 2, 7, "invalid JSON"),
        ("d.json", "[1,\n// a\n2]", 2, 1, "no comments"),
        ("d", "a: 1\nb\nc: 2", 3, 1, "invalid YAML"),
        ("d.ini", "[a]\nb = 1\nb = 2", 3, 1, "'b' is given twice"),
        ("d.ini", "[a]\n\nwords", 3, 1, "invalid INI"),
        (".env", 'A=1\n\nB="open', 3, 1, "quotes closed"),
        ("d.toml", "a = 1\nb = ?", 2, 5, "invalid TOML"),
        ("d.toml", "a = [1,\n", 1, 8, "invalid TOML"),
        ("d.yaml", "a: 1\nb: c: d", 2, 5, "invalid YAML"),
        ("d.yaml", "é: 1\nb: 2024-13-01", 2, 4, "month"),
        ("d.yaml", "é: 1\nb: \x01", 2, 4, "U+0001"),
        ("d.yaml", "a: !!python/name:os.getcwd", 1, 4, "constructor"),
        ("d.yaml", "a: 1\nb: é".encode("cp1252"), 2, 4, "0xE9"),
    ],
)
def test_fault_has_its_place(cli, name, content, line, column, message):
    with pytest.raises(TemplateSyntaxError) as caught:
        data.read(str(cli.write(name, content)))
    assert (caught.value.lineno, caught.value.offset) == (line, column)
    assert message in caught.value.msg


@pytest.mark.parametrize(("name", "start"), [("d.json", ""), ("d.yaml", ""), ("d.toml", "a = ")])
def test_deep_nesting_is_refused(cli, name, start):
    with pytest.raises((CommandError, TemplateSyntaxError), match=r"nested too deeply|nesting depth"):
        data.read(str(cli.write(name, start + "[" * 200_000)))


def test_list_needs_a_name(cli):
    cli.write("t.tmpl", "$items[1]")
    cli.write("d.json", "[1, 2]")
    assert "-d NAME=d.json" in cli.error("render", "t.tmpl", "-d", "d.json")
    assert cli.output("render", "t.tmpl", "-d", "items=d.json") == "2"


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("d.yaml", "a:\xa0x\nb: 1", "line 1 holds the invisible character U+00A0 (no-break space)"),
        ("d.yaml", "a:\n\t- x", "(tab)"),
        ("d.toml", "a =\u200b1", "U+200B (zero width space)"),
        ("d.json", '{"a":\u20091}', "U+2009 (thin space)"),
        (".env", "A\u200b=1", "U+200B"),
        ("d", "[a]\nb = c", "--data-format"),
    ],
)
def test_hint_names_what_cannot_be_seen(cli, name, text, expected):
    with pytest.raises(TemplateSyntaxError) as caught:
        data.read(str(cli.write(name, text)))
    assert expected in caught.value.hint


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("d.yaml", "a:\n\xa0\xa0b: 1", ":2: warning: the invisible character U+00A0"),
        ("d.yaml", "a: 1\na: 2", ":2: warning: 'a' is given twice"),
        (".env", "A=${TYMPAN_UNSET}", ":1: warning: TYMPAN_UNSET is not set"),
    ],
)
def test_likely_slip_gets_a_warning(cli, capsys, name, text, expected):
    data.read(str(cli.write(name, text)))
    assert expected in capsys.readouterr().err


@pytest.mark.parametrize("name", [".env", ".env.local", "prod.env"])
def test_env_file(cli, name):
    text = "# a\r\nexport A=é # b\r\nB='${A}'\r\nC=\"${A}\\n\"\r\nD=\r\n"
    assert data.read(str(cli.write(name, text.encode("utf-16")))) == {"A": "é", "B": "${A}", "C": "é\n", "D": ""}


@pytest.mark.parametrize("name", ["d.ini", "d.cfg"])
def test_ini_file(cli, name):
    text = 'top = 1\n[App]\nName: é 5% ; a\ncolour = #fff\nquoted = "a ; b"\n'
    expected = {"top": "1", "App": {"Name": "é 5%", "colour": "#fff", "quoted": "a ; b"}}
    assert data.read(str(cli.write(name, text.encode("cp1252")))) == expected


def test_ini_file_with_a_bare_option_and_a_tight_comment(cli):
    path = cli.write("my.ini", "[mysqld]\r\nskip-networking\r\nport = 3 ;usual\r\nlist =\r\n  a\r\n  b\r\n")
    assert data.read(str(path)) == {"mysqld": {"skip-networking": "true", "port": "3", "list": "\na\nb"}}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("d.ini", "[a]\nx = 1\n  y = 2\n", "'y' is indented"),
        (".env", "A=1\nB=$A/x\n", ":2: warning: $A in B is kept as text"),
        (".env", 'B="pa\\$s"\n', "does not escape"),
    ],
)
def test_what_other_programs_read_otherwise_gets_a_warning(cli, capsys, name, text, expected):
    data.read(str(cli.write(name, text)))
    assert expected in capsys.readouterr().err


def test_flags_name_the_encoding_and_the_format(cli):
    path = str(cli.write("d", "a = я".encode("cp1251")))
    assert data.read(path, Hints(encoding="cp1251", data_format="ini")) == {"a": "я"}


def test_nested_definitions_merging_and_the_environment(cli):
    cli.environ["STAGE"] = "é"
    cli.write("t.ptl", "<? app ?> <? other ?> <? debug ?> <? env['STAGE'] ?>")
    cli.write("a.yaml", "app: &a {name: x, size: {cpu: 1, ram: 1}, ports: [1, 2]}\nother: *a")
    cli.write("b.json", '{"app": {"size": {"ram": 2}}}')
    flags = ["--merge", "--env", "-D", "app.ports.1:=3", "-D", r"app.a\.b.c=7", "-D", "debug:=false"]
    app = {"name": "x", "size": {"cpu": 1, "ram": 2}, "ports": [1, 3], "a.b": {"c": "7"}}
    other = {"name": "x", "size": {"cpu": 1, "ram": 1}, "ports": [1, 2]}
    assert cli.output("render", "t.ptl", "-d", "a.yaml", "-d", "b.json", *flags) == f"{app} {other} False é"
    assert "because app.name is a str" in cli.error("render", "t.ptl", "-d", "a.yaml", "-D", "app.name.x=1")
    assert "expected JSON after 'a:='" in cli.error("render", "t.ptl", "-D", "a:=no", status=2)


def test_table_on_standard_input(cli):
    cli.write("t.ptl", "<? rows ?>")
    assert cli.output("render", "t.ptl", "-d", "rows=-", data="a;b\n1,5;x\n") == "[{'a': '1,5', 'b': 'x'}]"
