"""The entries that templates leave in a traceback."""

import itertools
import re
import sys
from collections.abc import Iterator
from types import TracebackType

from tympan._base.source import Source

SOURCE_KEY = "_tympan_source"
"""The global that marks a frame as a template's, and holds its Source."""
DROP_IN_KEY = "_tympan_is_drop_in"
"""The global that marks a template of a drop-in, which has no Environment and whose errors name their place."""


def _entries(error: BaseException) -> Iterator[tuple[TracebackType, Source | None]]:
    entry = error.__traceback__
    while entry is not None:
        source = entry.tb_frame.f_globals.get(SOURCE_KEY)
        is_template = isinstance(source, Source) and entry.tb_frame.f_code.co_filename.startswith(source.name)
        yield entry, source if is_template else None
        entry = entry.tb_next


def template_entries(error: BaseException) -> Iterator[tuple[TracebackType, Source]]:
    return ((entry, source) for entry, source in _entries(error) if source is not None)


def position_of(entry: TracebackType) -> tuple[int, int | None, int, int | None]:
    """The first and last line, and the first and last offset in UTF-8."""
    positions = itertools.islice(entry.tb_frame.f_code.co_positions(), max(entry.tb_lasti, 0) // 2, None)
    line, end_line, start, end = next(positions, (None, None, None, None))
    return line or entry.tb_lineno or 1, end_line, start or 0, end


def _renamed(entry: TracebackType, filename: str) -> TracebackType:
    """A like entry in another file. Only running code gives a frame."""
    import ast  # noqa: PLC0415 - slow to import, and seldom needed

    line, end_line, start, end = position_of(entry)
    tree = ast.parse("_tympan_frame()", mode="eval")
    for node in ast.walk(tree):
        vars(node).update(lineno=line, end_lineno=end_line or line, col_offset=start, end_col_offset=end or start)
    old = entry.tb_frame
    code = compile(tree, filename, "eval").replace(co_name=old.f_code.co_name)
    frame = eval(code, old.f_globals, {**old.f_locals, "_tympan_frame": sys._getframe})
    return TracebackType(entry.tb_next, frame, frame.f_lasti, line)


def show_lines(error: BaseException) -> None:
    """Let tracebacks show the templates' lines. Python finds them by name, so namesakes get a number."""
    import linecache  # noqa: PLC0415 - slow to import, and only a failure needs it

    texts: dict[str, str] = {}
    inner: TracebackType | None = None
    for found, source in reversed(list(_entries(error))):
        entry = found
        if source is not None:
            names = (f"{source.name} ({number})" if number > 1 else source.name for number in itertools.count(1))
            name = next(each for each in names if texts.setdefault(each, source.text) == source.text)
            linecache.cache[name] = (len(source.text), None, [f"{line}\n" for line in source.lines], name)
            if name != entry.tb_frame.f_code.co_filename:
                entry = _renamed(entry, name)
        if entry.tb_next is not inner:
            entry.tb_next = inner
        inner = entry
    BaseException.with_traceback(error, inner)


def shown_name(variable: str) -> str:
    """The template's name for a variable. Generated code has `_tympan_3_item` for `item`."""
    return re.sub(r"^_tympan_\d+_", "", variable)
