"""Writing far more output than may be held in memory."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TextIO

import tympan
from benchmark.engines import DIALECTS, jinja2_template, label, sources_of
from benchmark.measure import extra_memory, in_new_process
from benchmark.report import Findings, WrongOutputError, megabytes, ratio, table

MEMORY_GOAL = 20_000_000
TEXT = "sensor & relay report no fault; " * 14
ENTRY_SIZE = len(f"<entry>{0:09} {TEXT}</entry>".replace("&", "&amp;"))


@dataclass
class Entries:
    """Lazy, but with the length that STL needs."""

    count: int

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[str]:
        return (f"{number:09} {TEXT}" for number in range(self.count))


@dataclass
class CountingFile:
    file: TextIO
    size: int = 0

    def write(self, text: str) -> None:
        self.size += self.file.write(text)


class Cost(NamedTuple):
    size: int
    seconds: float
    memory: int


def _writer(engine: str) -> Callable[[CountingFile, dict[str, Iterable[str]]], None]:
    if engine in DIALECTS:
        source = sources_of("streaming", engine.lower())["main"]
        return tympan.Environment(autoescape=True).from_string(source, engine.lower()).render_to
    template = jinja2_template(sources_of("streaming", "jinja"))

    def write(file: CountingFile, context: dict[str, Iterable[str]]) -> None:
        stream = template.stream(context)
        stream.enable_buffering(300)
        stream.dump(file)

    return write


def _cost(engine: str, count: int) -> Cost:
    write = _writer(engine)
    entries = Entries(count) if engine == "STL" else iter(Entries(count))
    with open(os.devnull, "w", encoding="utf-8") as null:
        frame, file = CountingFile(null), CountingFile(null)
        write(frame, {"entries": Entries(1)})
        start = time.process_time()
        memory = extra_memory(lambda: write(file, {"entries": entries}))
        seconds = time.process_time() - start
    if file.size != frame.size + (count - 1) * ENTRY_SIZE:
        raise WrongOutputError(f"streaming: {engine} wrote {file.size} characters for {count} entries")
    return Cost(file.size, seconds, memory)


def run(quick: bool) -> Findings:
    size = 50_000_000 if quick else 1_000_000_000
    costs = {e: in_new_process(partial(_cost, e, size // ENTRY_SIZE + 1)) for e in [*DIALECTS, "Jinja2"]}
    rows = [
        [label(engine), megabytes(cost.size), megabytes(cost.memory), ratio(costs["Jinja2"].seconds / cost.seconds)]
        for engine, cost in costs.items()
    ]
    goal = f"`render_to` writes {megabytes(size)} with under {MEMORY_GOAL / 1e6:g} MB of extra memory, in every dialect"
    return Findings(
        table(["Engine", "Written", "Extra memory", "Speed over Jinja2"], rows),
        {goal: all(costs[dialect].memory < MEMORY_GOAL for dialect in DIALECTS)},
    )
