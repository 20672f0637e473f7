"""JSON Lines, one record at a time."""

import json
from collections.abc import Iterable, Iterator

from tympan._cli.data.file import DataFile, Record, encoding_fault, invisible_in


def cause_of(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 2]
    if rest.startswith(("//", "/*", "#")):
        return "it has no comments"
    if rest.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(","):
        return f"no comma may stand before {rest[0]!r}"
    if rest.startswith(("'", "\u201c", "\u201e")):
        return 'text needs straight double quotes (")'
    return error.msg.removesuffix(" at") if error.doc.strip() else "the file is empty"


def records_in(lines: Iterable[tuple[int, str]]) -> Iterator[Record]:
    for number, text in lines:
        if not text.strip():
            continue
        try:
            values = json.loads(text.rstrip("\n"))
            fault = "" if isinstance(values, dict) else "each line must hold one JSON object"
        except json.JSONDecodeError as error:
            fault = f"invalid JSON at column {error.colno}: {cause_of(error)}"
            if invisible := invisible_in(text[error.pos : error.pos + 1]):
                fault += f", not {invisible}"
        except (ValueError, RecursionError) as error:
            fault = f"invalid JSON: {error}"
        fault = encoding_fault(text) or fault
        yield Record(number, {} if fault else values, fault)


def records(file: DataFile) -> Iterator[Record]:
    return records_in(file.lines())
