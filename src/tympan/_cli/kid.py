"""`tympan kid`: the original's `kid` command."""

import argparse
import pathlib
import sys
from collections.abc import Sequence

from tympan._cli import console, destination
from tympan._cli.flags.shared import encoding_name
from tympan.compat import _kid, install

_EXAMPLES = """examples:
  tympan kid page.kid title=Welcome
  tympan kid -e ascii -o page.xml page.kid"""


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {word!r}")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tympan kid",
        description="Expand a Kid template as XML.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("-e", "--encoding", type=encoding_name, default="utf-8", help="of the output (default: utf-8)")
    parser.add_argument("-o", "--output", metavar="FILE", help="write this file instead of standard output")
    parser.add_argument("-V", "--version", action="version", version=f"Kid {_kid.__version__}")
    parser.add_argument("file", metavar="FILE", help="the template, or - for standard input")
    parser.add_argument(
        "names", metavar="NAME=VALUE", nargs="*", default=[], type=_assignment, help="a string for the context"
    )
    return parser


def main(argv: Sequence[str]) -> int:
    """Return 0, or 1 after a report of the failure."""
    options = _parser().parse_intermixed_args(argv)
    install()
    _kid.enable_import()
    try:
        module = _kid.load_template(sys.stdin.buffer if options.file == "-" else pathlib.Path(options.file))
        data = _kid.BaseTemplate.serialize(module.Template(**dict(options.names)), options.encoding)
        with destination.opened(options.output) as output:
            output.write_bytes(data)
    except console.ReaderGoneError:
        return 1
    except Exception as error:
        console.print_report(console.report_of(error, "tympan kid"))
        return 1
    return 0
