"""`tympan render --watch`.

The files are few and known, so they are polled. Unlike notifications, that also works on network and container
mounts, for a file that does not exist yet, and when an editor replaces a file to save it.
"""

import time
from argparse import Namespace
from collections.abc import Callable
from typing import NoReturn

from tympan._cli import console
from tympan._cli.job import Job, named_inputs
from tympan._loading.module import Stamp, stamp_of

_POLL_SECONDS = 0.1


def _stamps(paths: set[str]) -> dict[str, Stamp]:
    return {path: stamp_of(path) for path in paths}


def _attempt(options: Namespace, render: Callable[[Job], int]) -> tuple[bool, set[str]]:
    """Whether a render succeeded, and the files that it read."""
    job = None
    try:
        job = Job(options)
        return render(job) == 0, job.inputs()
    except console.ReaderGoneError:
        raise
    except Exception as error:
        console.print_report(console.report_of(error))
        return False, job.inputs() if job else set()


def _changed_since(moment_ns: int, stamp: Stamp) -> bool:
    return stamp is not None and moment_ns <= stamp[1] <= time.time_ns()


def run(options: Namespace, render: Callable[[Job], int]) -> NoReturn:
    """Render after each change, until Ctrl-C."""
    inputs: set[str] = set()
    while True:
        # Taken first, so that a change during the render is not missed.
        started, before = time.time_ns(), _stamps(inputs | named_inputs(options))
        succeeded, inputs = _attempt(options, render)
        discovered = _stamps(inputs - before.keys())
        seen = before | {path: None if _changed_since(started, stamp) else stamp for path, stamp in discovered.items()}
        console.print_report(
            f"tympan: {'rendered' if succeeded else 'failed'} at {time.strftime('%H:%M:%S')}; watching for changes"
        )
        paths = inputs | named_inputs(options)
        seen = {path: seen.get(path) for path in paths}
        while (current := _stamps(paths)) == seen:
            time.sleep(_POLL_SECONDS)
            paths |= named_inputs(options)
        # An editor may take several writes to save.
        while current != seen:
            time.sleep(_POLL_SECONDS)
            seen, current = current, _stamps(paths)
