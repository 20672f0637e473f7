"""All that the extension module calls back, by name."""

import contextvars
from typing import Any

from tympan._base.errors import AttributesError, NotFound, TemplateError, TemplateRecursionError, TemplateSyntaxError
from tympan._base.markup import (
    Captured,
    Markup,
    ParsedMarkup,
    ScriptJson,
    TrustedCode,
    TrustedUrl,
    as_json,
    number_text,
    parse_if_well_formed,
    read_stream,
    to_json,
)
from tympan._base.python2 import find_old_method
from tympan._base.report import annotate, describe

__all__ = [
    "AttributesError",
    "Captured",
    "Markup",
    "NotFound",
    "ParsedMarkup",
    "ScriptJson",
    "TemplateError",
    "TemplateRecursionError",
    "TemplateSyntaxError",
    "TrustedCode",
    "TrustedUrl",
    "annotate",
    "as_json",
    "decode_bytes",
    "default_filter",
    "describe",
    "find_old_method",
    "number_text",
    "parse_if_well_formed",
    "raw_element",
    "read_stream",
    "take_turns",
    "to_json",
    "warn_of_url",
]


byte_encoding = contextvars.ContextVar("tympan_byte_encoding", default="utf-8")


def decode_bytes(data: bytes | bytearray) -> str:
    """The text of a byte string that is written by the rule `Flatten`."""
    return str(data, byte_encoding.get())


def default_filter(value: object, **_: object) -> str:
    """What `@filter()` gives while no filter is set."""
    if isinstance(value, str):
        return value
    return "" if value is None else str(value)


def take_turns() -> None:
    """A native loop calls this now and then: entering a function is when Python attends to signals and threads."""


def raw_element(text: str) -> Any:
    """Unparsed markup within an element tree. As with a comment, its tag is the function that made it."""
    from xml.etree.ElementTree import Element  # noqa: PLC0415 - slow to import

    element = Element(raw_element)
    element.text = text
    return element


def warn_of_url(filename: str, line: int) -> None:
    import logging  # noqa: PLC0415 - slow to import, and rarely needed

    message = "%s:%d: a URL's scheme is not http, https, mailto or tel, so about:invalid was written"
    logging.getLogger("tympan").warning(message, filename, line)
