"""`tympan check`: compiles templates without running their code."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from tympan import _dialects
from tympan._analysis.inspection import Inspection
from tympan._base.errors import TemplateSyntaxError, place_of
from tympan._cli import console, destination
from tympan._cli.console import CommandError, plural
from tympan._cli.inputs import display_name
from tympan._cli.job import dialect_of, read_source
from tympan._tools.project import FileOptions, Projects


class _Finding(NamedTuple):
    path: str
    severity: Literal["error", "warning"]
    error: Exception

    def as_text(self) -> str:
        if not isinstance(self.error, TemplateSyntaxError):
            return f"{self.path}: {self._message()}"
        label = "warning: " if self.severity == "warning" else ""
        return place_of(self.error)._replace(filename=self.path).report(label + self.error.msg, self.error.hint)

    def as_json(self) -> dict[str, object]:
        return {
            "file": self.path,
            "line": getattr(self.error, "lineno", None),
            "column": getattr(self.error, "offset", None),
            "end_column": getattr(self.error, "end_offset", None),
            "severity": self.severity,
            "message": self._message(),
            "hint": getattr(self.error, "hint", None) or None,
        }

    def _message(self) -> str:
        if isinstance(self.error, TemplateSyntaxError):
            return self.error.msg
        return getattr(self.error, "strerror", None) or console.message_of(self.error)


def _is_foreign(folder: str) -> bool:
    """Hidden folders and installed packages hold other people's templates."""
    name = os.path.basename(folder)
    return name.startswith(".") or name == "node_modules" or os.path.exists(os.path.join(folder, "pyvenv.cfg"))


def _templates_in(root: str, unreadable: list[OSError]) -> Iterator[str]:
    for folder, subfolders, names in os.walk(root, onerror=unreadable.append):
        subfolders[:] = sorted(name for name in subfolders if not _is_foreign(os.path.join(folder, name)))
        for name in sorted(names):
            if _dialects.has_suffix(name) and not name.startswith("."):
                yield os.path.join(folder, name).removeprefix(os.curdir + os.sep)


def _find(paths: Iterable[str], dialect: str | None, unreadable: list[OSError]) -> dict[str, str | None]:
    """Each file, with the dialect that was chosen for it. In a folder, the suffix always decides."""
    files: dict[str, str | None] = {}
    for path in paths:
        files.update(dict.fromkeys(_templates_in(path, unreadable)) if os.path.isdir(path) else {path: dialect})
    return files


def _check(path: str, options: FileOptions) -> list[_Finding]:
    name = display_name(path)
    try:
        if path != "-":
            # A missing file is reported as that, whatever its suffix.
            os.stat(path)
        dialect = dialect_of(path, options.dialect)
        warnings = Inspection.of(read_source(path, dialect), dialect, options.loader()).warnings
    except Exception as error:
        return [_Finding(name, "error", error)]
    return [_Finding(name, "warning", warning) for warning in warnings]


def run(options: Namespace) -> int:
    projects = Projects(vars(options) | {"dialect": None})
    unreadable: list[OSError] = []
    files = _find(options.paths, options.dialect, unreadable)
    if not files and not unreadable:
        raise CommandError(f"no file in {', '.join(options.paths)} ends in {' '.join(_dialects.SUFFIXES)}")
    findings = [_Finding(error.filename, "error", error) for error in unreadable]
    for path, dialect in files.items():
        own = projects.options_for(path)
        findings += _check(path, own._replace(dialect=dialect or own.dialect))

    errors = sum(finding.severity == "error" for finding in findings)
    output = destination.standard_output()
    if options.format == "json":
        output.write(json.dumps([finding.as_json() for finding in findings], indent=2) + "\n")
    else:
        for finding in findings:
            output.write(console.styled(finding.as_text(), sys.stdout) + "\n")
        counts = f"{plural(errors, 'error')}, {plural(len(findings) - errors, 'warning')}"
        console.print_report(f"tympan: checked {plural(len(files), 'template')}: {counts}")
    return int(bool(findings if options.strict else errors))
