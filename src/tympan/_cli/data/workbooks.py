"""What the readers of workbooks share: the choice of a sheet, and what a cell's value is."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, SupportsFloat

from tympan._cli.console import CommandError
from tympan._cli.data import headings, tables
from tympan._cli.data.file import DataFile, Record
from tympan._cli.data.headings import Row, is_filled

Merged = dict[int, list[tuple[int, int]]]
"""By their first line, the column's index and the last line of the cells that are merged down one column."""


class Sheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: Iterator[tuple[int, list[Any]]]
    """Each row's number and values. An empty cell is empty text, as in CSV."""


def number(value: SupportsFloat) -> int | float:
    """A spreadsheet shows 15 digits, and has no separate type for whole numbers."""
    if isinstance(value, int):
        return value
    rounded = float(f"{float(value):.15g}")
    return int(rounded) if rounded.is_integer() else rounded


def filled_down(rows: Iterator[tuple[int, list[Any]]], merged: Merged) -> Iterator[tuple[int, list[Any]]]:
    """A cell that is merged down its column shows its value beside each of those rows, but only the first holds it."""
    held: dict[int, tuple[int, Any]] = {}
    for line, cells in rows:
        held = {column: span for column, span in held.items() if span[0] >= line}
        whole = list(cells)
        for column, (_, value) in held.items() if any(map(is_filled, cells)) else ():
            whole += [""] * (column + 1 - len(whole))
            whole[column] = value
        held |= {column: (last, cells[column]) for column, last in merged.get(line, ()) if column < len(cells)}
        yield line, whole


def _rows(file: DataFile, sheet: Sheet) -> Iterator[Row]:
    last = 0
    try:
        for line, cells in sheet.rows:
            if any(map(is_filled, cells)):
                yield Row(line, cells, "", line > last + 1)
                last = line
    except Exception as error:
        raise _damaged(file, error) from None


def _damaged(file: DataFile, error: Exception) -> CommandError:
    """The libraries raise whatever their parsers meet."""
    return file.refusal(None, f"this is not a workbook, or it is damaged ({type(error).__name__}: {error})")


class Workbook:
    def __init__(self, load: Callable[[DataFile, io.BytesIO], Iterable[Sheet]]) -> None:
        self._load = load

    def _tables(self, file: DataFile) -> dict[str, tuple[list[Row], Iterator[Row]]]:
        """The first rows and the rest, for the sheet that is named, or else for each visible one that is not empty."""
        # They are about what would be lost if the workbook were saved.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            sheets = list(self._load(file, io.BytesIO(file.head(None))))
        except Exception as error:
            raise _damaged(file, error) from None
        named = file.hints.sheet
        chosen = [
            sheet for sheet in sheets if (sheet.name.casefold() == named.casefold() if named else not sheet.is_hidden)
        ]
        if named and not chosen:
            raise file.refusal(None, f"no sheet {named!r}; it has {', '.join(repr(sheet.name) for sheet in sheets)}")
        found = {}
        for sheet in chosen:
            rows = _rows(file, sheet)
            if sample := list(itertools.islice(rows, headings.SAMPLE_ROWS)):
                found[sheet.name] = sample, rows
        return found

    def records(self, file: DataFile) -> Iterator[Record]:
        found = self._tables(file)
        if not found:
            return iter(())
        # A cover or a page of notes has one column.
        wide = (
            name for name, (sample, _) in found.items() if sum(sum(map(is_filled, r.cells)) > 1 for r in sample) > 1
        )
        name = next(itertools.chain(wide, found))
        if others := ", ".join(repr(other) for other in found if other != name):
            file.warn(None, f"the sheet {name!r} is read, and not {others}; choose with --sheet", "note")
        return tables.records(file, itertools.chain(*found[name]), is_grid=True)

    def sheets(self, file: DataFile) -> dict[str, list[dict[str, Any]]]:
        found, book = {}, file.name
        for name, rows in self._tables(file).items():
            file.name = f"{book}[{name}]"
            found[name] = file.all_of(tables.records(file, itertools.chain(*rows), is_grid=True))
        return found
