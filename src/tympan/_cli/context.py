"""Builds a template's context from `-d`, `--env` and `-D`."""

import os
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import Any

from tympan._cli import console, data
from tympan._cli.console import CommandError
from tympan._cli.data.file import Hints
from tympan._cli.flags.render import decoded


def hints_of(options: Namespace) -> Hints:
    return Hints(*(getattr(options, name) for name in Hints._fields))


def _merged(earlier: Any, later: Any) -> Any:
    """Nothing is changed in place, because YAML's aliases share their mappings."""
    if not (isinstance(earlier, dict) and isinstance(later, dict)):
        return later
    return earlier | {name: _merged(earlier.get(name), value) for name, value in later.items()}


def _with_value(holder: Any, keys: list[str], depth: int, value: object) -> Any:
    """A copy of `holder`, which the first `depth` keys lead to, with the value where the others lead."""
    if depth == len(keys):
        return value
    key: Any = keys[depth]
    if isinstance(holder, list) and key.isdecimal() and int(key) <= len(holder):
        at = int(key)
        return [*holder[:at], _with_value(next(iter(holder[at:]), None), keys, depth + 1, value), *holder[at + 1 :]]
    if not isinstance(holder, dict | None):
        kind = f"list of {len(holder)}" if isinstance(holder, list) else type(holder).__name__
        raise CommandError(f"-D cannot set {'.'.join(keys)}, because {'.'.join(keys[:depth])} is a {kind}")
    holder = holder or {}
    # YAML's keys can be numbers.
    key = int(key) if key.isdecimal() and int(key) in holder else key
    return holder | {key: _with_value(holder.get(key), keys, depth + 1, value)}


def defined(names: dict[str, Any], definitions: Iterable[tuple[list[str], object]]) -> dict[str, Any]:
    for keys, value in definitions:
        names = _with_value(names, keys, 0, value)
    return names


def combined(earlier: dict[str, Any], later: Mapping[str, Any], options: Namespace) -> dict[str, Any]:
    return _merged(earlier, later) if options.merge else {**earlier, **later}


def read(options: Namespace) -> dict[str, Any]:
    """Later names win."""
    names: dict[str, Any] = {"locale": options.locale} if options.locale else {}
    hints = hints_of(options)
    for name, path in options.data:
        names = combined(names, {name: data.read(path, hints)} if name else data.read_names(path, hints), options)
    if options.env:
        if "env" in names and not (options.merge and isinstance(names["env"], dict)):
            console.print_report("tympan: warning: --env replaces the name 'env' of the data")
        names = combined(names, {"env": {decoded(name): decoded(value) for name, value in os.environ.items()}}, options)
    return defined(names, options.define)
