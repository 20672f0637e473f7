"""The flags of `tympan check`."""

import argparse

from tympan._base.diagnostics import WARNINGS

EXAMPLES = """\
examples:
  tympan check templates/
  tympan check --strict --format json page.kid letter.tmpl
  tympan check --dialect stl ui/*.xml.en
  tympan check --format github --ignore missing-file tools/"""


def _warning_names(argument: str) -> list[str]:
    names = [name.strip() for name in argument.split(",")]
    if not set(names) <= WARNINGS.keys():
        raise argparse.ArgumentTypeError(f"the warnings are {', '.join(WARNINGS)}")
    return names


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a template, or a folder to search for templates")
    parser.add_argument("--format", choices=["text", "json", "github"], default="text", help="how findings are written")
    parser.add_argument(
        "--ignore",
        action="extend",
        type=_warning_names,
        metavar="NAME,...",
        help="leave out the warnings of these names",
    )
    parser.add_argument("--strict", action="store_true", help="exit with 1 after a warning too")
