"""`tympan render --each`: one file for each record."""

import collections
import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any, NamedTuple

from tympan._cli import console, destination, records
from tympan._cli.console import CommandError, plural
from tympan._cli.file_names import FileNames
from tympan._cli.inputs import display_name
from tympan._cli.job import Job, read_data
from tympan._cli.progress import Progress
from tympan._cli.records import Record

_LARGEST_BATCH = 64


class _Task(NamedTuple):
    record: Record
    path: str = ""


class _Writer:
    """Renders records to their files."""

    def __init__(self, job: Job, names: dict[str, Any]) -> None:
        self.job = job
        self._template, others = job.load()
        self._names = names | others
        self._definitions = dict(job.options.define)
        self._source = display_name(job.options.each)

    def write(self, task: _Task) -> str:
        """Return the report of a failure, or ""."""
        record, path = task
        place = f"{self._source}:{record.line}"
        if record.fault:
            return f"{place}: {record.fault}"
        context = {"record": record.values, **self._names, **record.values, **self._definitions}
        try:
            os.makedirs(os.path.dirname(path) or os.curdir, exist_ok=True)
            with destination.opened(path) as output:
                self._template.render_to(output, context)
        except Exception as error:
            report = console.report_of(error, place)
            return report if report.startswith(place) else f"{place}: this record failed to render\n{report}"
        return ""


# In a worker process.
_writer: _Writer


def _start_worker(options: Namespace, names: dict[str, Any]) -> None:
    global _writer  # noqa: PLW0603 - a pool's initializer has no other place for its result
    # Ctrl-C reaches every process. The parent answers it, and then ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _writer = _Writer(Job(options), names)


def _write_batch(batch: list[_Task]) -> tuple[list[str], set[str]]:
    try:
        with destination.unwinding_on_sigterm():
            return [_writer.write(task) for task in batch], _writer.job.inputs()
    except destination.Terminated:
        # The pool would catch it, and carry on with the next batch.
        os._exit(1)


def _batches(tasks: Iterator[_Task], workers: int) -> Iterator[list[_Task]]:
    """Small at first, so that a few slow records are shared out too."""
    for count in itertools.count():
        batch = list(itertools.islice(tasks, min(1 + count // workers, _LARGEST_BATCH)))
        if not batch:
            return
        yield batch


def _write_in_parallel(job: Job, names: dict[str, Any], tasks: Iterator[_Task]) -> Generator[str, None, None]:
    """Reports come in the records' order. `Executor.map` would read all the records first."""
    workers = job.options.jobs
    pending: collections.deque[Future[tuple[list[str], set[str]]]] = collections.deque()

    def collect() -> list[str]:
        reports, inputs = pending.popleft().result()
        job.read_elsewhere |= inputs
        return reports

    # Forking is not safe beside the progress bar's thread.
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, spawning, _start_worker, (job.options, names)) as pool:
        try:
            for batch in _batches(tasks, workers):
                pending.append(pool.submit(_write_batch, batch))
                if len(pending) > 4 * workers:
                    yield from collect()
            while pending:
                yield from collect()
        except BrokenExecutor:
            raise CommandError("a worker process died, so some files were not written") from None
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _tasks(found: Iterable[Record], file_names: FileNames) -> Iterator[_Task]:
    for record in found:
        try:
            yield _Task(record, "" if record.fault else file_names.claim(record.line, record.values))
        except CommandError as error:
            yield _Task(Record(record.line, {}, str(error)))


def _count(options: Namespace) -> int | None:
    """How many records there are, if they can be read twice."""
    if options.each == "-" or not os.path.isfile(options.each):
        return None
    return sum(1 for _ in records.read(options.each, options.encoding))


def run(job: Job) -> int:
    options = job.options
    names = read_data(options)
    # With workers too, so that a faulty template is reported once.
    writer = _Writer(job, names)
    total = failed = 0
    with contextlib.ExitStack() as stack:
        file_names = stack.enter_context(contextlib.closing(FileNames(options.out_file, job.inputs())))
        progress = stack.enter_context(contextlib.closing(Progress(lambda: _count(options))))
        tasks = _tasks(records.read(options.each, options.encoding), file_names)
        reports = _write_in_parallel(job, names, tasks) if options.jobs > 1 else (writer.write(task) for task in tasks)
        for report in stack.enter_context(contextlib.closing(reports)):
            total += 1
            failed += bool(report)
            progress.advance(report)
    if failed or not total or console.is_terminal(sys.stderr):
        failures = f"; {plural(failed, 'record')} failed" if failed else ""
        console.print_report(f"tympan: wrote {plural(total - failed, 'file')}{failures}")
    return int(failed > 0)
