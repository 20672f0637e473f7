"""`tympan render`."""

import os
from argparse import Namespace

from tympan._cli import destination, watch
from tympan._cli.console import CommandError
from tympan._cli.job import Job, read_data


def run(options: Namespace) -> int:
    with destination.unwinding_on_sigterm():
        return watch.run(options, _render) if options.watch else _render(Job(options))


def _render(job: Job) -> int:
    if job.options.each:
        from tympan._cli import each  # noqa: PLC0415 - its libraries are slow to import

        return each.run(job)
    template, others = job.load()
    context = read_data(job.options) | others
    path = job.options.out_file
    with destination.opened(path) as output:
        template.render_to(output, context)
        # Checked last, when the includes are known too.
        if path and os.path.isfile(path) and os.path.realpath(path) in map(os.path.realpath, job.inputs()):
            raise CommandError(f"-o would overwrite {path}, which is an input")
    return 0
