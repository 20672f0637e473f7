"""JSON. Under a name that says no more, it may also be JSON Lines."""

import json
import re
from collections.abc import Iterator

from tympan._cli.data import jsonl_data
from tympan._cli.data.file import DataFile, Record, record_of


def value(file: DataFile) -> object:
    text = file.read_text()
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and re.match(r"\s*\{.*\}\s*\n\s*\{", text):
            return file.all_of(jsonl_data.records_in(enumerate(text.split("\n"), 1)))
        raise file.fault(f"invalid JSON: {jsonl_data.cause_of(error)}", error.lineno, error.colno) from None


def _item_lines(text: str) -> Iterator[int]:
    """The line of each item in a valid list."""
    decoder, separator = json.JSONDecoder(), re.compile(r"\s*[\[,]\s*")
    line, start, end = 1, 0, 0
    while found := separator.match(text, end):
        line += text.count("\n", start, found.end())
        yield line
        start, end = found.end(), decoder.raw_decode(text, found.end())[1]


def records(file: DataFile) -> Iterator[Record]:
    if re.match(r"[\s\ufeff]*(\{[ \t]*\S|$)", file.start(1)):
        return jsonl_data.records(file)
    items = value(file)
    if not isinstance(items, list):
        raise file.refusal(None, f"--each needs a list of records, and this is a {type(items).__name__}")
    return (record_of(line, item) for item, line in zip(items, _item_lines(file.text), strict=False))
