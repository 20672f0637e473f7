"""Measures the time of each template line, with the Python that it calls but without other templates' lines.

It is a trace function. While it is set, templates run as Python code whose lines are their own.
"""

import collections
import sys
import threading
from collections.abc import Callable, Iterator
from time import perf_counter_ns
from types import FrameType
from typing import Any, NamedTuple

from tympan import _native
from tympan._base.source import Source
from tympan._base.tracebacks import SOURCE_KEY

Line = tuple[Source, int]
Trace = Callable[[FrameType, str, Any], Any]

# Their time is that of the line that they stand on, whose count they would multiply.
_INNER_CODE = frozenset({"<dictcomp>", "<genexpr>", "<lambda>", "<listcomp>", "<setcomp>"})


class Cost(NamedTuple):
    nanoseconds: int
    runs: int
    source: Source
    line: int


class _Call:
    """A line, as reached through one chain of calling lines."""

    def __init__(self) -> None:
        self.nanoseconds = 0
        self.callees: collections.defaultdict[Line, _Call] = collections.defaultdict(_Call)


class _Thread(threading.local):
    def __init__(self, outside: _Call) -> None:
        self.running = outside
        self.since = 0


class Profiler:
    def __init__(self) -> None:
        self._outside = _Call()
        self._thread = _Thread(self._outside)
        self._traced_before = False
        self._sources: dict[tuple[str, str], Source] = {}
        self._entries: collections.Counter[tuple[Line, int]] = collections.Counter()

    def start(self) -> None:
        self._traced_before = _native.trace_lines(True)
        threading.settrace(self._enter)
        sys.settrace(self._enter)

    def stop(self) -> None:
        sys.settrace(None)
        threading.settrace(None)
        _native.trace_lines(self._traced_before)

    def _enter(self, frame: FrameType, _event: str, _argument: object) -> Trace | None:
        loaded = frame.f_globals.get(SOURCE_KEY)
        if loaded is None or frame.f_code.co_filename != loaded.name or frame.f_code.co_name in _INNER_CODE:
            return None
        # An application may compile one file many times.
        source = self._sources.setdefault((loaded.name, loaded.text), loaded)
        thread, entries = self._thread, self._entries
        caller = thread.running

        def step(frame: FrameType, event: str, _argument: object) -> Trace:
            thread.running.nanoseconds += perf_counter_ns() - thread.since
            if event == "line":
                line = source, frame.f_lineno
                thread.running = caller.callees[line]
                entries[line, frame.f_lasti] += 1
            elif event == "return":
                thread.running = caller
            thread.since = perf_counter_ns()
            return step

        return step

    def stacks(self) -> Iterator[tuple[tuple[Line, ...], int]]:
        """Each chain of lines, the outermost first, with the nanoseconds of its last."""
        pending: list[tuple[tuple[Line, ...], _Call]] = [((), self._outside)]
        while pending:
            chain, call = pending.pop()
            if chain:
                yield chain, call.nanoseconds
            pending += [((*chain, line), callee) for line, callee in list(call.callees.items())]

    def costs(self) -> list[Cost]:
        """The costliest first."""
        times: collections.Counter[Line] = collections.Counter()
        for chain, nanoseconds in self.stacks():
            times[chain[-1]] += nanoseconds
        # One pass may enter a line at several points, as a function does at its start and its end.
        counts: collections.Counter[Line] = collections.Counter()
        for (line, _), count in list(self._entries.items()):
            counts[line] = max(counts[line], count)
        return [Cost(nanoseconds, counts[line], *line) for line, nanoseconds in times.most_common()]
