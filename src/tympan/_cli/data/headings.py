"""Finds the row of a table that names its columns, under any titles."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from tympan._cli.data.file import INVISIBLE

SAMPLE_ROWS = 50

_BLANK = re.compile(rf"[\s{INVISIBLE}]*")
# What a heading seldom is: a number, an amount, a date or a time in any country's spelling, or an address.
_FIGURE = re.compile(r"\s*(?:[-+(]?[$€£¥]?\s?\d[\d\s.,:/'T+-]*+[%$€£)Z]?|[\w.+-]++@[\w.-]++|https?://\S++)\s*")
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")


class Row(NamedTuple):
    """A row that is not blank. A bad one has a `fault` and no cells."""

    line: int
    cells: Sequence[Any]
    fault: str = ""
    follows_blank: bool = False


def is_filled(cell: object) -> bool:
    return not isinstance(cell, str) or not _BLANK.fullmatch(cell)


class _Shape:
    """Which of a row's columns hold something, and what kind of thing."""

    def __init__(self, row: Row) -> None:
        self.row = row
        texts = {column: str(cell) for column, cell in enumerate(row.cells) if is_filled(cell)}
        self.filled = set(texts)
        self.figures = {column for column, text in texts.items() if _FIGURE.fullmatch(text)}
        self.could_name_columns = self.filled > self.figures and all(_YEAR.fullmatch(texts[at]) for at in self.figures)
        first, *others = texts.values() or [""]
        self.is_prose = first.rstrip().endswith(":") or first.startswith("# ") or any(t[0] == " " for t in others)


def _stands_over_figures(heading: _Shape, body: list[_Shape]) -> bool:
    """Whether a column has a word at its head and only figures below."""
    return any(
        (below := [column in row.figures for row in body if column in row.filled]) and all(below)
        for column in heading.filled - heading.figures
    )


def _is_title(title: _Shape, heading: _Shape, body: list[_Shape]) -> bool:
    is_typed = _stands_over_figures(heading, body)
    is_apart = heading.row.follows_blank and not (body and body[0].row.follows_blank)
    is_ragged = all(len(row.row.cells) != len(title.row.cells) for row in [heading, *body])
    if len(title.filled) >= len(heading.filled):
        looks_the_part = is_ragged or title.is_prose > heading.is_prose or not title.could_name_columns
        return (is_typed and (is_apart or looks_the_part)) or (is_apart and looks_the_part and bool(body))
    more = heading.filled - title.filled
    # A data frame saves its index in a first column that has no heading.
    if more == {0} and not is_ragged and not is_apart and title.could_name_columns:
        return is_typed and len(title.filled) == 1
    if is_typed or is_apart:
        return True
    is_used = sum(bool(more & row.filled) or is_ragged for row in body) * 2 >= len(body) > 0
    return is_used and (2 * len(title.filled) <= len(heading.filled) or not title.could_name_columns or title.is_prose)


def _heads_one_column(titles: list[_Shape], heading: _Shape, body: list[_Shape]) -> bool:
    if not body or any(row.filled != heading.filled for row in body) or heading.is_prose:
        return False
    is_typed = _stands_over_figures(heading, body) and not titles[-1].figures
    return all(title.is_prose for title in titles) or (is_typed and heading.row.follows_blank)


def find(sample: list[Row]) -> int:
    """The index of the headings: the last row of words under nothing but titles, or else the first row."""
    shapes = [_Shape(row) for row in sample]
    found = 0
    for index, shape in enumerate(shapes[: SAMPLE_ROWS // 2]):
        body = [each for each in shapes[index + 1 :] if not each.row.fault]
        if not (index and shape.could_name_columns):
            continue
        if len(shape.filled) == 1:
            if not found and _heads_one_column(shapes[:index], shape, body):
                found = index
        else:
            # What lies under a table as wide as the rows that follow is a record or a second table.
            width = min(len(shape.filled), max((len(row.filled) for row in body), default=len(shape.filled)))
            is_under_table = index > found + 1 and _is_table(shapes[found:index], width)
            if not is_under_table and all(_is_title(title, shape, body) for title in shapes[:index]):
                found = index
    return found


def _is_table(shapes: list[_Shape], width: int) -> bool:
    return (
        len(shapes[0].filled) >= width and shapes[0].could_name_columns and _stands_over_figures(shapes[0], shapes[1:])
    )


def doubt_about(sample: list[Row]) -> tuple[str, bool]:
    """Why the first row may not be the headings, and whether that is too likely to go on."""
    heading, *body = (_Shape(row) for row in sample if not row.fault)
    wider = sum(len(row.filled - heading.filled - {0}) > 0 for row in body)
    if len(heading.filled) == 1 and wider * 2 > len(body):
        return "this looks like a title, but no row under it looks like the headings", True
    if not heading.could_name_columns and any(all(at in row.figures for row in body) for at in heading.figures):
        return "this row is read as the headings, but it looks like a record", False
    if len(heading.filled) == 1 and [row.row.follows_blank for row in body[:4]].count(True) == 1:
        return "this row is read as the heading, but the blank line below may set off a title", False
    return "", False


def is_units(sample: list[Row]) -> bool:
    """Whether the row under the headings has words or signs where all later rows have figures, and no first value."""
    shapes = [_Shape(row) for row in sample if not row.fault]
    if len(shapes) < 3 or shapes[1].figures or min(shapes[0].filled) in shapes[1].filled:
        return False
    return _stands_over_figures(shapes[1], shapes[2:])
