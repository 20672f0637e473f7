"""Errors and warnings as data, and how a template silences a warning."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from tympan import _native
from tympan._base.errors import TemplateSyntaxError, location_of
from tympan._base.excerpt import Location
from tympan._base.source import Source

WARNINGS = {
    "builtin-name": False,
    "duplicate-fill": False,
    "foreign-syntax": False,
    "literal-path": False,
    "missing-file": False,
    "mistyped-directive": True,
    "text-as-code": True,
    "unknown-name": False,
    "unknown-option": False,
    "wrong-namespace": True,
}
"""The name of each warning, and whether loading a template gives it too. Users' files hold these names."""

_SILENCER = r"tympan: *ignore(-file)?(?:\[([^\]\n]*)\])?"


class Diagnostic(NamedTuple):
    location: Location
    """Its line is 0 if the whole file is meant."""
    message: str
    hint: str = ""
    name: str = ""
    """One of `WARNINGS`, or "" for an error."""

    @classmethod
    def of(cls, error: TemplateSyntaxError, name: str = "") -> Self:
        return cls(location_of(error), error.msg, error.hint, name)

    def __str__(self) -> str:
        message = f"warning: {self.message} [{self.name}]" if self.name else self.message
        return (
            self.location.report(message, self.hint) if self.location.line else f"{self.location.filename}: {message}"
        )


def unsilenced(diagnostics: Iterable[Diagnostic], source: Source) -> list[Diagnostic]:
    """Less the warnings that a `tympan: ignore` silences.

    It covers its own line, and the next too if it is a comment that fills its line.
    """
    silenced: set[tuple[int | None, str]] = set()
    for number, line in enumerate(source.lines if "tympan:" in source.text else (), 1):
        for found in re.finditer(_SILENCER, line):
            fills_line = not re.search(r"\w", line[: found.start()])
            lines = [None] if found[1] else [number, number + fills_line]
            names = re.findall(r"[\w-]+", found[2] or "") or WARNINGS
            silenced.update((each, name) for each in lines for name in names)
    return [each for each in diagnostics if silenced.isdisjoint([(None, each.name), (each.location.line, each.name)])]


def warnings_of(program: _native.Program) -> list[Diagnostic]:
    return [Diagnostic.of(*each) for each in program.warnings()]


def slips_in(program: _native.Program, source: Source) -> list[Diagnostic]:
    """The warnings that loading gives: those for slips that change what a template publishes."""
    slips = [each for each in warnings_of(program) if WARNINGS[each.name]]
    return slips and unsilenced(slips, source)
