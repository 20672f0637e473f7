"""How time and memory grow with the template and with the data."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import cycle, pairwise

import tympan
from benchmark.engines import DIALECTS, NAMESPACES, Context, Render, sources_of
from benchmark.measure import best_times, extra_memory, in_new_process
from benchmark.report import Findings, duration, megabytes, ratio, require_same_tree, table

FACTORS = (1, 10, 100)
SECTIONS, ROWS = 20, 2000
# Linear growth is 10 and quadratic growth is 100. The margin is for caches and page faults.
GROWTH_GOAL = 20


@dataclass
class Row:
    number: int
    text: str
    shown: bool


def _source(dialect: str, sections: int, new_scopes: bool = False) -> str:
    # Plans take neither expression, so CPython's compiler is measured too.
    tags = "$tags" if dialect == "cheetah" else "tags"
    expression = f"len({{tag for tag in {tags}}})" if new_scopes else f"len({{*{tags}}})"
    section = sources_of("scaling", dialect)["section"].replace("EXPRESSION", expression)
    section = section.replace("VARIABLE", "rowNUMBER" if new_scopes else "row")
    body = "\n".join(section.replace("NUMBER", str(number)) for number in range(sections))
    return f"<div {NAMESPACES.get(dialect, '')}>\n{body}\n</div>"


def _context(rows: int) -> Context:
    text = "The gauge at the north quay read a little above the mean for the season & the hour, on day {}."
    return {
        "title": "Tides",
        "rows": [Row(number, text.format(number), number % 10 > 0) for number in range(rows)],
        "tags": ["sea", "port", "sea"],
        "tag_count": 2,
    }


def _compile(source: str, dialect: str) -> tympan.Template:
    return tympan.Environment(autoescape=True).from_string(source, dialect)


def _growing_template(dialect: str, factor: int, new_scopes: bool = False) -> Render:
    source, context = _source(dialect, SECTIONS * factor, new_scopes), _context(3)
    return lambda: _compile(source, dialect).render(context)


def _growing_data(dialect: str, factor: int) -> Render:
    template = _compile(_source(dialect, 1), dialect)
    # Every size goes through as many rows in all. Otherwise only the small ones would find theirs in the cache.
    contexts = cycle([_context(ROWS * factor) for _ in range(max(FACTORS) // factor)])
    return lambda: template.render(next(contexts))


JOBS: dict[str, Callable[[str, int], Render]] = {
    "data": _growing_data,
    "template": _growing_template,
    "scopes": partial(_growing_template, new_scopes=True),
}


def _memory(growing: str, dialect: str, factor: int) -> int:
    # What is imported or set up once is no part of the growth.
    _compile(_source(dialect, 1), dialect).render(_context(3))
    return extra_memory(JOBS[growing](dialect, factor))


def _steps(costs: list[float]) -> list[float]:
    return [larger / smaller if smaller else math.inf for smaller, larger in pairwise(costs)]


def run(quick: bool) -> Findings:
    rows, goals = [], {}
    for growing, job in JOBS.items():
        require_same_tree(f"scaling the {growing}", {dialect: job(dialect.lower(), 1)() for dialect in DIALECTS})
        steps = []
        for dialect in DIALECTS:
            jobs = {factor: job(dialect.lower(), factor) for factor in FACTORS}
            times = list(best_times(jobs, rounds=1 if quick else 8).values())
            sizes: list[float] = [in_new_process(partial(_memory, growing, dialect.lower(), f)) for f in FACTORS]
            # The smallest job fits partly into gaps in the heap, so its memory reads too low.
            steps += _steps(times) + _steps(sizes[1:])
            time_cells = [duration(times[0]), *map(ratio, _steps(times))]
            rows.append([f"{dialect}, {growing}", *time_cells, megabytes(sizes[0]), *map(ratio, _steps(sizes))])
        goal = f"Time and memory grow linearly with the {growing}: ten times the size costs at most {GROWTH_GOAL}x"
        goals[goal] = max(steps) <= GROWTH_GOAL
    heads = [f"{larger}x over {smaller}x" for smaller, larger in pairwise(FACTORS)]
    return Findings(table(["What grows", "Time at 1x", *heads, "Memory at 1x", *heads], rows), goals)
