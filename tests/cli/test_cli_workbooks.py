import datetime as dt
import zipfile

import odfdo
import openpyxl
import pytest

from tympan._cli import data
from tympan._cli.console import CommandError
from tympan._cli.data.file import Hints

pytestmark = pytest.mark.once

EXPECTED = [
    {"id": 1, "zip": "01234", "sum": 0.3, "due": dt.date(2024, 3, 4), "at": dt.time(9, 30), "note": "a  b\nc"},
    {"id": 2, "zip": "", "sum": "", "due": "", "at": "#DIV/0!", "note": ""},
]


def xlsx(path):
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active["B2"] = "Notes"
    hidden = book.create_sheet("Old")
    hidden.sheet_state = "hidden"
    hidden.append(["a", "b"])
    hidden.append([1, 2])
    sheet = book.create_sheet("People")
    first = [1.0, 1234, 0.1 + 0.2, *list(EXPECTED[0].values())[3:]]
    for row in (["Members"], [], list(EXPECTED[0]), first, [2, None, "=1+1", None, "#DIV/0!"]):
        sheet.append([None, *row])
    sheet["C4"].number_format = "00000"
    book.save(path)


def ods(path):
    def cell(shown="", **attributes):
        written = " ".join(
            f'{name.replace("_", ":", 1).replace("_", "-")}="{each}"' for name, each in attributes.items()
        )
        return f"<table:table-cell {written}>{shown and f'<text:p>{shown}</text:p>'}</table:table-cell>"

    def text(*words):
        return "".join(cell(word, office_value_type="string") for word in words)

    def number(value, shown):
        return cell(shown, office_value_type="float", office_value=value)

    def sheet(name, *rows, style="shown"):
        rest = cell(table_number_columns_repeated=16_000)
        body = "".join(f"<table:table-row>{cell()}{row}{rest}</table:table-row>" for row in rows)
        empty = f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
        return f'<table:table table:name="{name}" table:style-name="{style}">{body}{empty}</table:table>'

    first = number(1, "1") + number(1234, "01234") + number(0.1 + 0.2, "0.30")
    first += cell("4.3.24", office_value_type="date", office_date_value="2024-03-04")
    first += cell("9:30", office_value_type="time", office_time_value="PT09H30M00S")
    first += text("a <text:s/>b</text:p><text:p>c")
    second = number(2, "2") + cell() + cell(table_formula="of:=1+1") + cell()
    second += cell("#DIV/0!", table_formula="of:=1/0", office_value_type="string", office_string_value="")
    sheets = sheet("Cover", text("Notes")) + sheet("Old", text("a", "b"), number(1, "1") + number(2, "2"), style="off")
    sheets += sheet("People", text("Members"), "", text(*EXPECTED[0]), first, second)
    prefixes = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f'<office:document-content {prefixes}><office:automatic-styles><style:style style:name="off" '
            'style:family="table"><style:table-properties table:display="false"/></style:style>'
            f"</office:automatic-styles><office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


@pytest.fixture(params=[xlsx, ods])
def book(request, tmp_path):
    path = tmp_path / "no-suffix"
    request.param(path)
    return str(path)


def test_first_visible_table_with_the_values_that_it_shows(book, capsys):
    records = list(data.records(book))
    assert repr(records) == repr([records[0]._make((line, each, "")) for line, each in enumerate(EXPECTED, 4)])
    said = capsys.readouterr().err
    assert "the sheet 'People' is read, and not 'Cover'; choose with --sheet" in said
    assert all(part in said for part in ("1 title line", "the error #DIV/0!", "no saved result"))


def test_sheets_by_name(book):
    assert data.read(book, Hints(sheet="old")) == [{"a": 1, "b": 2}]
    assert data.read_names(book, Hints()) == {"Cover": [], "People": EXPECTED}
    with pytest.raises(CommandError, match="no sheet 'x'; it has 'Cover', 'Old', 'People'"):
        data.read(book, Hints(sheet="x"))


def test_missing_library_is_named(cli):
    cli.write("openpyxl.py", "raise ImportError")
    cli.write("t.tmpl", "")
    xlsx(cli.folder / "b.xlsx")
    assert "pip install openpyxl" in cli.error("render", "t.tmpl", "-d", "b.xlsx")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_cell_merged_down_is_in_each_of_its_rows(tmp_path, suffix):
    rows = [["name", "team"], ["Ann", "red"], ["Bob", None], ["Cy", None]]
    path = str(tmp_path / f"teams.{suffix}")
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.active.merge_cells("B2:B3")
    else:
        book, table = odfdo.Document("spreadsheet"), odfdo.Table("Teams")
        table.set_values(rows)
        table.set_span("B2:B3")
        book.body.clear()
        book.body.append(table)
    book.save(path)
    assert [record["team"] for record in data.read(path)] == ["red", "red", ""]
