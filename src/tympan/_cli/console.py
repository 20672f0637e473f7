"""What the command says about a failure, and how that looks on a terminal."""

import contextlib
import os
import re
import sys
from typing import TextIO

from tympan._base.diagnostics import Diagnostic
from tympan._base.errors import TemplateError, TemplateSyntaxError
from tympan._base.excerpt import Location
from tympan._base.report import describe, innermost_location, report_on

_BOLD, _RED, _YELLOW, _CYAN = "1", "1;31", "1;33", "36"
_STYLES = (
    (r"^\S.*?:\d+(?::\d+)?:(?= )|^tympan:", _BOLD),
    (r"(?<= )warning:(?= )", _YELLOW),
    (r"(?<=  \| ) *\^+$", _RED),
    (r"^  hint:", _CYAN),
)


class CommandError(Exception):
    """A fault in the command's arguments or files, whose message says all that the user needs."""


class ReaderGoneError(CommandError):
    """The output's reader has stopped, as `head` does. That needs no message."""


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def short_path(path: str) -> str:
    """The path from the working directory, if that is shorter."""
    with contextlib.suppress(OSError, ValueError):
        if os.path.isabs(path):
            return min(path, os.path.relpath(path), key=len)
    return path


def _short(location: Location) -> Location:
    return location._replace(filename=short_path(location.filename))


def shortened(diagnostic: Diagnostic) -> Diagnostic:
    return diagnostic._replace(location=_short(diagnostic.location))


def message_of(error: BaseException) -> str:
    """An error that has no place in a template, in words."""
    if isinstance(error, CommandError | TemplateError):
        return str(error)
    if isinstance(error, OSError) and isinstance(error.filename, str):
        return f"{short_path(error.filename)}: {error.strerror}"
    return describe(error)


def file_at_fault(error: BaseException) -> str | None:
    """The template whose place starts the error's report, if it has one."""
    if isinstance(error, TemplateSyntaxError):
        return error.filename
    location = None if isinstance(error, CommandError) else innermost_location(error)
    return location.filename if location else None


def report_of(error: BaseException, subject: str = "tympan") -> str:
    """The error's place, source line and hint, or else its message after `subject`."""
    report = None if isinstance(error, CommandError) else report_on(error)
    if report is None:
        return f"{subject}: {message_of(error)}"
    return str(report._replace(location=_short(report.location), callers=list(map(_short, report.callers))))


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def has_colour(stream: TextIO | None) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def styled(report: str, stream: TextIO | None) -> str:
    """A report as `stream` should get it. It may quote data, whose control characters must not drive the terminal."""
    report = re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", report)
    if has_colour(stream):
        for pattern, style in _STYLES:
            report = re.sub(pattern, f"\x1b[{style}m\\g<0>\x1b[0m", report, flags=re.MULTILINE)
    return report


def print_report(report: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(styled(report, sys.stderr), file=sys.stderr, flush=True)
