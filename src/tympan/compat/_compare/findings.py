"""What the comparison has found, and how that is shown."""

import contextlib
import dataclasses
import itertools
import operator
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from tympan._base.report import describe, report_on

_MOST_TEMPLATES = 1000
_MOST_LINES = 3
_WIDTH = 100


class NotComparable(BaseException):
    """Its text is the reason. No template's `#except Exception` catches it."""


class Outcome(NamedTuple):
    value: Any
    error: BaseException | None
    seconds: float

    @classmethod
    def of(cls, work: Callable[[], object]) -> Self:
        started = time.perf_counter()
        try:
            return cls(work(), None, time.perf_counter() - started)
        except (Exception, NotComparable) as error:
            return cls(None, error, time.perf_counter() - started)

    def result(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.value

    def agrees_with(self, other: Self) -> bool:
        """Two errors agree if their classes have one name, since each engine has its own `NotFound`."""
        if self.error and other.error:
            return type(self.error).__name__ in [each.__name__ for each in type(other.error).__mro__]
        return not self.error and not other.error and isinstance(other.value, str) and self.value == other.value


def _alike(old: Sequence[str], new: Sequence[str]) -> int:
    """How many items at the start are the same."""
    return sum(itertools.takewhile(bool, map(operator.eq, old, new)))


def _excerpts(theirs: str, ours: str) -> list[str]:
    """The first few lines that differ, each from shortly before its first difference."""
    old, new = theirs.splitlines(keepends=True), ours.splitlines(keepends=True)
    first = _alike(old, new)
    common_end = _alike(old[first:][::-1], new[first:][::-1])
    old, new = old[first : len(old) - common_end], new[first : len(new) - common_end]
    column = _alike(old[0], new[0]) if old and new else 0
    lines = [f"  at line {first + 1}, column {column + 1} of the output"]
    for engine, text in [("CT3", old), ("Tympan", new)]:
        starts = [max(column - _WIDTH // 3, 0), *[0] * (_MOST_LINES - 1)]
        shown = [
            "..." * bool(at) + repr(line[at : at + _WIDTH]) + "..." * (len(line) > at + _WIDTH)
            for at, line in zip(starts, text, strict=False)
        ]
        lines += [f"  {engine:7}| {each}" for each in shown or ["(no such line)"]]
    return lines


def _difference(theirs: Outcome, ours: Outcome) -> list[str]:
    if isinstance(theirs.value, str) and isinstance(ours.value, str):
        return _excerpts(theirs.value, ours.value)
    lines = []
    for engine, (value, error, _) in [("CT3", theirs), ("Tympan", ours)]:
        text = f"gives {value!r:.{_WIDTH}}" if error is None else f"fails: {report_on(error) or describe(error)}"
        lines += [f"  {engine:7}| {line}" for line in text.splitlines()]
    return lines


@dataclasses.dataclass
class _Row:
    same: int = 0
    different: int = 0
    skipped: int = 0
    their_seconds: float = 0
    our_seconds: float = 0

    def line(self, name: str) -> str:
        times = (f"{seconds * 1000:10.2f}" for seconds in (self.their_seconds, self.our_seconds))
        return f"{self.same:6}{self.different:8}{self.skipped:9}{''.join(times)}  {name}"


class Findings:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._rows: dict[str, _Row] = {}
        self._lock = threading.RLock()

    def _row(self, name: str) -> _Row:
        has_room = name in self._rows or len(self._rows) < _MOST_TEMPLATES
        return self._rows.setdefault(name if has_room else "all others", _Row())

    def add_compile_time(self, name: str, seconds: float) -> None:
        with self._lock:
            self._row(name).their_seconds += seconds

    def add(self, name: str, theirs: Outcome, ours: Outcome, compile_seconds: float) -> None:
        """A template's first difference is shown at once, because a server may never exit."""
        reason = ours.error if isinstance(ours.error, NotComparable) else None
        with self._lock:
            row = self._row(name)
            if reason or not (theirs.error or isinstance(theirs.value, str)):
                row.skipped += 1
                if row.skipped == 1:
                    _say(f"{name} is not compared: {reason or 'it returns no text'}")
                return
            row.their_seconds += theirs.seconds
            row.our_seconds += ours.seconds + compile_seconds
            if theirs.agrees_with(ours):
                row.same += 1
                return
            row.different += 1
            if row.different == 1:
                _say(f"{name} differs", *_difference(theirs, ours))

    def summarize(self, *, if_any: bool) -> None:
        with self._lock:
            rows = {name: row for name, row in self._rows.items() if row.same or row.different or row.skipped}
        if not rows:
            if not if_any:
                _say("this process filled no Cheetah template")
            return
        compared = [dataclasses.astuple(row) for row in rows.values() if row.same or row.different]
        total = _Row(*map(sum, zip(*compared, strict=True)))
        total.skipped = sum(row.skipped for row in rows.values())
        _say(
            f"{total.same} of {total.same + total.different} results are the same",
            f"{'same':>6}{'differ':>8}{'skipped':>9}{'CT3 ms':>10}{'Tympan ms':>10}  template",
            *(row.line(name) for name, row in sorted(rows.items())),
            total.line("in all"),
        )


def _say(first: str, *others: str) -> None:
    """The program may have replaced `sys.stderr`, or closed it."""
    with contextlib.suppress(OSError, ValueError):
        if sys.__stderr__ is not None:
            print("\n".join([f"tympan compare: {first}", *others]), file=sys.__stderr__, flush=True)
