"""All that the extension module calls back, by name."""

import contextvars
from typing import Any

from tympan._base.errors import NotFound, TemplateError, TemplateRecursionError, TemplateSyntaxError
from tympan._base.markup import Markup, ParsedMarkup, parse_if_well_formed, read_stream
from tympan._base.python2 import find_old_method
from tympan._base.report import annotate, describe

__all__ = [
    "Markup",
    "NotFound",
    "ParsedMarkup",
    "TemplateError",
    "TemplateRecursionError",
    "TemplateSyntaxError",
    "annotate",
    "decode_bytes",
    "default_filter",
    "describe",
    "find_old_method",
    "parse_if_well_formed",
    "raw_element",
    "read_stream",
    "take_turns",
]


byte_encoding = contextvars.ContextVar("tympan_byte_encoding", default="utf-8")


def decode_bytes(data: bytes | bytearray) -> str:
    """The text of a byte string that a Kid template writes."""
    return str(data, byte_encoding.get())


def default_filter(value: object, **_: object) -> str:
    """What a Cheetah template's `_filter` is while no filter is set."""
    if isinstance(value, str):
        return value
    return "" if value is None else str(value)


def take_turns() -> None:
    """A native loop calls this now and then: entering a function is when Python attends to signals and threads."""


def raw_element(text: str) -> Any:
    """Unparsed markup within an element tree. As with a comment, its tag is the function that made it."""
    from xml.etree.ElementTree import Element  # noqa: PLC0415 - only Kid needs it

    element = Element(raw_element)
    element.text = text
    return element
