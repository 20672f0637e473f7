import tracemalloc

import pytest

from tympan._cli import data
from tympan._cli.console import CommandError
from tympan._cli.data.file import Hints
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


def read(cli, content, name="r.csv", **hints):
    return list(data.records(str(cli.write(name, content)), Hints(**hints)))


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
        (",a,b\nx,y,z\n", {"a": "y", "b": "z"}),
        ("Ware;Preis (netto, EUR)\nTee;4,50\n", {"Ware": "Tee", "Preis (netto, EUR)": "4,50"}),
        ("Ware;Preis,EUR\nTee;4,50\n", {"Ware": "Tee", "Preis,EUR": "4,50"}),
        ("a, b, c\td, e\nf, g, h\t1,5\n", {"a, b, c": "f, g, h", "d, e": "1,5"}),
        ("a,b (S;M)\n1,x;y\n", {"a": "1", "b (S;M)": "x;y"}),
        ("a,b|c\n1,x|y\n", {"a": "1", "b|c": "x|y"}),
        ('"a, b",c\n1,  x\n', {"a, b": "1", "c": "  x"}),
        ("place,2023,2024\nx,1,2\n", {"place": "x", "2023": "1", "2024": "2"}),
        ("\u200ba\xa0,b\xa0c\n1,2\n", {"a": "1", "b c": "2"}),
    ],
)
def test_values_are_kept_as_written(cli, capsys, text, expected):
    assert [record.values for record in read(cli, text)] == [expected]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("table", ["id|name|city|sum\n1|Ann|Oslo|3\n2|Bob||4\n", "name|age\nAnn|30\n"])
@pytest.mark.parametrize(
    "title",
    [
        "Members\n",
        "Members|||\n|||\n",
        "|Members||\n",
        "Report|2024-03-04||\n",
        "Members, as of March, 2024\n\n",
        "# Exported: 2024-03-04\n# Source: shop\n",
        "Bank\nAccount:|123\nPeriod:|March\n\n",
    ],
)
def test_titles_are_skipped_with_a_note(cli, capsys, title, table, delimiter):
    clean = [record.values for record in read(cli, table.replace("|", ","))]
    path = str(cli.write("no-suffix", (title + table).replace("|", delimiter)))
    assert data.read(path) == clean
    assert f":{title.count(chr(10)) + 1}: note: " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("Members\n\nmail\na@b.example\n", ["a@b.example"], "1 title line"),
        ("Members\nname,city\nAnn,Oslo\n", ["Ann", "Oslo"], "1 title line"),
        ("Members\n\nname\nAnn\n", ["name", "Ann"], "may set off a title"),
        ("a,b,\nc,d,e\nf,g,h\n", ["c", "d", "f", "g"], "column 3 has no heading"),
        ("1,Ann\n2,Bob\n", ["2", "Bob"], "looks like a record"),
        ("a,b\n1,2\na,b\n3,4\n", ["1", "2", "3", "4"], "repeats the headings"),
        ("a,b\n,kg\nx,1\n", ["", "kg", "x", "1"], "looks like units"),
        ("a,b\nx,1\nTotal,1\n", ["x", "1", "Total", "1"], "looks like a total"),
        ("a\nGruß“ 5 €\nGrüße\n".encode("cp1252"), ["Gruß“ 5 €", "Grüße"], "--encoding"),
    ],
)
def test_a_guess_is_never_silent(cli, capsys, text, values, message):
    assert [value for record in read(cli, text) for value in record.values.values()] == values
    assert message in capsys.readouterr().err


def test_flags_settle_what_is_open(cli, capsys):
    assert read(cli, "a,b;c\nd,e;f", delimiter=";")[0].values == {"a,b": "d,e", "c": "f"}
    assert read(cli, 'a,"b\nc;d\n1;2', heading_line=2)[0] == (3, {"c": "1", "d": "2"}, "")
    assert read(cli, "a\nМосква".encode("cp1251"), encoding="cp1251")[0].values == {"a": "Москва"}
    assert read(cli, "a\n日本".encode("iso2022_jp"), encoding="iso2022_jp")[0].values == {"a": "日本"}
    assert "--encoding" in read(cli, "a\nМосква".encode("cp1251"))[0].fault
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_first_accent_comes_late(cli, encoding):
    for length in range(32_764, 32_768):
        assert read(cli, f"a\n{'x' * length}é".encode(encoding))[0].values["a"].endswith("xé")


@pytest.mark.parametrize("has_suffix", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [("r.json", '[\n{"a": 1},\n2, {"a":\n3}]'), ("r.yaml", "# list\n- a: 1\n- 2\n- a: 3")],
)
def test_lists_give_records_with_their_lines(cli, name, text, has_suffix):
    first, second, third = read(cli, text, name if has_suffix else "r")
    assert (first, second.line, third.values) == ((2, {"a": 1}, ""), 3, {"a": 3})
    assert "names with values" in second.fault


@pytest.mark.parametrize(
    ("name", "bad", "fault"),
    [
        ("r.csv", b"x", "1 value for the 2 headings on line 1"),
        ("r.csv", b"x,y,z", "3 values for the 2 headings"),
        ("r.csv", b'x,"never closed', "quote"),
        ("r.csv", b'x,"a"b', "quote"),
        ("r.csv", b"\xc3\xa9,\xe9", "byte 0xE9"),
        ("r.csv", b'"x"\xc2\xa0,y', "U+00A0 (no-break space)"),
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


def test_named_encoding_yields_to_unicode(cli):
    for saved_in in ("cp1252", "utf-8", "utf-8-sig", "utf-16"):
        assert read(cli, "a\n€".encode(saved_in), encoding="windows-1252")[0].values == {"a": "€"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.csv", "a,b,a\n1,2,3", "r.csv:1: 2 columns have the heading 'a'"),
        ("r.csv", "price\n1,5\n2,5", "r.csv:1: .* --heading-line, or the delimiter with --delimiter"),
        ("r.csv", "a,b;c\nd,e;f", "both ',' and ';' .* --delimiter"),
        ("r.xlsx", b"PK\x03\x04\x14\x00", "damaged"),
        ("r.ods", b"PK\x03\x04\x14\x00", "damaged"),
        ("r.xls", b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("r.json", '{\n"a": [1]}', "needs a list of records, and this is a dict"),
        ("r.yaml", "a: [1]", "needs a list of records, and this is a dict"),
        ("r.toml", "a = 1", "--each takes a table"),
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
        count = sum(bool(names.claim(record.line, record.values)) for record in data.records(str(path)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        names.close()
    assert count == 10_000
    assert peak < 500_000


def test_tabs_without_quoting(cli):
    path = cli.write("d.tsv", 'name\tsize\n"Big" Bo\t6"\nAnn\t5\n')
    assert data.read(str(path)) == [{"name": '"Big" Bo', "size": '6"'}, {"name": "Ann", "size": "5"}]
