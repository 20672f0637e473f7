"""Reads CSV and JSON Lines one record at a time. A bad record is reported, and the next is read."""

import codecs
import collections
import csv
import io
import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tympan._cli.console import CommandError, plural
from tympan._cli.inputs import display_name, open_input

CSV_SUFFIXES = (".csv", ".tsv")
JSON_LINES_SUFFIXES = (".jsonl", ".ndjson")

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 20
# It bounds what an unclosed quote can swallow.
_LONGEST_FIELD = 1 << 22
_UNDECODED = re.compile("[\udc00-\udcff]")

Line = tuple[int, str]


class Record(NamedTuple):
    """`line` is where it starts. A bad record has a `fault` and no values."""

    line: int
    values: dict[str, Any]
    fault: str = ""


def _keep_undecoded(error: UnicodeError) -> tuple[str, int]:
    """As "surrogateescape" does, but for any byte, so that only the record that holds it fails."""
    assert isinstance(error, UnicodeDecodeError)
    return chr(0xDC00 + error.object[error.start]), error.end


codecs.register_error("tympan.records", _keep_undecoded)


def _encoding_fault(text: str) -> str:
    if found := _UNDECODED.search(text):
        return (
            f"byte 0x{ord(found[0]) - 0xDC00:02X} cannot be decoded; "
            "save the file as UTF-8, or name its encoding, as in --encoding windows-1252"
        )
    return ""


def _json_records(lines: Iterable[Line]) -> Iterator[Record]:
    for number, text in lines:
        if not text.strip():
            continue
        try:
            values = json.loads(text.rstrip("\n"))
            fault = "" if isinstance(values, dict) else "each line must hold one JSON object"
        except json.JSONDecodeError as error:
            fault = f"invalid JSON at column {error.colno}: {error.msg.removesuffix(' at')}"
        except (ValueError, RecursionError) as error:
            fault = f"invalid JSON: {error}"
        fault = _encoding_fault(text) or fault
        yield Record(number, {} if fault else values, fault)


def _rows(lines: Iterator[Line], delimiter: str, *, padded: bool = False) -> Iterator[tuple[int, list[str] | str]]:
    """Each row that is not blank, or what is wrong with it."""
    taken: list[Line] = []
    returned: collections.deque[Line] = collections.deque()

    def feed() -> Iterator[str]:
        while line := (returned.popleft() if returned else next(lines, None)):
            taken.append(line)
            yield line[1]

    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=padded, strict=True):
                if any(map(str.strip, cells)):
                    yield taken[0][0], _encoding_fault("".join(cells)) or cells
                taken.clear()
            return
        except csv.Error as error:
            yield taken[0][0], f'a quote is misplaced or not closed ({error}); write one inside quotes as ""'
            # An unclosed quote has swallowed the records after it.
            returned.extendleft(reversed(taken[1:]))
            taken.clear()


def _delimiter_of(sample: list[Line]) -> str:
    """The one that splits the heading and gives most rows the same width.

    `csv.Sniffer` is misled by decimal commas and by files of one column.
    """

    def fitness(delimiter: str) -> tuple[bool, int, int]:
        rows = _rows(iter(sample), delimiter, padded=True)
        widths = [len(cells) if isinstance(cells, list) else 0 for _, cells in rows] or [0]
        return (True, widths.count(widths[0]), widths[0]) if widths[0] > 1 else (False, 0, 0)

    return max(_DELIMITERS, key=fitness)


def _headings(cells: list[str] | str, following: list[list[str]], place: str) -> list[str]:
    if isinstance(cells, str):
        raise CommandError(f"{place}: {cells}")
    headings = [cell.strip() for cell in cells]
    wider_rows = sum(any(map(str.strip, row[1:])) for row in following)
    if not any(headings[1:]) and wider_rows * 2 > len(following):
        raise CommandError(f"{place}: the first row must name the columns, but this looks like a title; remove it")
    for heading, count in collections.Counter(filter(None, headings)).items():
        if count > 1:
            raise CommandError(f"{place}: {count} columns have the heading {heading!r}")
    return headings


def _csv_record(number: int, cells: list[str] | str, headings: list[str], heading_line: int) -> Record:
    if isinstance(cells, str):
        return Record(number, {}, cells)
    if any(headings[len(cells) :]) or any(map(str.strip, cells[len(headings) :])):
        counts = f"{plural(len(cells), 'value')} for the {plural(len(headings), 'heading')}"
        return Record(number, {}, f"the row has {counts} on line {heading_line}")
    return Record(number, {heading: cell for heading, cell in zip(headings, cells, strict=False) if heading})


def _csv_records(lines: Iterator[Line], name: str) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_FIELD))
    sample = list(itertools.islice(lines, _SAMPLE_LINES))
    if declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', sample[0][1], re.IGNORECASE):
        delimiter, sample = declared[1], sample[1:]
    else:
        delimiter = _delimiter_of(sample)
    # Spaces after the heading's delimiters show that those in the rows are layout too.
    padded = any(f"{delimiter} " in text for _, text in sample[:1])
    rows = _rows(itertools.chain(sample, lines), delimiter, padded=padded)
    heading_line, cells = next(rows, (0, []))
    following = list(itertools.islice(rows, _SAMPLE_LINES))
    headings = _headings(cells, [row for _, row in following if isinstance(row, list)], f"{name}:{heading_line}")
    for number, row in itertools.chain(following, rows):
        yield _csv_record(number, row, headings, heading_line)


def _lines(path: str, encoding: str | None) -> Iterator[Line]:
    with open_input(path) as file:
        # It goes by a byte-order mark, or by where the NUL bytes are.
        evident = json.detect_encoding(file.peek(4)[:4])
        chosen = encoding if encoding and evident == "utf-8" else evident
        with io.TextIOWrapper(file, chosen, "tympan.records") as text:
            for number, line in enumerate(text, 1):
                # Files that were joined have a mark at each start, and DOS ends one with Ctrl-Z.
                yield number, line.lstrip("\ufeff").removesuffix("\x1a")


def read(path: str, encoding: str | None = None) -> Iterator[Record]:
    """The records of a file. Its suffix gives the format, or else its first character does."""
    suffix = os.path.splitext(path)[1].lower()
    name = display_name(path)
    lines = itertools.dropwhile(lambda line: not line[1].strip(), _lines(path, encoding))
    first = next(lines, None)
    if first is None:
        return
    start = first[1].lstrip()
    if start.startswith(("PK\x03\x04", "\udcd0\udccf")):
        raise CommandError(f"{name} is a spreadsheet's own file; save it as CSV")
    if suffix not in CSV_SUFFIXES and re.match(r"\[\s*(\{|$)", start):
        raise CommandError(f"{name} holds a JSON array; records are JSON Lines, with one object on each line")
    if suffix in JSON_LINES_SUFFIXES or (suffix not in CSV_SUFFIXES and start.startswith("{")):
        yield from _json_records(itertools.chain([first], lines))
    else:
        yield from _csv_records(itertools.chain([first], lines), name)


def read_all(path: str, encoding: str | None) -> list[dict[str, Any]]:
    """Every record's values. The first bad record is an error."""
    found = []
    for record in read(path, encoding):
        if record.fault:
            raise CommandError(f"{display_name(path)}:{record.line}: {record.fault}")
        found.append(record.values)
    return found
