"""Hints for faults that only Python's compiler notices, or that only a whole line explains."""

import contextlib
import keyword
import re
from collections.abc import Iterator

from tympan._base.errors import TemplateSyntaxError

_OPERATORS = {"&&": "and", "||": "or", "!": "not"}


def _reads_as_text(words: str) -> bool:
    """Python never has two names in a row, nor starts an expression with `<`."""
    pairs = re.findall(r"\b(?=([A-Za-z]+) +([A-Za-z]+)\b(?![\"']))", words)
    soft_keywords = {"then", "raw", "source", "global", "local", "module"}
    has_prose = any(not any(keyword.iskeyword(word) or word in soft_keywords for word in pair) for pair in pairs)
    return words.startswith("<") or (has_prose and not re.search(r"[$\"'=(]", words))


def _hint(error: TemplateSyntaxError) -> str:
    if (tag := re.match(r"\s*(#(?!end\b)[a-z]+) +(.*)", error.text)) and _reads_as_text(tag[2]):
        return f"if this line is text, write '\\{tag[1]}'"
    for foreign, own in _OPERATORS.items():
        if not error.hint and foreign in error.text[max(error.offset - len(foreign), 0) : error.offset + 1]:
            return f"Python spells '{foreign}' as '{own}'"
    return error.hint


@contextlib.contextmanager
def hinting(filename: str) -> Iterator[None]:
    """Give a better hint to this template's syntax error, if there is one."""
    try:
        yield
    except TemplateSyntaxError as error:
        if error.filename == filename and error.__cause__ is None:
            error.hint = _hint(error)
            error.args = (*error.args[:-1], error.hint)
        raise
