"""`tympan render --watch`.

The files' stamps decide whether anything has changed. The system's notifications only say when to look, because they
do not come from network and container mounts, nor for a folder that does not exist yet.
"""

import contextlib
import os
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import NoReturn

from tympan._cli import console
from tympan._cli.job import Job, named_inputs
from tympan._loading.module import Stamp, stamp_of

_UNNOTIFIED_SECONDS = 2.0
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


@contextlib.contextmanager
def _waiting(paths: set[str], tree: str) -> Iterator[Callable[[], None]]:
    """A function that returns when one of these files, or anything in the tree, may have changed."""
    try:
        from watchdog import events, observers  # noqa: PLC0415 - an optional extra
    except ImportError:
        yield lambda: time.sleep(_POLL_SECONDS)
        return
    noticed = threading.Event()

    class Handler(events.FileSystemEventHandler):
        def dispatch(self, event: events.FileSystemEvent) -> None:
            if event.event_type not in ("opened", "closed_no_write"):
                noticed.set()

    def wait() -> None:
        noticed.wait(_UNNOTIFIED_SECONDS)
        noticed.clear()
        # A busy folder must not keep this process busy too.
        time.sleep(_POLL_SECONDS / 2)

    inside = os.path.join(os.path.realpath(tree), "") if os.path.isdir(tree) else "\0"
    # Folders are watched, because an editor replaces a file to save it.
    folders = {os.path.join(os.path.dirname(real), "") for path in paths for real in (path, os.path.realpath(path))}
    observer = observers.Observer()
    observer.start()
    try:
        try:
            for folder in filter(os.path.isdir, {inside, *(each for each in folders if not each.startswith(inside))}):
                observer.schedule(Handler(), folder, recursive=folder == inside)
        except OSError:
            # The system allows only so many watches.
            yield lambda: time.sleep(_POLL_SECONDS)
        else:
            yield wait
    finally:
        observer.stop()


def run(options: Namespace, render: Callable[[Job], int]) -> NoReturn:
    """Render after each change, until Ctrl-C."""
    inputs: set[str] = set()
    while True:
        # Taken first, so that a change during the render is not missed.
        named = named_inputs(options)
        started, before = time.time_ns(), _stamps(inputs | named)
        succeeded, inputs = _attempt(options, render)
        discovered = _stamps(inputs - before.keys())
        seen = before | {path: None if _changed_since(started, stamp) else stamp for path, stamp in discovered.items()}
        console.print_report(
            f"tympan: {'rendered' if succeeded else 'failed'} at {time.strftime('%H:%M:%S')}; watching for changes"
        )
        paths = inputs | named
        seen = {path: seen.get(path) for path in paths}
        with _waiting(paths, options.template) as wait:
            while (current := _stamps(paths := paths | named_inputs(options))) == seen:
                wait()
        # An editor may take several writes to save.
        while current != seen:
            time.sleep(_POLL_SECONDS)
            seen, current = current, _stamps(paths)
