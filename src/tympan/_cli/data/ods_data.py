"""OpenDocument's workbooks, through odfdo."""

import datetime as dt
import decimal
import io
import re
from collections.abc import Iterator
from typing import Any

import odfdo

from tympan._cli.data.file import DataFile
from tympan._cli.data.workbooks import Merged, Sheet, Workbook, filled_down, number

_MOST_ROWS, _MOST_COLUMNS = 1 << 24, 1 << 14
_WAYS = ("rows", "columns")


def _value(file: DataFile, line: int, cell: Any) -> object:
    value = cell.value
    paragraphs = [part.inner_text for part in cell.children if part.tag == "text:p"]
    shown = "\n".join(paragraphs)
    if cell.formula and value in (None, "") and shown.startswith(("#", "Err:")):
        file.warn(line, f"a cell holds the error {shown}")
    elif cell.formula and value is None and not paragraphs:
        file.warn(line, "a formula has no saved result, so it is empty; open the workbook in a spreadsheet and save it")
    if value in (0, 1) and shown in ("FALSE", "TRUE"):
        return bool(value)
    if type(value) in (int, float, decimal.Decimal):
        # A postcode or a telephone number gets its leading zeros from a format.
        return shown if re.fullmatch(r"0\d[-\d ]*|\d+(-\d+)+", shown) else number(value)
    if isinstance(value, dt.timedelta) and value.days == 0:
        return (dt.datetime(2000, 1, 1, tzinfo=dt.UTC) + value).time()
    if isinstance(value, dt.datetime) and value.time() == dt.time() and ":" not in shown:
        return value.date()
    return shown if value in (None, "") else value


def _rows(file: DataFile, table: Any, merged: Merged) -> Iterator[tuple[int, list[Any]]]:
    """Equal neighbours are saved as one, with a count. Empty ones can fill the sheet, so they are not expanded."""
    line = 1
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[Any] = []
        column = 0
        for cell in row.get_elements("table:table-cell|table:covered-table-cell"):
            value, count = _value(file, line, cell), cell.repeated or 1
            if value != "":
                if column + count > _MOST_COLUMNS:
                    raise ValueError("too many columns")
                cells += [""] * (column - len(cells)) + [value] * count
                height, width = (int(cell.get_attribute(f"table:number-{way}-spanned") or 1) for way in _WAYS)
                if height > 1 and width == 1:
                    merged.setdefault(line, []).append((column, line + height - 1))
            column += count
        end = line + (row.repeated or 1)
        if cells:
            if end > _MOST_ROWS + 1:
                raise ValueError("too many rows")
            yield from ((each, cells) for each in range(line, end))
        line = end


def _load(file: DataFile, content: io.BytesIO) -> Iterator[Sheet]:
    document = odfdo.Document(content)
    hiding = document.content.xpath("//style:style[style:table-properties/@table:display='false']/@style:name")
    for table in document.body.tables:
        merged: Merged = {}
        yield Sheet(table.name or "", table.style in hiding, filled_down(_rows(file, table, merged), merged))


_WORKBOOK = Workbook(_load)
records, sheets = _WORKBOOK.records, _WORKBOOK.sheets
