"""Excel's workbooks, through openpyxl."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.escape import unescape

from tympan._cli.data.file import DataFile
from tympan._cli.data.workbooks import Merged, Sheet, Workbook, filled_down, number


def _number(cell: Any) -> object:
    """A postcode or a telephone number gets its leading zeros from a format, such as `00000-0000`."""
    value = number(cell.value)
    pattern = re.sub(r'[\\"]|^\[.*?\]|;@$', "", cell.number_format or "")
    if not (isinstance(value, int) and value >= 0 and re.fullmatch(r"0[- ]?0[-0 ]*", pattern)):
        return value
    digits = list(str(value).zfill(pattern.count("0")))
    shown = "".join(digits.pop() if mark == "0" else mark for mark in reversed(pattern))
    return "".join(digits) + shown[::-1]


def _value(cell: Any) -> object:
    value = cell.value
    if isinstance(value, str):
        return unescape(value).replace("\r\n", "\n")
    if isinstance(value, dt.datetime):
        is_day = value.time() == dt.time() and is_datetime((cell.number_format or "").lower()) == "date"
        return value.date() if is_day else value
    return _number(cell) if type(value) in (int, float) else "" if value is None else value


def _rows(file: DataFile, results: Any, formulas: Any) -> Iterator[tuple[int, list[Any]]]:
    # Some programs write a size that is too small.
    results.reset_dimensions()
    formulas.reset_dimensions()
    for line, (cells, sources) in enumerate(zip(results.rows, formulas.rows, strict=True), 1):
        for cell, source in zip(cells, sources, strict=True):
            if cell.data_type == "e":
                file.warn(line, f"column {cell.column} holds the error {cell.value}")
            elif source.data_type == "f" and cell.value is None and cell.data_type == "n":
                advice = "open the workbook in a spreadsheet and save it"
                file.warn(line, f"a formula in column {cell.column} has no saved result, so it is empty; {advice}")
        yield line, list(map(_value, cells))


def _merged(sheet: Any) -> Merged:
    """openpyxl tells of merged cells only if it holds every cell in memory."""
    merged: Merged = {}
    with sheet._get_source() as source:
        rest = b""
        while chunk := source.read(1 << 20):
            tags, _, rest = (rest + chunk).rpartition(b">")
            for column, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', tags):
                merged.setdefault(int(first), []).append((column_index_from_string(column.decode()) - 1, int(last)))
    return merged


def _load(file: DataFile, content: io.BytesIO) -> Iterator[Sheet]:
    results, formulas = (openpyxl.load_workbook(content, read_only=True, data_only=each) for each in (True, False))
    for sheet in results.worksheets:
        rows = filled_down(_rows(file, sheet, formulas[sheet.title]), _merged(sheet))
        yield Sheet(sheet.title, sheet.sheet_state != "visible", rows)


_WORKBOOK = Workbook(_load)
records, sheets = _WORKBOOK.records, _WORKBOOK.sheets
