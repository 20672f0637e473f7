"""`itools.xml`, as far as templates need it."""

from collections.abc import Mapping
from typing import IO, Any, Self

from tympan import _native
from tympan._base.errors import TemplateSyntaxError as XMLError
from tympan._base.source import XML_DECLARATION, text_of
from tympan.compat._itools._events import (
    CDATA,
    COMMENT,
    DOCUMENT_TYPE,
    END_ELEMENT,
    PI,
    START_ELEMENT,
    TEXT,
    XML_DECL,
    Event,
    from_tokens,
)

__all__ = [
    "CDATA",
    "COMMENT",
    "DOCUMENT_TYPE",
    "END_ELEMENT",
    "PI",
    "START_ELEMENT",
    "TEXT",
    "XML_DECL",
    "XMLError",
    "XMLParser",
]


class XMLParser:
    """An iterator of the events `(type, value, line)` of a document or fragment, from a string or an open file.

    `namespaces` binds prefixes in advance, with None for the default one. Any `doctype` allows HTML's entities.
    """

    def __init__(
        self,
        source: str | bytes | IO[Any],
        namespaces: Mapping[str | None, str] | None = None,
        doctype: object = None,
    ) -> None:
        name = getattr(source, "name", None)
        name = name if isinstance(name, str) else "<xml>"
        content = source if isinstance(source, str | bytes) else source.read()
        text = text_of(content, name, XML_DECLARATION)
        prefixes = {prefix or "": uri for prefix, uri in (namespaces or {}).items()}

        # As in itools, a fault is raised by the iteration.
        def tokens() -> Any:
            yield from _native.read_xml(text, name, prefixes, doctype is not None)

        self._events = from_tokens(tokens())

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        return next(self._events)
