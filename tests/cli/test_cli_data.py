import codecs

import pytest

from tympan import TemplateSyntaxError
from tympan._cli import data
from tympan._cli.console import CommandError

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
    ],
)
def test_text_gives_the_format_when_the_name_does_not(cli, text, expected):
    assert data.read(str(cli.write("data", text))) == expected


@pytest.mark.parametrize(
    ("name", "content", "line", "column", "message"),
    [
        ("d.json", '{\n "a": tru}', 2, 7, "invalid JSON"),
        ("d", '{\n "a": tru}', 2, 7, "invalid JSON"),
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
