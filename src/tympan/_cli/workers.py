"""The processes of `-j`.

Each has a pipe of its own. The standard pools share one, and wait for ever if a worker ends in the middle of an answer.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, TypeVar

from tympan._cli import signals
from tympan._cli.console import CommandError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_MOST_WAITING_RESULTS = 4
"""For each worker. They pile up behind a slow task."""
_SECONDS_TO_END = 2
# Forking is not safe beside the progress bar's thread.
_SPAWNING = multiprocessing.get_context("spawn")


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)


def _serve(pipe: Connection, prepare: Callable[[], Callable[[Any], object]]) -> None:
    signals.handle_as_worker()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    work = prepare()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            try:
                result = work(task)
            except (SystemExit, KeyboardInterrupt) as request:
                result = request
            pipe.send(result)


@contextlib.contextmanager
def _refusing_deep_data() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise CommandError("the data is nested too deeply to be passed to another process: leave out -j") from None


class _Pool(Generic[_Task, _Result]):
    def __init__(self, prepare: Callable[[], Callable[[_Task], _Result]], size: int) -> None:
        self._prepare = prepare
        self._size = size
        self._workers: dict[Connection, BaseProcess] = {}
        # Both go by the tasks' numbers.
        self._busy: dict[Connection, int] = {}
        self._results: dict[int, _Result | BaseException] = {}
        self._taken = 0

    def _start_worker(self) -> Connection:
        ours, theirs = _SPAWNING.Pipe()
        worker = _SPAWNING.Process(target=_serve, args=(theirs, self._prepare))
        if os.name == "posix":
            # Otherwise the first worker's start does this, which lets Ctrl-C through again.
            resource_tracker.ensure_running()
        # A worker cannot ignore Ctrl-C until its imports are done.
        with theirs, signals.holding_back_ctrl_c(), _refusing_deep_data():
            worker.start()
            self._workers[ours] = worker
        return ours

    def give(self, number: int, task: _Task) -> None:
        pipe = next((each for each in self._workers if each not in self._busy), None) or self._start_worker()
        # Reading from a dead worker reports it.
        with contextlib.suppress(ConnectionError), _refusing_deep_data():
            pipe.send(task)
        self._busy[pipe] = number

    def _receive(self) -> None:
        ready = wait(self._busy)
        for pipe in [each for each in self._busy if each in ready]:
            try:
                result = pipe.recv()
            except (EOFError, OSError):
                result = CommandError("a worker process died, so some files were not written")
            self._results[self._busy.pop(pipe)] = result

    def is_full(self) -> bool:
        return len(self._busy) == self._size or len(self._results) > _MOST_WAITING_RESULTS * self._size

    def has_failure(self) -> bool:
        return any(isinstance(result, BaseException) for result in self._results.values())

    def has_work(self) -> bool:
        return bool(self._busy or self._results)

    def results_while(self, condition: Callable[[], bool]) -> Iterator[_Result]:
        """A failure is raised in its turn too."""
        while self._taken in self._results or condition():
            if self._taken not in self._results:
                self._receive()
                continue
            result = self._results.pop(self._taken)
            self._taken += 1
            if isinstance(result, BaseException):
                raise result
            yield result

    def finish(self) -> None:
        for pipe in self._workers:
            pipe.close()
        for worker in self._workers.values():
            worker.join()

    def abort(self) -> None:
        try:
            for worker in self._workers.values():
                worker.terminate()
            deadline = time.monotonic() + _SECONDS_TO_END
            for worker in self._workers.values():
                worker.join(max(deadline - time.monotonic(), 0))
        finally:
            # In a long call of a C function, a worker does not see SIGTERM.
            for worker in self._workers.values():
                worker.kill()
            self.finish()


def results_of(
    prepare: Callable[[], Callable[[_Task], _Result]], tasks: Iterable[_Task], workers: int
) -> Generator[_Result, None, None]:
    """The results in the tasks' order. Each worker calls `prepare` once, for the function that does a task."""
    pool = _Pool(prepare, workers)
    try:
        try:
            for number, task in enumerate(tasks):
                yield from pool.results_while(pool.is_full)
                if pool.has_failure():
                    break
                pool.give(number, task)
        except Exception:
            # The tasks before a fault are still done.
            yield from pool.results_while(pool.has_work)
            raise
        yield from pool.results_while(pool.has_work)
        pool.finish()
    except BaseException:
        pool.abort()
        raise
