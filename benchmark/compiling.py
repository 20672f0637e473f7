"""Compiling and first rendering the Cheetah templates that WeeWX and Cobbler ship."""

import builtins
import contextlib
import math
import re
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

from Cheetah.Template import Template  # type: ignore[import-untyped]

import tympan
from benchmark.applications import FOLDER, RELEASES, install
from benchmark.engines import Context
from benchmark.report import Findings, WrongOutputError, duration, ratio, table

SPEED_GOAL = 8
PATTERNS = {
    "WeeWX": ["weewx_data/**/*.tmpl", "weewx_data/**/*.inc"],
    "Cobbler": [
        "etc/cobbler/**/*.template",
        *(f"var/lib/cobbler/{f}/**/*" for f in ("templates", "snippets", "scripts")),
    ],
}


class Anything(str):
    """Stands in for an application's data: whatever a template does to it gives it back."""

    __slots__ = ()

    def _itself(self, /, *_: Any, **__: Any) -> Any:
        return self

    __call__ = __getitem__ = __setitem__ = __neg__ = __abs__ = __round__ = _itself
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __floordiv__ = __mod__ = _itself
    __lt__ = __le__ = __gt__ = __ge__ = _itself

    def __getattribute__(self, name: str) -> object:
        return super().__getattribute__(name) if str.startswith(name, "__") else self

    def __iter__(self) -> Iterator[Self]:
        return iter((self, self))

    def __contains__(self, _: object) -> bool:
        return True

    def __len__(self) -> int:
        return 2

    def __index__(self) -> int:
        return 1


class Case(NamedTuple):
    path: Path
    source: str
    context: Context


class UncachedTemplate(Template):  # type: ignore[misc]
    """Its includes are compiled with these settings too."""

    _CHEETAH_useCompilationCache = False
    _CHEETAH_cacheCompilationResults = False


def _cases(application: str) -> list[Case]:
    paths = sorted(path for pattern in PATTERNS[application] for path in FOLDER.glob(pattern) if path.is_file())
    sources = {path: path.read_text(encoding="utf-8") for path in paths}
    names = set(re.findall(r"\$[!*]?[{(\[]?\s*([A-Za-z_]\w*)", "\n".join(sources.values())))
    # A template may also use the stand-in's text as a name.
    context = dict.fromkeys(names - {*dir(builtins), *dir(Template), "self"} | {"1"}, Anything("1"))
    return [Case(p, text, context) for p, text in sources.items() if text and not text.startswith("#template=jinja2")]


def _ct3(case: Case) -> str:
    return str(UncachedTemplate.compile(case.source)(searchList=[case.context]))


def _tympan(case: Case) -> str:
    return tympan.Environment().from_string(case.source, "cheetah").render(case.context)


def _renders(case: Case) -> bool:
    """Whether CT3 can render the case. If so, Tympan must give the same text."""
    with contextlib.chdir(case.path.parent):
        try:
            expected = _ct3(case)
        except Exception:
            return False
        if _tympan(case) != expected:
            raise WrongOutputError(f"the output for {case.path.relative_to(FOLDER)} differs from that of CT3")
    return True


def _best_times(case: Case, rounds: int) -> tuple[float, float]:
    best = dict.fromkeys((_tympan, _ct3), math.inf)
    with contextlib.chdir(case.path.parent):
        for engine in [*best] * rounds:
            start = time.process_time()
            engine(case)
            best[engine] = min(best[engine], time.process_time() - start)
    return best[_tympan], best[_ct3]


def run(quick: bool) -> Findings:
    install()
    rows, speeds = [], []
    for application, version in RELEASES.items():
        cases = _cases(application)
        with warnings.catch_warnings(action="ignore"):
            times = [_best_times(case, 1 if quick else 5) for case in cases if _renders(case)]
        ours, theirs = map(sum, zip(*times, strict=True))
        speeds.append(theirs / ours)
        worst = min(ct3 / own for own, ct3 in times)
        figures = [duration(ours), duration(theirs), ratio(theirs / ours), ratio(worst)]
        rows.append([f"{application} {version}", f"{len(times)} of {len(cases)}", *figures])
    goal = f"Compiling and first rendering each application's templates is at least {SPEED_GOAL}x as fast as in CT3"
    return Findings(
        table(["Application", "Templates rendered", "Tympan", "CT3", "Speed over CT3", "On its worst template"], rows),
        {goal: min(speeds) >= SPEED_GOAL},
    )
