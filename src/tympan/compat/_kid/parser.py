"""Markup as a stream of events."""

from typing import Any

from tympan._base.source import Source
from tympan._dialects.kid import predefined
from tympan.compat._kid._events import END, START, TEXT, ElementStream
from tympan.compat._kid._modules import current_loader

__all__ = ["END", "START", "TEXT", "XML", "ElementStream", "document"]


def XML(text: object, fragment: bool = True, encoding: str | None = None, xmlns: str | None = None) -> ElementStream:
    return ElementStream(predefined.XML(text, fragment, encoding, xmlns))


def document(file: Any, encoding: str | None = None) -> ElementStream:
    return ElementStream(predefined.DocumentReader(current_loader(), Source("<document>", ""))(file, encoding))
