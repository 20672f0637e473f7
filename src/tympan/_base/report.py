"""Says where in the templates an exception arose, from its ordinary traceback."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Mapping
from types import FrameType, TracebackType

from tympan import _native
from tympan._base.errors import TemplateError, TemplateSyntaxError, syntax_error
from tympan._base.excerpt import Place
from tympan._base.source import Source
from tympan._base.tracebacks import position_of, show_lines, template_entries

PLACES_KEY = "_tympan_errors_name_their_place"
"""The global that marks a template of a drop-in."""

_MOST_CALLERS = 10
_MOST_CANDIDATES = 2000


def _place(entry: TracebackType, source: Source) -> Place:
    line, end_line, start, end = position_of(entry)
    text = source.line(line)
    encoded = text.encode(errors="surrogatepass")

    def column(offset: int | None) -> int:
        return len(encoded[:offset].decode(errors="replace")) + 1

    return Place(source.name, line, column(start), column(end if end_line == line else None), text)


def _names_in(holder: object) -> Iterable[object]:
    return holder if isinstance(holder, Mapping) else dir(holder)


def _suggestion(name: str, holders: Iterable[object]) -> str:
    names = itertools.islice(itertools.chain.from_iterable(map(_names_in, holders)), _MOST_CANDIDATES)
    candidates = [n for n in names if isinstance(n, str) and n.isprintable() and not n.startswith("_")]
    nearest = _native.nearest(name, candidates) if name.isprintable() else ""
    return f"did you mean '{nearest}'?" if nearest else ""


def shown_name(variable: str) -> str:
    """The template's name for a variable. Generated code has `_tympan_3_item` for `item`."""
    return re.sub(r"^_tympan_\d+_", "", variable)


def _variables_of(frame: FrameType) -> dict[str, object]:
    return {shown_name(name): value for name, value in frame.f_locals.items()}


def _unbound_name(error: BaseException) -> str | None:
    """The variable that a template read before it had set it. Python names it in the message only."""
    if not isinstance(error, NameError):
        return None
    is_own = any(entry.tb_next is None for entry, _ in template_entries(error))
    found = re.match(r"cannot access (?:local|free) variable '(\w+)'", str(error)) if is_own else None
    return found[1] if found else None


def _lookup_hint(error: BaseException, name: str, holders: Iterable[object]) -> str:
    if error.args != (f"cannot find '{name}'",):
        return _suggestion(name, holders)
    *callers, frame = (entry.tb_frame for entry, _ in template_entries(error))
    if any(name in caller.f_locals for caller in callers):
        return f"'{name}' is a local of the caller: pass it as an argument, or set it as a global"
    return _suggestion(name, [_variables_of(frame), *holders])


def _name_hint(error: NameError, frame: FrameType, contexts: tuple[object, ...]) -> str:
    unbound = _unbound_name(error)
    if not (name := unbound or error.name):
        return ""
    if any(isinstance(context, Mapping) and name in context for context in contexts):
        return f"'{name}' is in the context, which a plain Python name cannot reach here"
    if unbound:
        return f"the template sets '{name}', but not on the way to this place"
    return _suggestion(name, [_variables_of(frame), *contexts, frame.f_globals, frame.f_builtins])


def _hint(error: BaseException, frame: FrameType, contexts: tuple[object, ...]) -> str:
    if searched := getattr(error, "_tympan_searched", None):
        return _lookup_hint(error, *searched)
    if isinstance(error, AttributeError) and error.name:
        if isinstance(error.obj, Mapping) and error.name in error.obj:
            return f"it is a key: write [{error.name!r}]"
        return _suggestion(error.name, [type(error.obj), getattr(error.obj, "__dict__", {})])
    return _name_hint(error, frame, contexts) if isinstance(error, NameError) else ""


def innermost_place(error: BaseException) -> Place | None:
    """Where the last template on an exception's way was."""
    entries = list(template_entries(error))
    return _place(*entries[-1]) if entries else None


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


def report(error: BaseException, *contexts: object) -> str | None:
    """The place, source line, hint and calling templates of an exception. None if it passed no template."""
    entries = list(template_entries(error))
    if isinstance(error, TemplateSyntaxError):
        lines = [str(error)]
    elif entries:
        entry, source = entries.pop()
        hint = ""
        # Looking for near names runs the data's own code.
        with contextlib.suppress(Exception):
            hint = _hint(error, entry.tb_frame, contexts)
        lines = [_place(entry, source).report(describe(error), hint)]
    else:
        return None
    lines += [f"  called from {_place(*each)}" for each in entries[::-1][:_MOST_CALLERS]]
    if len(entries) > _MOST_CALLERS:
        lines.append(f"  and {len(entries) - _MOST_CALLERS} more")
    return "\n".join(lines)


class _Note(str):
    """A report that is attached to its exception."""

    __slots__ = ()

    def __reduce__(self) -> tuple[object, ...]:
        return str, (str.__str__(self),)


def note_of(error: BaseException) -> str | None:
    """The report that `annotate` attached, which has the better hint, or else a new one."""
    return next((n for n in getattr(error, "__notes__", ()) if isinstance(n, _Note)), None) or report(error)


def annotate(error: BaseException, *contexts: object) -> None:
    """Attach the report to an exception that leaves a render, and let tracebacks show the templates' lines."""
    if not isinstance(error, Exception) or isinstance(error, MemoryError):
        return
    # The exception matters more than its note, and some refuse new attributes.
    with contextlib.suppress(Exception):
        show_lines(error)
        if isinstance(error, TemplateError):
            for entry, source in template_entries(error):
                if PLACES_KEY in entry.tb_frame.f_globals:
                    error._tympan_place = str(_place(entry, source))
        text = None if isinstance(error, TemplateSyntaxError) else report(error, *contexts)
        if text is not None:
            others = [note for note in getattr(error, "__notes__", ()) if not isinstance(note, _Note)]
            error.__notes__ = [*others, _Note(text)]


class Reporting:
    """Annotates what a render raises, where native code does not. `contextlib` would fail on a frozen exception."""

    def __init__(self, *contexts: object) -> None:
        self._contexts = contexts

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None:
            annotate(error, *self._contexts)


def as_load_error(error: Exception, source: Source) -> TemplateSyntaxError:
    """An exception from code that runs when `source` is loaded, as a fault of that template."""
    places = [_place(entry, owner) for entry, owner in template_entries(error) if owner is source]
    return syntax_error(describe(error), places[-1] if places else Place(source.name, 1, 1, 1, ""))
