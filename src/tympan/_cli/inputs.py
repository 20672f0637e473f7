"""What all readers of input files share. The path `-` is standard input."""

import sys
from io import BufferedReader

from tympan._cli.console import CommandError
from tympan._errors import TemplateSyntaxError, syntax_error
from tympan._excerpt import Place
from tympan._source import Source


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
