"""Reads the JSON, YAML and TOML files that give a template its names."""

import json
import os
import re
import sys
from collections.abc import Callable
from typing import Any, BinaryIO

from tympan import _source
from tympan._cli.console import CommandError
from tympan._errors import TemplateSyntaxError, syntax_error
from tympan._excerpt import Place
from tympan._source import Source

_FIRST_STATEMENT = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_TOML_KEY = r"""(?:[\w.\- \t]|"[^"]*"|'[^']*')+"""
_TOML_STATEMENT = re.compile(rf"(?!- ){_TOML_KEY}=|\[\[?{_TOML_KEY}\]\]?\s*(?:#|$)")


def display_name(path: str) -> str:
    return "<stdin>" if path == "-" else path


def open_input(path: str) -> BinaryIO:
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise CommandError("cannot read standard input: it is closed")
    return open(sys.stdin.fileno(), "rb", closefd=False)


def fault(source: Source, message: str, line: int, column: int) -> TemplateSyntaxError:
    return syntax_error(message, Place(source.name, line, column, column + 1, source.line(line)))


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


def read(path: str) -> object:
    """The value in a file. Its suffix gives the format, or else its text does."""
    name = display_name(path)
    with open_input(path) as file:
        source = Source(name, _source.decode(file.read(), name))
    parse = _PARSERS.get(os.path.splitext(path)[1].lower()) or _parser_for_text(source.text)
    try:
        return parse(source)
    except RecursionError:
        raise CommandError(f"{name}: the data is nested too deeply") from None
    except ValueError as error:
        raise CommandError(f"{name}: {error}") from None


def read_names(path: str) -> dict[str, Any]:
    value = read(path)
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise CommandError(
            f"{display_name(path)} holds a {type(value).__name__}, not names with values; "
            f"to give it a name, write -d NAME={path}"
        )
    return {str(name): each for name, each in value.items()}
