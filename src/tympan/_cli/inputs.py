"""What all readers of input files share. The path `-` is standard input."""

import sys
from io import BufferedReader

from tympan._cli.console import CommandError


def display_name(path: str) -> str:
    return "<stdin>" if path == "-" else path


def open_input(path: str) -> BufferedReader:
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise CommandError("cannot read standard input: it is closed")
    return open(sys.stdin.fileno(), "rb", closefd=False)
