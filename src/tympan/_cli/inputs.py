"""What all readers of input files share. The path `-` is standard input."""

import sys
from io import BufferedReader

from tympan._base.errors import TemplateSyntaxError, syntax_error
from tympan._base.excerpt import Place
from tympan._base.source import Source
from tympan._cli.console import CommandError


def display_name(path: str) -> str:
    return "<stdin>" if path == "-" else path


def open_input(path: str) -> BufferedReader:
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise CommandError("cannot read standard input: it is closed")
    return open(sys.stdin.fileno(), "rb", closefd=False)


def fault(source: Source, message: str, line: int, column: int) -> TemplateSyntaxError:
    return syntax_error(message, Place(source.name, line, column, column + 1, source.line(line)))
