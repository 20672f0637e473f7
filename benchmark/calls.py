"""The calls that applications make, with the finding and checking of files."""

import contextlib
import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jinja2

import tympan
from benchmark.data import articles
from benchmark.engines import Render, sources_of
from benchmark.measure import best_times, child_seconds, in_new_process
from benchmark.report import Findings, duration, ratio, require_same_tree, table

NAMES = {"name": "Marsh & Sons"}
FILES = {
    "page.html.tmpl": sources_of("one_line", "cheetah")["main"],
    "page.j2": sources_of("one_line", "jinja")["main"],
    "list.tmpl": "<div>\n#repeat 50\n#include 'page.html.tmpl'\n#end repeat\n</div>",
    "names.json": '{"name": "Marsh & Sons"}',
}
JINJA2_SCRIPT = """
import json, jinja2
environment = jinja2.Environment(loader=jinja2.FileSystemLoader("."), autoescape=True)
with open("names.json") as file:
    print(environment.get_template("page.j2").render(json.load(file)))
"""


class Row(NamedTuple):
    call: str
    ours: float
    baseline: str
    theirs: float


def _compare(call: str, ours: Render, baseline: str, theirs: Render, rounds: int) -> Row:
    renders = {"Tympan": ours, baseline: theirs}
    require_same_tree(call, {name: render() for name, render in renders.items()})
    times = best_times(renders, rounds)
    return Row(call, times["Tympan"], baseline, times[baseline])


def _library(rounds: int) -> Iterator[Row]:
    ours = tympan.Environment(autoescape=True)
    theirs = jinja2.Environment(loader=jinja2.FileSystemLoader("."), autoescape=True)
    yield _compare(
        "`get_template(name).render()`, one line",
        lambda: ours.get_template("page.html.tmpl").render(NAMES),
        "Jinja2",
        lambda: theirs.get_template("page.j2").render(NAMES),
        rounds,
    )
    context = articles()
    template, page = (
        ours.from_string(sources_of("articles", "kid")["main"], "kid"),
        ours.from_string("<a>$part</a>", "kid"),
    )
    render = partial(template.render, context)
    yield _compare("`stream`, articles in Kid", lambda: "".join(template.stream(context)), "`render`", render, rounds)
    inserted = best_times({"inserted": lambda: page.render(part=template.fragment(context)), "alone": render}, rounds)
    yield Row("`fragment`, inserted in a page", inserted["inserted"], "`render`", inserted["alone"])


def _cheetah_calls(is_drop_in: bool, rounds: int) -> dict[str, tuple[str, float]]:
    """Each call's text and time. A process can have only one of the two engines."""
    if is_drop_in:
        tympan.compat.install()
    template = importlib.import_module("Cheetah.Template").Template

    def fill(**source: str) -> str:
        return str(template(searchList=[{"name": "Marsh"}], **source))

    calls = {
        "Cheetah's `Template(source)`": partial(fill, source=FILES["page.html.tmpl"]),
        "Cheetah's `Template(file=)`": partial(fill, file="page.html.tmpl"),
        "The same with 50 includes": partial(fill, file="list.tmpl"),
    }
    return {name: (calls[name](), seconds) for name, seconds in best_times(calls, rounds).items()}


def _drop_in(rounds: int) -> Iterator[Row]:
    ours, theirs = (in_new_process(partial(_cheetah_calls, is_drop_in, rounds)) for is_drop_in in (True, False))
    for call, (text, seconds) in ours.items():
        require_same_tree(call, {"Tympan": text, "CT3": theirs[call][0]})
        yield Row(call, seconds, "CT3", theirs[call][1])


def _command(rounds: int) -> Row:
    commands = {
        "Tympan": [sys.executable, "-m", "tympan", "render", "page.html.tmpl", "-d", "names.json"],
        "Jinja2": [sys.executable, "-c", JINJA2_SCRIPT],
    }
    require_same_tree("the command", {name: subprocess.check_output(c, text=True) for name, c in commands.items()})
    ours, theirs = map(min, zip(*([child_seconds(c) for c in commands.values()] for _ in range(rounds)), strict=True))
    return Row("`tympan render`, as a process", ours, "a Jinja2 script", theirs)


def run(quick: bool) -> Findings:
    rounds = 2 if quick else 15
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        with contextlib.chdir(folder):
            rows = [*_library(rounds), *_drop_in(rounds), _command(rounds)]
    cells = [[r.call, duration(r.ours), r.baseline, duration(r.theirs), ratio(r.theirs / r.ours)] for r in rows]
    return Findings(table(["Call", "Tympan", "Beside", "Its time", "Speed over it"], cells))
