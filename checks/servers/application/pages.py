"""What both applications serve. A path is /KIND/SUFFIX/NUMBER, and each row of its page holds that number."""

import ctypes
import gc
import json
import os
import resource
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tympan

FOLDER = Path(__file__).parent / "templates"
OPTIONS: dict[str, Any] = {"autoescape": True, "output": "html"}
STREAMED = {"stream", "cut", "cancel"}
# For each kind: how many rows it has, and which of them fails.
ROWS = {"page": (4, None), "compile": (2, None), "fail": (4, 2), "stream": (30, None), "cut": (30, 29)}
WORDS = ["tea & cake", "café", "茶 & 菓子", "🍰"]

open_renders: set[int] = set()
malloc_trim = ctypes.CDLL(None).malloc_trim


class RefusalError(Exception):
    """The templates that can catch this write its message."""


class RowError(Exception):
    """No template catches this."""


def text_of(number: int, index: int) -> str:
    return f"{number}.{index} {WORDS[(number + index) % (number % len(WORDS) + 1)]}"


class Row:
    """Where it sleeps, another thread or greenlet renders."""

    def __init__(self, number: int, index: int, fails: bool) -> None:
        self._number, self._index, self._fails = number, index, fails

    @property
    def text(self) -> str:
        if self._index == 1:
            time.sleep(0)
        if self._fails:
            raise RowError(self._number)
        return text_of(self._number, self._index)

    @property
    def text_or_refusal(self) -> str:
        if self._index == 3:
            raise RefusalError(self.text)
        return self.text

    @property
    def refusal_class(self) -> type[Exception]:
        time.sleep(0)
        return RefusalError


class Rows:
    """They come one at a time, from a generator that is closed when the render ends."""

    def __init__(self, kind: str, number: int) -> None:
        self._count, self._failing = ROWS.get(kind, (10**9, None))
        self._number = number

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        open_renders.add(self._number)
        try:
            for index in range(self._count):
                if index > 30:
                    # An endless page would otherwise fill the socket's buffers before its reader has left.
                    time.sleep(0.003)
                yield Row(self._number, index, index == self._failing)
        finally:
            open_renders.remove(self._number)


def compile_and_render(environment: tympan.Environment, suffix: str, number: int) -> str:
    dialect = {"tmpl": "cheetah", "ct": "curtain"}.get(suffix, suffix)
    source = (FOLDER / f"page.{suffix}").read_text()
    return environment.from_string(source, dialect, f"page{number}").render(rows=Rows("compile", number))


def report(error: RowError) -> str:
    """The first line of Tympan's note, which names the place."""
    return error.__notes__[0].strip().splitlines()[0].rpartition("/")[2]


def status() -> str:
    gc.collect()
    # Otherwise glibc keeps the pages that have been freed.
    malloc_trim(0)
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    return json.dumps({"process": os.getpid(), "resident": resident, "open": len(open_renders), "copy": id(tympan)})
