"""Says where in the templates an exception arose, from its ordinary traceback."""

import contextlib
import re
from collections.abc import Iterator
from types import TracebackType
from typing import NamedTuple

from tympan._base.errors import TemplateError, TemplateSyntaxError, location_of, syntax_error
from tympan._base.excerpt import Location
from tympan._base.source import Source
from tympan._base.spelling import Spelling
from tympan._base.tracebacks import DROP_IN_KEY, position_of, show_lines, template_entries

_MOST_CALLERS = 10


def location_of_entry(entry: TracebackType, source: Source) -> Location:
    line, end_line, start, end = position_of(entry)
    text = source.line(line)
    encoded = text.encode(errors="surrogatepass")

    def column(offset: int | None) -> int:
        return len(encoded[:offset].decode(errors="replace")) + 1

    return Location(source.name, line, column(start), column(end if end_line == line else None), text)


def _unbound_name(error: BaseException) -> str | None:
    """The variable that a template read before it had set it."""
    own = next((each for each in template_entries(error) if each[0].tb_next is None), None)
    if own is None or not isinstance(error, NameError):
        return None
    if not isinstance(error, UnboundLocalError):
        # A plan's frame has no code of its own to ask.
        is_free = error.name in own[0].tb_frame.f_code.co_freevars or hasattr(error, "_tympan_unbound")
        return error.name if is_free else None
    # Python gives this error no name, but its place is that of the variable.
    location = location_of_entry(*own)
    found = re.fullmatch(r"\$?\{?(\w+)\}?", location.text[location.column - 1 : location.end_column - 1])
    return found[1] if found else None


def innermost_location(error: BaseException) -> Location | None:
    """Where the last template on an exception's way was."""
    entries = list(template_entries(error))
    return location_of_entry(*entries[-1]) if entries else None


def describe(error: BaseException) -> str:
    """The exception on one line, with its type."""
    if isinstance(error, TemplateSyntaxError):
        return error.msg
    if isinstance(error, TemplateError) and error._tympan_place:
        return f"{type(error).__name__}: {error._message()}"
    try:
        message = f"name '{name}' is not defined" if (name := _unbound_name(error)) else str(error)
    except Exception:
        message = ""
    return f"{type(error).__name__}: {message}" if message else type(error).__name__


class Report(NamedTuple):
    location: Location
    message: str
    hint: str
    callers: list[Location]
    """The innermost first."""

    def __str__(self) -> str:
        return "\n".join([self.location.report(self.message, self.hint), *self.calling_lines()])

    def calling_lines(self) -> Iterator[str]:
        for each in self.callers[:_MOST_CALLERS]:
            yield f"  called from {each}"
        if len(self.callers) > _MOST_CALLERS:
            yield f"  and {len(self.callers) - _MOST_CALLERS} more"


def _new_report(error: BaseException, *contexts: object) -> Report | None:
    entries = list(template_entries(error))
    locations = [location_of_entry(*each) for each in reversed(entries)]
    if isinstance(error, TemplateSyntaxError):
        return Report(location_of(error), error.msg, error.hint, locations)
    if not entries:
        return None
    hint = ""
    # Looking for near names runs the data's own code.
    with contextlib.suppress(Exception):
        from tympan._base.hints import Hints  # noqa: PLC0415 - sound templates never need it

        hint = Hints(entries[-1][0].tb_frame, locations[0], contexts).for_error(error, _unbound_name(error))
    return Report(locations[0], describe(error), hint, locations[1:])


class _Note(str):  # noqa: SLOT000 - a subclass of `str` can have no slots that hold anything
    """The text of a report that is attached to its exception."""

    report: Report

    def __reduce__(self) -> tuple[object, ...]:
        return str, (str.__str__(self),)


def report_on(error: BaseException) -> Report | None:
    """The report that `annotate` attached, which has the better hint, or else a new one. None if no template failed."""
    notes = () if isinstance(error, TemplateSyntaxError) else getattr(error, "__notes__", ())
    return next((note.report for note in notes if isinstance(note, _Note)), None) or _new_report(error)


def annotate(error: BaseException, *contexts: object) -> None:
    """Attach the report to an exception that leaves a render, and let tracebacks show the templates' lines."""
    if not isinstance(error, Exception) or isinstance(error, MemoryError):
        return
    # The exception matters more than its note, and some refuse new attributes.
    with contextlib.suppress(Exception):
        show_lines(error)
        if isinstance(error, TemplateError):
            for entry, source in template_entries(error):
                if DROP_IN_KEY in entry.tb_frame.f_globals:
                    error._tympan_place = str(location_of_entry(entry, source))
        if (report := _new_report(error, *contexts)) is None:
            return
        # A syntax error's own text has the rest of the report.
        if note := _Note("\n".join(report.calling_lines()) if isinstance(error, TemplateSyntaxError) else report):
            note.report = report
            error.__notes__ = [*(each for each in getattr(error, "__notes__", ()) if not isinstance(each, _Note)), note]


class Reporting:
    """Annotates what a render raises, where native code does not. `contextlib` would fail on a frozen exception."""

    def __init__(self, *contexts: object) -> None:
        self._contexts = contexts

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None:
            annotate(error, *self._contexts)


class Hinting:
    """Gives a better hint to this template's syntax error, if there is one."""

    def __init__(self, spelling: Spelling, filename: str) -> None:
        self._spelling = spelling
        self._filename = filename

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, TemplateSyntaxError) and error.filename == self._filename and error.__cause__ is None:
            from tympan._base import habits  # noqa: PLC0415 - sound templates never need it

            error.hint = habits.syntax_hint(location_of(error), self._spelling, error.hint)
            error.args = (*error.args[:-1], error.hint)


def as_load_error(error: Exception, source: Source) -> TemplateSyntaxError:
    """An exception from code that runs when `source` is loaded, as a fault of that template."""
    locations = [location_of_entry(entry, owner) for entry, owner in template_entries(error) if owner is source]
    return syntax_error(describe(error), locations[-1] if locations else Location(source.name, 1, 1, 1, ""))
