"""`--profile`, for `tympan render` and `tympan run`."""

import argparse
import contextlib
import os
from collections.abc import Iterator

from tympan._cli.console import CommandError, plural, print_report, short_path
from tympan._tools.profiler import Cost, Line, Profiler

_MOST_LINES = 20
_WIDEST_SOURCE = 70
_WIDEST_FOLDER = 20


def _shown(line: Line) -> str:
    text = line[0].line(line[1]).strip()
    return text if len(text) <= _WIDEST_SOURCE else text[: _WIDEST_SOURCE - 3] + "..."


def _distant_folder(names: list[str]) -> str:
    """The folder of all these files, if it is too long to repeat on each line."""
    folders = [os.path.dirname(name) for name in names if os.path.isabs(name)]
    folder = os.path.commonpath(folders) if folders else ""
    return folder + os.sep if len(short_path(folder)) > _WIDEST_FOLDER else ""


def _table(costs: list[Cost]) -> str:
    total = sum(cost.nanoseconds for cost in costs)
    if not total:
        return "tympan: no template ran in this process"
    rows = [("line", "share", "count", "source")]
    folder = _distant_folder([cost.source.name for cost in costs[:_MOST_LINES]])
    for nanoseconds, runs, source, line in costs[:_MOST_LINES]:
        place = f"{short_path(source.name.removeprefix(folder))}:{line}"
        rows.append((place, f"{nanoseconds / total:.1%}", str(runs), _shown((source, line))))
    width = max(len(row[0]) for row in rows)
    lines = [f"{place:{width}}  {share:>6}  {runs:>7}  {text}".rstrip() for place, share, runs, text in rows]
    where = f" under {folder}" if folder else ""
    return "\n".join([f"tympan: {total / 1e9:.3f} s in {plural(len(costs), 'template line')}{where}", *lines])


def _folded_stacks(profiler: Profiler) -> Iterator[str]:
    for chain, nanoseconds in profiler.stacks():
        frames = (f"{short_path(line[0].name)}:{line[1]} {_shown(line)}".strip().replace(";", ",") for line in chain)
        yield f"{';'.join(frames)} {max(nanoseconds // 1000, 1)}\n"


def profiling(options: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    # The program may change its folder, and a long run must not be lost to a slip in this name.
    path = options.profile_file and os.path.abspath(options.profile_file)
    if path and (os.path.isdir(path) or not os.access(os.path.dirname(path), os.W_OK)):
        raise CommandError(f"cannot write the profile to {options.profile_file}")
    # Workers would take the work out of sight.
    options.jobs = 1
    return _profiled(path)


@contextlib.contextmanager
def _profiled(path: str | None) -> Iterator[None]:
    """Reports also after a failure or Ctrl-C, which is how a server ends."""
    profiler, process = Profiler(), os.getpid()
    profiler.start()
    try:
        yield
    finally:
        profiler.stop()
        if os.getpid() == process:
            print_report(_table(profiler.costs()))
            if path:
                with open(path, "w", encoding="utf-8", errors="replace") as file:
                    file.writelines(_folded_stacks(profiler))
