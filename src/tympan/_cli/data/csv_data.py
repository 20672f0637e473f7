"""CSV with any of the usual delimiters, one record at a time. A bad record is reported, and the next is read."""

import collections
import csv
import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tympan._cli.data import headings, tables
from tympan._cli.data.file import DataFile, Record, encoding_fault, invisible_in
from tympan._cli.data.headings import Row, is_filled

_DELIMITERS = ",;\t|"
# It bounds what an unclosed quote can swallow.
_LONGEST_FIELD = 1 << 22

Line = tuple[int, str]


def _may_be_quoted(cell: str) -> bool:
    return cell.startswith('"') and (cell.rstrip().endswith('"') or cell.count('"') % 2 == 1)


def _rows(lines: Iterator[Line], delimiter: str, *, padded: bool) -> Iterator[Row]:
    taken: list[Line] = []
    returned: collections.deque[Line] = collections.deque()

    def feed() -> Iterator[str]:
        while line := (returned.popleft() if returned else next(lines, None)):
            taken.append(line)
            yield line[1]

    follows_blank = False
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=padded, strict=True):
                text = "".join(cells)
                if has_text := is_filled(text):
                    fault = encoding_fault(text)
                    yield Row(taken[0][0], [] if fault else cells, fault, follows_blank)
                follows_blank = not has_text
                taken.clear()
            return
        except csv.Error as error:
            invisible = invisible_in("".join(re.findall(r'"(.)', taken[0][1])))
            advice = f"a quote is followed by {invisible}" if invisible else 'write one inside quotes as ""'
            cells = taken[0][1].rstrip("\r\n").split("\t")
            # Databases and shell tools write tabs without quoting, so `"Big" Bo` is that text.
            is_unquoted = delimiter == "\t" and len(cells) > 1 and not any(map(_may_be_quoted, cells))
            if is_unquoted and not invisible and not encoding_fault(taken[0][1]):
                yield Row(taken[0][0], cells, "", follows_blank)
                follows_blank = False
            else:
                yield Row(taken[0][0], [], f"a quote is misplaced or not closed ({error}); {advice}")
            # An unclosed quote has swallowed the records after it.
            returned.extendleft(reversed(taken[1:]))
            taken.clear()


class _Reading(NamedTuple):
    """How the first lines come out with one delimiter."""

    delimiter: str
    heading_line: int
    width: int
    misfits: int
    """How many rows have another width than the headings."""
    bare_heading: str
    """The line of the headings, less what stands in quotes or brackets."""
    is_decimal: bool
    """Whether the records have the delimiter only between digits."""


def _reading(sample: list[Line], delimiter: str, heading_line: int | None) -> _Reading:
    rows = list(_rows(iter(sample), delimiter, padded=False))
    if any(row.fault or any(cell.startswith(' "') for cell in row.cells) for row in rows):
        rows = list(_rows(iter(sample), delimiter, padded=True))
    heading, *body = rows[0 if heading_line else headings.find(rows) :] or [Row(0, [])]
    width, named = len(heading.cells), len(delimiter.join(heading.cells).rstrip(delimiter).split(delimiter))
    misfits = sum(len(row.cells) < min(named, width) or any(map(is_filled, row.cells[width:])) for row in body)
    bare = re.sub(r'"[^"]*"|\([^()]*\)|\[[^][]*\]', "_", dict(sample).get(heading.line, ""))
    records = "".join(text for number, text in sample if number > heading.line)
    is_decimal = delimiter == "," and bool(body) and not re.search(r"(?<!\d),|,(?!\d)", records)
    return _Reading(delimiter, heading.line, width, misfits, bare, is_decimal)


# What speaks against a reading, the weightiest first.
_OBJECTIONS: tuple[Callable[[_Reading], int], ...] = (
    lambda each: each.misfits,
    lambda each: each.delimiter not in each.bare_heading,
    lambda each: bool(re.search(r"[,;|]\t", each.bare_heading)) == (each.delimiter == "\t"),
    lambda each: each.delimiter == "," and not re.search(r",\S", each.bare_heading),
    lambda each: each.heading_line,
    lambda each: each.is_decimal,
    lambda each: -each.width,
    lambda each: each.delimiter == "|",
)


def _best_reading(file: DataFile, sample: list[Line]) -> _Reading:
    """`csv.Sniffer` and CleverCSV are misled by commas in headings and numbers, and by files of one column."""
    readings = [_reading(sample, delimiter, file.hints.heading_line) for delimiter in _DELIMITERS]
    ranks = {each: [objection(each) for objection in _OBJECTIONS] for each in readings if each.width > 1}
    best, *others = sorted(ranks, key=ranks.__getitem__) or readings[:1]
    if others and ranks[others[0]] == ranks[best]:
        raise file.refusal(
            best.heading_line,
            f"both {best.delimiter!r} and {others[0].delimiter!r} divide this table evenly; choose with --delimiter",
        )
    return best


def records(file: DataFile) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_FIELD))
    first_line, delimiter = file.hints.heading_line or 0, file.hints.delimiter
    lines = itertools.dropwhile(lambda line: not line[1].strip(), file.lines(may_be_ansi=True))
    sample = list(itertools.islice(lines, headings.SAMPLE_ROWS + first_line))
    if sample and (declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', sample[0][1], re.IGNORECASE)):
        delimiter, sample = delimiter or declared[1], sample[1:]
    sample = [line for line in sample if line[0] >= first_line]
    reading = _reading(sample, delimiter, first_line) if delimiter else _best_reading(file, sample)
    # Spaces after the heading's delimiters show that those in the rows are layout too.
    padded = f"{reading.delimiter} " in reading.bare_heading
    return tables.records(file, _rows(itertools.chain(sample, lines), reading.delimiter, padded=padded))
