"""Markup as a stream of events."""

import pathlib
from collections.abc import Mapping
from typing import Any

from tympan import _dialects
from tympan._base.source import XML_DECLARATION, Source, text_of
from tympan._dialects.kid import predefined
from tympan._loading.loader import Loader
from tympan.compat._kid._events import END, START, TEXT, ElementStream
from tympan.compat._kid._settings import options, path
from tympan.compat._kid.util import with_entities

__all__ = [
    "COMMENT",
    "DOCTYPE",
    "END",
    "END_NS",
    "PI",
    "START",
    "START_NS",
    "TEXT",
    "XML",
    "XML_DECL",
    "ElementStream",
    "document",
    "to_unicode",
]

# Filters test for these, though no template's stream has them: a comment or an instruction is an element.
DOCTYPE, XML_DECL, START_NS, END_NS, PI, COMMENT = 4, 5, 10, 11, 12, 13


def to_unicode(value: object, encoding: str) -> str:
    return value.decode(encoding) if isinstance(value, bytes) else str(getattr(value, "__unicode__", lambda: value)())


def XML(
    text: Any,
    fragment: bool = True,
    encoding: str | None = None,
    xmlns: str | None = None,
    entity_map: Mapping[str, str] | None = None,
) -> ElementStream:
    if entity_map:
        text = with_entities(text_of(text, "<XML>", XML_DECLARATION, encoding), entity_map)
    return ElementStream(predefined.XML(text, fragment, encoding, xmlns))


def document(
    file: Any, encoding: str | None = None, filename: str | None = None, entity_map: Mapping[str, str] | None = None
) -> ElementStream:
    if entity_map:
        content = file.read() if hasattr(file, "read") else pathlib.Path(file).read_bytes()
        return XML(content, False, encoding, entity_map=entity_map)
    loader = Loader(_dialects.named, options(), path.paths)
    return ElementStream(predefined.DocumentReader(loader, Source("<document>", ""))(file, encoding))
