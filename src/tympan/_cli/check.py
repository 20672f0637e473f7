"""`tympan check`: finds the faults of a project's templates without running their code."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tympan import _dialects
from tympan._analysis.faults import errors_as_page
from tympan._analysis.inspection import Inspection
from tympan._base.diagnostics import Diagnostic
from tympan._base.errors import TemplateSyntaxError
from tympan._base.excerpt import Location
from tympan._base.source import XML_DECLARATION, read_file
from tympan._cli import console, destination
from tympan._cli.console import CommandError, plural, shortened
from tympan._cli.inputs import display_name
from tympan._cli.job import dialect_of, read_source
from tympan._tools.checker import File, templates_in
from tympan._tools.galaxy.tool import is_tool
from tympan._tools.project import Projects


def _as_json(finding: Diagnostic) -> dict[str, object]:
    location = finding.location
    return {
        "file": location.filename,
        "line": location.line or None,
        "column": location.column or None,
        "end_column": location.end_column or None,
        "severity": "warning" if finding.name else "error",
        "name": finding.name or None,
        "message": finding.message,
        "hint": finding.hint or None,
    }


def _as_annotation(finding: Diagnostic) -> str:
    """A workflow command of GitHub Actions."""

    def escaped(value: object, signs: str) -> str:
        return str(value).translate({ord(sign): f"%{ord(sign):02X}" for sign in signs})

    location = finding.location
    fields = {
        "file": location.filename,
        "line": location.line,
        "col": location.column,
        "endColumn": location.end_column,
    }
    shown = (f"{key}=" + escaped(value, "%\r\n:,") for key, value in {**fields, "title": finding.name}.items() if value)
    message = escaped(finding.message + (f"\nhint: {finding.hint}" if finding.hint else ""), "%\r\n")
    return console.styled(f"::{'warning' if finding.name else 'error'} {','.join(shown)}::{message}", None)


def _failure(path: str, error: Exception) -> Diagnostic:
    if isinstance(error, TemplateSyntaxError):
        return Diagnostic.of(error)
    message = getattr(error, "strerror", None) or console.message_of(error)
    return Diagnostic(Location(display_name(path), 0, 0, 0, ""), message)


def _find(paths: Iterable[str], dialect: str | None, projects: Projects, unreadable: list[OSError]) -> Iterator[File]:
    """`dialect` is for the files that are named outright."""
    for path in paths:
        if os.path.isdir(path):
            found = templates_in(path, projects, unreadable)
            yield from (File(each, projects.options_for(each), path) for each in found)
        elif is_tool(path, "macros"):
            # Macros mean something only in the tools beside them.
            beside = (os.path.join(os.path.dirname(path), name) for name in os.listdir(os.path.dirname(path) or "."))
            yield from _find(sorted(filter(is_tool, beside)), dialect, projects, unreadable)
        else:
            options = projects.options_for(path)
            yield File(path, options._replace(dialect=dialect or options.dialect), os.curdir)


class _Result(NamedTuple):
    faults: list[Diagnostic]
    named: Sequence[File] = ()
    faults_as_page: Sequence[Diagnostic] = ()
    """These count unless another template names this one."""


def _check(file: File, projects: Projects) -> _Result:
    try:
        if file.path != "-":
            # A missing file is reported as that, whatever its suffix.
            os.stat(file.path)
        if file.options.dialect in (None, "cheetah") and is_tool(file.path):
            return _Result(file.check_tool(read_file(file.path, XML_DECLARATION)))
        dialect = dialect_of(file.path, file.options.dialect)
        template = Inspection.of(read_source(file.path, dialect), dialect, file.loader())
        faults = file.check(template)
        as_page = errors_as_page(template) if all(each.name for each in faults) else []
        return _Result(faults, list(file.named_by(template, projects)), as_page)
    except Exception as error:
        return _Result([_failure(file.path, error)])


def _check_all(files: list[File], projects: Projects) -> tuple[list[Diagnostic], int]:
    """The faults of these files and of those that they name, and how many files that makes."""
    results: dict[str, _Result] = {}
    for file in files:
        if (path := os.path.realpath(file.path)) not in results:
            results[path] = _check(file, projects)
            files += results[path].named
    parts = {os.path.realpath(file.path) for result in results.values() for file in result.named}
    found = [[*result.faults, *(() if path in parts else result.faults_as_page)] for path, result in results.items()]
    # Tools share their macros.
    return list(dict.fromkeys(shortened(each) for faults in found for each in faults)), len(results)


def run(options: Namespace) -> int:
    projects = Projects(vars(options) | {"dialect": None})
    unreadable: list[OSError] = []
    pending = list(_find(options.paths, options.dialect, projects, unreadable))
    if not pending and not unreadable and all(map(os.path.isdir, options.paths)):
        raise CommandError(
            f"no file in {', '.join(options.paths)} ends in {' '.join(_dialects.SUFFIXES)}; "
            "for other files, give their dialect in tympan.toml"
        )
    findings, count = _check_all(pending, projects)
    findings[:0] = [_failure(error.filename, error) for error in unreadable]

    errors = sum(not finding.name for finding in findings)
    output = destination.standard_output()
    if options.format == "json":
        output.write(json.dumps(list(map(_as_json, findings)), indent=2) + "\n")
    else:
        for finding in findings:
            text = _as_annotation(finding) if options.format == "github" else console.styled(str(finding), sys.stdout)
            output.write(text + "\n")
        counts = f"{plural(errors, 'error')}, {plural(len(findings) - errors, 'warning')}"
        console.print_report(f"tympan: checked {plural(count, 'template')}: {counts}")
    return int(bool(findings if options.strict else errors))
