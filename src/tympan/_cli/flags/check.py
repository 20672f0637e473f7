"""The flags of `tympan check`."""

import argparse

EXAMPLES = """\
examples:
  tympan check templates/
  tympan check --strict --format json page.kid letter.tmpl
  tympan check --dialect stl ui/*.xml.en"""


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a template, or a folder to search for templates")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="how findings are written")
    parser.add_argument("--strict", action="store_true", help="exit with 1 after a warning too")
