"""Reads the files that give a template its names."""

import json
import os
import re
from collections.abc import Callable
from typing import Any

from tympan._base.source import Source, decode
from tympan._cli import records
from tympan._cli.console import CommandError
from tympan._cli.inputs import display_name, fault, open_input

_FIRST_STATEMENT = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_TOML_KEY = r"""(?:[\w.\- \t]|"[^"]*"|'[^']*')+"""
_TOML_STATEMENT = re.compile(rf"(?!- ){_TOML_KEY}=|\[\[?{_TOML_KEY}\]\]?\s*(?:#|$)")


def _json(source: Source) -> object:
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise fault(source, f"invalid JSON: {error.msg.removesuffix(' at')}", error.lineno, error.colno) from None


def _toml(source: Source) -> object:
    import tomllib  # noqa: PLC0415 - only this format pays for it

    try:
        return tomllib.loads(source.text)
    except tomllib.TOMLDecodeError as error:
        # Before Python 3.14 the place is only in the message.
        message, _, place = str(error).rpartition(" (at ")
        lines = source.text.rstrip("\n").split("\n")
        line, column = map(int, re.findall(r"\d+", place) or (len(lines), len(lines[-1]) + 1))
        raise fault(source, f"invalid TOML: {message}", line, column) from None


def _yaml(source: Source) -> object:
    try:
        from tympan._cli import yaml_data  # noqa: PLC0415 - an optional extra
    except ImportError:
        raise CommandError(f"reading {source.name} as YAML needs PyYAML: pip install PyYAML") from None
    return yaml_data.parse(source)


_PARSERS: dict[str, Callable[[Source], object]] = {".json": _json, ".toml": _toml, ".yaml": _yaml, ".yml": _yaml}


def _parser_for_text(text: str) -> Callable[[Source], object]:
    """The first statement decides, so that a slip in one format is never read as good text in another."""
    found = _FIRST_STATEMENT.search(text)
    if found is None:
        return _toml
    is_lone_array = found[1].startswith("[") and not text[found.end() :].strip()
    if _TOML_STATEMENT.match(found[1]) and not is_lone_array:
        return _toml
    return _json if found[1].startswith(("{", "[")) else _yaml


def read(path: str, encoding: str | None = None) -> object:
    """The value in a file. Its suffix gives the format, or else its text does. `encoding` is for records."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in records.CSV_SUFFIXES + records.JSON_LINES_SUFFIXES:
        return records.read_all(path, encoding)
    name = display_name(path)
    with open_input(path) as file:
        source = Source(name, decode(file.read(), name))
    parse = _PARSERS.get(suffix) or _parser_for_text(source.text)
    try:
        return parse(source)
    except RecursionError:
        raise CommandError(f"{name}: the data is nested too deeply") from None
    except ValueError as error:
        raise CommandError(f"{name}: {error}") from None


def read_names(path: str, encoding: str | None) -> dict[str, Any]:
    value = read(path, encoding)
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise CommandError(
            f"{display_name(path)} holds a {type(value).__name__}, not names with values; "
            f"to give it a name, write -d NAME={path}"
        )
    return {str(name): each for name, each in value.items()}
