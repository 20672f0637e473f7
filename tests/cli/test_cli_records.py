import tracemalloc

import pytest

from tympan._cli import records
from tympan._cli.console import CommandError
from tympan._cli.file_names import FileNames

pytestmark = pytest.mark.once

CLEAN = 'id,name,note\n1,Zoë,"a, b; ""c""\nd"\n2,Łukasz,\n'
EXPECTED = [{"id": "1", "name": "Zoë", "note": 'a, b; "c"\nd'}, {"id": "2", "name": "Łukasz", "note": ""}]


def delimited(delimiter):
    return CLEAN.replace(",", delimiter).replace(f"a{delimiter} b", "a, b")


SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": delimited(";"),
    "declared separator": "sep=:\n" + delimited(":"),
    "unicode text": delimited("\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "blank rows": "\n,,\n" + CLEAN.replace("\n2", "\n\n , ,\n2") + ",,\n\n",
    "spaces after commas": delimited(", "),
    "spare columns": 'id,name,note,,\n1,Zoë,"a, b; ""c""\nd",,\n2,Łukasz,\n',
    "ctrl-z": CLEAN + "\x1a",
    "no last newline": CLEAN.rstrip(),
}


def read(cli, content, name="r.csv", encoding=None):
    return list(records.read(str(cli.write(name, content)), encoding))


@pytest.mark.parametrize("form", SAVED_AS)
def test_csv_as_spreadsheets_save_it(cli, form):
    assert [record.values for record in read(cli, SAVED_AS[form])] == EXPECTED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("price, net;tax\n1,5;0,3\n", {"price, net": "1,5", "tax": "0,3"}),
        ("name\na;b\n", {"name": "a;b"}),
        ("a,b\n007, x \n", {"a": "007", "b": " x "}),
        (",a\n0,1\n", {"a": "1"}),
    ],
)
def test_values_are_kept_as_written(cli, text, expected):
    assert [record.values for record in read(cli, text)] == [expected]


@pytest.mark.parametrize(
    ("name", "bad", "fault"),
    [
        ("r.csv", b"x", "1 value for the 2 headings on line 1"),
        ("r.csv", b"x,y,z", "3 values for the 2 headings"),
        ("r.csv", b'x,"never closed', "quote"),
        ("r.csv", b'x,"a"b', "quote"),
        ("r.csv", b"x,\xe9", "byte 0xE9"),
        ("r.jsonl", b'{"a": }', "invalid JSON at column 7"),
        ("r.jsonl", b"[1]", "one JSON object"),
        ("r.jsonl", b"[" * 200_000, "invalid JSON"),
        ("r.jsonl", b'{"a": "\xe9"}', "byte 0xE9"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_bad_record_has_its_line_and_the_rest_are_read(cli, name, bad, fault):
    good = b'{"a": "1", "b": "2"}\n' if name == "r.jsonl" else b"1,2\n"
    heading = b"\n" if name == "r.jsonl" else b"a,b\n"
    found = read(cli, heading + good + bad + b"\n" + good, name)
    assert [(each.line, each.values) for each in found] == [
        (2, {"a": "1", "b": "2"}),
        (3, {}),
        (4, {"a": "1", "b": "2"}),
    ]
    assert fault in found[1].fault


def test_named_encoding_yields_to_a_mark(cli):
    for saved_in in ("cp1252", "utf-8-sig", "utf-16"):
        assert read(cli, "a\n€".encode(saved_in), encoding="windows-1252")[0].values == {"a": "€"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.csv", "a,b,a\n1,2,3", "r.csv:1: 2 columns have the heading 'a'"),
        ("r.csv", "Members;;\n;;\na;b;c\n1;2;3", "r.csv:1: .* looks like a title"),
        ("r.csv", "Members\na,b\n1,2", "looks like a title"),
        ("r.xlsx", b"PK\x03\x04\x14\x00", "save it as CSV"),
        ("r.json", '[{"a": 1}]', "JSON Lines"),
    ],
)
def test_unusable_file(cli, name, content, message):
    with pytest.raises(CommandError, match=message):
        read(cli, content, name)


def test_reading_and_naming_keep_nothing_in_memory(cli):
    path = cli.write("r.csv", "id,text\n" + "".join(f"{n},{'x' * 100}\n" for n in range(10_000)))
    names = FileNames(f"{cli.folder}/{{id}}.txt", [])
    tracemalloc.start()
    try:
        count = sum(bool(names.claim(record.line, record.values)) for record in records.read(str(path)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        names.close()
    assert count == 10_000
    assert peak < 300_000
