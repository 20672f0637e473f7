"""WeeWX's whole report run, with the drop-in and with CT3."""

import contextlib
import re
import sys
import tempfile
from pathlib import Path

from benchmark.applications import FOLDER, RELEASES, install
from benchmark.measure import child_seconds
from benchmark.report import Findings, WrongOutputError, duration, ratio, table

SCRIPT = str(Path(__file__).parents[1] / "checks" / "applications" / "weewx_reports.py")
LAUNCHERS = {"Tympan": [sys.executable, "-m", "tympan", "run"], "CT3": [sys.executable]}
RUNS = {"reports": "Pages", "everything": "Pages, plots and copied files"}
VARIABLES = {"PYTHONPATH": str(FOLDER), "TZ": "UTC"}


def _pages(folder: str) -> dict[Path, bytes]:
    # The uptimes follow the clock.
    uptime = re.compile(rb"\d+ days?, \d+ hours?, \d+ minutes?")
    return {page.relative_to(folder): uptime.sub(b"", page.read_bytes()) for page in Path(folder).rglob("*.html")}


def run(quick: bool) -> Findings:
    install()
    rows = []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        child_seconds([sys.executable, SCRIPT, "archive"], VARIABLES)
        for job, title in RUNS.items():
            times = [
                [
                    child_seconds([*launcher, SCRIPT, job, f"{job}-{name}-{n}"], VARIABLES)
                    for name, launcher in LAUNCHERS.items()
                ]
                for n in range(1 if quick else 3)
            ]
            pages = _pages(f"{job}-CT3-0")
            if not pages or _pages(f"{job}-Tympan-0") != pages:
                raise WrongOutputError("WeeWX's pages differ from those that it writes with CT3")
            ours, theirs = map(min, zip(*times, strict=True))
            rows.append([title, duration(ours), duration(theirs), ratio(theirs / ours)])
    return Findings(table([f"What WeeWX {RELEASES['WeeWX']} writes", "Tympan", "CT3", "Speed over CT3"], rows))
