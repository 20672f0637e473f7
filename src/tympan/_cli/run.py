"""`tympan run`: runs an unchanged program with Tympan in place of the original engines."""

import argparse
import importlib.metadata
import importlib.util
import os
import runpy
import shutil
import sys
import tokenize
from collections.abc import Callable, Sequence

from tympan._cli.console import CommandError
from tympan._cli.flags.shared import add_profile_flags, profiling
from tympan.compat import _startup, install

_EXAMPLES = """examples:
  tympan run report.py --month 2024-05
  tympan run -m myapp.server
  tympan run --compare weectl report run
  tympan run --profile weectl report run"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tympan run",
        usage="%(prog)s [OPTIONS] SCRIPT [ARGS]...\n       %(prog)s [OPTIONS] -m MODULE [ARGS]...",
        description="Run a Python program with Tympan in place of the template engines that it imports. "
        "Its child processes are covered too.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("-m", dest="is_module", action="store_true", help="run a module, as python -m does")
    parser.add_argument(
        "--compare",
        action="store_true",
        help="run it on CT3, fill each Cheetah template with Tympan too, and show the differences and the times",
    )
    add_profile_flags(parser)
    parser.add_argument("program", metavar="SCRIPT", help="a Python file, or the name of an installed command")
    return parser


class _CannotRunError(Exception):
    pass


def _set_script_folder(folder: str) -> None:
    """The first place to import from is the program's, as if Python had started it, and not Tympan's."""
    if not sys.flags.safe_path:
        sys.path[:1] = [folder]


def _is_python(path: str) -> bool:
    try:
        with tokenize.open(path) as file:
            # An installer may put a shell line that starts Python first, when the path to it is long.
            start = file.readline() + file.readline()
    except (SyntaxError, UnicodeError):
        return False
    return start.startswith("#!") and "python" in start


def _module(name: str) -> Callable[[], object]:
    _set_script_folder(os.getcwd())
    first = name.partition(".")[0]
    if not first or importlib.util.find_spec(first) is None:
        raise _CannotRunError(f"no module named {name!r}")
    return lambda: runpy.run_module(name, run_name="__main__", alter_sys=True)


def _script(name: str) -> Callable[[], object]:
    path = name
    if not os.path.isfile(name) and not os.path.isfile(os.path.join(name, "__main__.py")):
        for command in importlib.metadata.entry_points(group="console_scripts", name=name):
            return lambda: sys.exit(command.load()())
        found = shutil.which(name)
        if found is None:
            raise _CannotRunError(f"no file or installed command named {name!r}")
        path = found
        if not _is_python(path):
            raise _CannotRunError(f"{path} is not a Python program")
    _set_script_folder(os.path.dirname(os.path.realpath(path)))
    return lambda: runpy.run_path(path, run_name="__main__")


def _start_comparing() -> None:
    from tympan.compat import _compare  # noqa: PLC0415 - it loads the Cheetah dialect

    try:
        _compare.start()
    except ModuleNotFoundError as error:
        raise _CannotRunError(f"--compare needs CT3 in this environment: {error}") from None


def _print_from_program(error: Exception) -> None:
    entry = error.__traceback__
    while entry is not None and entry.tb_frame.f_globals.get("__name__") in (__name__, "runpy"):
        entry = entry.tb_next
    sys.excepthook(type(error), error.with_traceback(entry), entry)


def main(argv: Sequence[str]) -> int:
    """Run the program and return 0, or 1 after its traceback. Its own `SystemExit` passes through."""
    # All that follows the program's name is the program's own.
    operands = (
        n for n, word in enumerate(argv) if not word.startswith("-") and [*argv[n - 1 : n]] != ["--profile-file"]
    )
    own_count = next(operands, len(argv) - 1) + 1
    options = _parser().parse_args(argv[:own_count])
    _startup.cover_children(compares=options.compare)
    sys.argv = [options.program, *argv[own_count:]]
    try:
        (_start_comparing if options.compare else install)()
        run = (_module if options.is_module else _script)(options.program)
        profile = profiling(options)
    except (_CannotRunError, CommandError, OSError) as error:
        print(f"tympan run: {error}", file=sys.stderr)
        return 1
    with profile:
        try:
            run()
        except Exception as error:
            _print_from_program(error)
            return 1
    return 0
