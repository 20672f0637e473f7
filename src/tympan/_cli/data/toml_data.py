"""TOML."""

import re
import tomllib

from tympan._cli.data.file import DataFile


def value(file: DataFile) -> object:
    try:
        return tomllib.loads(file.read_text())
    except tomllib.TOMLDecodeError as error:
        # Before Python 3.14 the place is only in the message.
        message, _, place = str(error).rpartition(" (at ")
        lines = file.text.rstrip("\n").split("\n")
        line, column = map(int, re.findall(r"\d+", place) or (len(lines), len(lines[-1]) + 1))
        raise file.fault(f"invalid TOML: {message}", line, column) from None
