"""What an engine costs before it does any real work."""

import os
import subprocess
import sys

from benchmark.engines import DIALECTS, renders_of
from benchmark.measure import best_times
from benchmark.report import Findings, duration, ratio, require_same_tree, table

ONE_LINE_GOAL = 5


def _import_seconds(module: str) -> float:
    code = f"from time import process_time as now; start = now(); import {module}; print(now() - start)"
    # The first round leaves the bytecode that an installed package has.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return float(subprocess.check_output([sys.executable, "-c", code], env=environment))


def run(quick: bool) -> Findings:
    rounds = 2 if quick else 15
    renders = renders_of("one_line", {"name": "Marsh & Sons"}, [*DIALECTS, "Jinja2"])
    require_same_tree("one_line", {engine: render() for engine, render in renders.items()})
    times = best_times(renders, rounds)
    speeds = {dialect: times["Jinja2"] / times[dialect] for dialect in DIALECTS}
    rows = [[f"One line, {d}", duration(times[d]), duration(times["Jinja2"]), ratio(speeds[d])] for d in DIALECTS]

    imports = [(_import_seconds("tympan"), _import_seconds("jinja2")) for _ in range(rounds)]
    ours, theirs = map(min, zip(*imports, strict=True))
    rows.append(["Import", duration(ours), duration(theirs), ratio(theirs / ours)])

    return Findings(
        table(["Job", "Tympan", "Jinja2", "Speed over Jinja2"], rows),
        {
            f"A one-line template renders at least {ONE_LINE_GOAL}x as fast as in Jinja2, in every dialect": (
                min(speeds.values()) >= ONE_LINE_GOAL
            ),
            "`import tympan` is faster than `import jinja2`": ours < theirs,
        },
    )
