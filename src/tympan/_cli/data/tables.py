"""Turns the rows of a table, from CSV or from a workbook, into records."""

import collections
import itertools
import re
import unicodedata
from collections.abc import Iterator

from tympan._cli.console import plural
from tympan._cli.data import headings
from tympan._cli.data.file import INVISIBLE, DataFile, Record
from tympan._cli.data.headings import Row, is_filled

_ADVICE = "name the line of the headings with --heading-line"
_TOTAL = re.compile(r"\s*(grand |sub)?(totals?|totaal|totale|sum|summe|gesamt):?\s*", re.IGNORECASE)


def _name_of(cell: object) -> str:
    """A heading as a template's author would type it."""
    text = re.sub(rf"^[\s{INVISIBLE}]+|[\s{INVISIBLE}]+$|[\xad\u200b\ufeff]", "", str(cell))
    return unicodedata.normalize("NFC", re.sub("[\xa0\u202f]", " ", text))


def _skip_titles(file: DataFile, sample: list[Row]) -> list[Row]:
    start = headings.find(sample)
    line = sample[start].line
    if start:
        skipped = f"{plural(start, 'title line')} above the headings {'is' if start == 1 else 'are'} skipped"
        file.warn(line, f"{skipped}; if that is wrong, {_ADVICE}", "note")
    doubt, is_grave = ("", False) if sample[start].fault else headings.doubt_about(sample[start:])
    if is_grave:
        raise file.refusal(line, f"{doubt}; {_ADVICE}, or the delimiter with --delimiter")
    if doubt:
        file.warn(line, f"{doubt}; add headings, or {_ADVICE}")
    if headings.is_units(sample[start:]):
        file.warn(sample[start + 1].line, "this row looks like units, but it is read as a record")
    return sample[start:]


def _names(file: DataFile, heading: Row) -> list[str]:
    if heading.fault:
        raise file.refusal(heading.line, heading.fault)
    names = list(map(_name_of, heading.cells))
    for name, count in collections.Counter(filter(None, names)).items():
        if count > 1:
            raise file.refusal(heading.line, f"{count} columns have the heading {name!r}; rename one, or {_ADVICE}")
    return names


def _from_headings(file: DataFile, rows: Iterator[Row]) -> Iterator[Row]:
    line = file.hints.heading_line
    if line is None:
        sample = list(itertools.islice(rows, headings.SAMPLE_ROWS))
        return itertools.chain(sample and _skip_titles(file, sample), rows)
    heading = next((row for row in rows if row.line >= line), None)
    if heading is None or heading.line != line:
        raise file.refusal(line, "--heading-line names this line, but no row starts on it")
    return itertools.chain([heading], rows)


def records(file: DataFile, all_rows: Iterator[Row], *, is_grid: bool = False) -> Iterator[Record]:
    """In a grid each cell has its place, so a row's length shows no fault."""
    rows = _from_headings(file, all_rows)
    heading = next(rows, None)
    if heading is None:
        return
    names = _names(file, heading)
    width = len(names)
    unnamed = [column for column, name in enumerate(names) if not name and column]
    for line, cells, fault, _ in rows:
        if fault:
            yield Record(line, {}, fault)
        elif cells == heading.cells and width > 1:
            file.warn(line, "this row repeats the headings, and is skipped", "note")
        elif len(cells) != width and not is_grid and (any(names[len(cells) :]) or any(map(is_filled, cells[width:]))):
            counts = f"{plural(len(cells), 'value')} for the {plural(width, 'heading')} on line {heading.line}"
            advice = f"; quote a value that holds the delimiter, or {_ADVICE}" if len(cells) > width else ""
            yield Record(line, {}, f"the row has {counts}{advice}")
        else:
            for column in itertools.chain(unnamed, range(width, len(cells))):
                if column < len(cells) and is_filled(cells[column]) and not file.hints.heading_line:
                    file.warn(
                        heading.line, f"column {column + 1} has no heading, so it is left out; add one, or {_ADVICE}"
                    )
            if _TOTAL.fullmatch(str(cells[0])):
                file.warn(line, "this row looks like a total, but it is read as a record")
            values = dict(zip(names, itertools.chain(cells, itertools.repeat("")), strict=False))
            values.pop("", None)
            yield Record(line, values)
