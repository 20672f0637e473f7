"""`tympan vars` and `tympan explain`. Neither runs any of the template's code."""

from argparse import Namespace

from tympan._analysis.inspection import Inspection
from tympan._cli import destination
from tympan._cli.job import dialect_of, environment_of, locate, read_source


def _inspect(options: Namespace) -> Inspection:
    environment = environment_of(options)
    path = locate(options.template, environment)
    dialect = dialect_of(options.template, options.dialect)
    return Inspection.of(read_source(path, dialect), dialect, environment._loader)


def list_variables(options: Namespace) -> int:
    destination.standard_output().write("".join(f"{name}\n" for name in sorted(_inspect(options).variables)))
    return 0


def explain(options: Namespace) -> int:
    destination.standard_output().write(_inspect(options).explanation.rstrip("\n") + "\n")
    return 0
