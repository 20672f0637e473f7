"""`tympan render`."""

import contextlib
import importlib
import os
from argparse import Namespace
from typing import Any, cast

from tympan._cli import context, destination
from tympan._cli.console import CommandError
from tympan._cli.job import Job


def _module(name: str) -> Any:
    """These are slow to import, and a single render needs none of them."""
    return importlib.import_module(f"tympan._cli.{name}")


def run(options: Namespace) -> int:
    with destination.unwinding_on_sigterm() if options.out_file else contextlib.nullcontext():
        return cast("int", _module("watch").run(options, _render)) if options.watch else _render(Job(options))


def _render(job: Job) -> int:
    if job.options.each or job.is_folder:
        return cast("int", _module("folder" if job.is_folder else "each").run(job))
    template, others = job.template(job.options.template), job.other_templates()
    names = context.read(job.options) | others
    job.adviser.see_data(template, names)
    path = job.options.out_file
    with destination.opened(path) as output:
        template.render_to(output, names)
        # Checked last, when the includes are known too.
        if path and os.path.isfile(path) and os.path.realpath(path) in map(os.path.realpath, job.inputs()):
            raise CommandError(f"-o would overwrite {path}, which is an input")
    return 0
