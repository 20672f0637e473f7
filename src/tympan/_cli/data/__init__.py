"""Reads the files that give a template its names. Each format's module is imported only when a file needs it."""

import importlib
from collections.abc import Iterator
from typing import Any

from tympan._cli.console import CommandError
from tympan._cli.data.file import DataFile, Hints, Record
from tympan._cli.data.formats import format_of
from tympan._cli.inputs import open_input

_NO_HINTS = Hints()
_PACKAGES = {"env": "python-dotenv", "ods": "odfdo", "xlsx": "openpyxl", "yaml": "PyYAML"}


def _reader(file: DataFile, *, for_records: bool) -> Any:
    """A module with `value(file)`, `records(file)` or both."""
    name = format_of(file, for_records=for_records)
    try:
        return importlib.import_module(f"{__name__}.{name}_data")
    except ImportError:
        raise CommandError(f"reading {file.name} needs another package: pip install {_PACKAGES[name]}") from None


def _value(file: DataFile, reader: Any) -> object:
    return file.parsed(reader.value) if hasattr(reader, "value") else file.all_of(reader.records(file))


def read(path: str, hints: Hints = _NO_HINTS) -> object:
    """The value in a file. A table is a list of records."""
    with open_input(path) as stream:
        file = DataFile(path, stream, hints)
        return _value(file, _reader(file, for_records=False))


def read_names(path: str, hints: Hints) -> dict[str, Any]:
    """The names in a file. A workbook's are those of its sheets."""
    with open_input(path) as stream:
        file = DataFile(path, stream, hints)
        reader = _reader(file, for_records=False)
        value = reader.sheets(file) if hasattr(reader, "sheets") else _value(file, reader)
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise CommandError(
            f"{file.name} holds a {type(value).__name__}, not names with values; to name it, write -d NAME={path}"
        )
    return {str(name): each for name, each in value.items()}


def records(path: str, hints: Hints = _NO_HINTS, *, quiet: bool = False) -> Iterator[Record]:
    """The records in a file, the bad ones too."""
    with open_input(path) as stream:
        file = DataFile(path, stream, hints, quiet=quiet)
        reader = _reader(file, for_records=True)
        if not hasattr(reader, "records"):
            raise CommandError(f"{file.name} holds names with values; --each takes a table, or a list in JSON or YAML")
        yield from file.parsed(reader.records)
