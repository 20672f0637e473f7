"""Converts between itools' events, `(type, value, line)`, and the engine's."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from tympan.compat._xml import XMLNS, Name

XML_DECL, DOCUMENT_TYPE, START_ELEMENT, END_ELEMENT, TEXT, COMMENT, PI, CDATA = range(8)

STL = "http://www.hforge.org/xml-namespaces/stl"

Event = tuple[int, Any, int | None]

_TEXT_KINDS = {"text": TEXT, "cdata": CDATA, "comment": COMMENT}
_PSEUDO_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")
_DOCTYPE = re.compile(r"<!\w+\s*([^\s\[>]*)\s*(.*?)\s*>", re.DOTALL)


class DocType:
    """What follows the name in a DOCTYPE."""

    def __init__(self, text: str) -> None:
        self._text = text

    def to_str(self) -> str:
        return self._text


class PrefixedUri(str):
    """A namespace with the prefix that it was written with, for which an event has no other place."""

    __slots__ = ("prefix",)
    prefix: str


def is_event(item: object) -> bool:
    if type(item) is not tuple or len(item) != 3 or type(item[0]) is not int:
        return False
    return isinstance(item[1], str if item[0] in _TEXT_KINDS.values() else tuple) and XML_DECL <= item[0] <= CDATA


def _expanded(name: Name) -> tuple[str | None, str]:
    uri, prefix, local = name
    if not prefix:
        return (None if uri == XMLNS else uri or None), local
    prefixed = PrefixedUri(uri)
    prefixed.prefix = prefix
    return prefixed, local


def from_tokens(tokens: Iterable[tuple[str, str, Name | None, int | None]]) -> Iterator[Event]:
    """The events for what `read_xml` lists."""
    opened: list[tuple[str | None, str]] = []
    attributes: dict[tuple[str | None, str], str] = {}
    start_line = None
    for kind, text, name, line in tokens:
        if kind in _TEXT_KINDS:
            yield _TEXT_KINDS[kind], text, line
        elif kind == "start" and name:
            opened.append(_expanded(name))
            attributes, start_line = {}, line
        elif kind == "attribute" and name:
            attributes[_expanded(name)] = text
        elif kind == "open":
            yield START_ELEMENT, (*opened[-1], attributes), start_line
        elif kind == "end":
            yield END_ELEMENT, opened.pop(), line
        elif kind == "instruction":
            yield PI, text.partition(" ")[::2], line
        elif kind == "declaration":
            fields = dict(_PSEUDO_ATTRIBUTE.findall(text))
            yield XML_DECL, (fields.get("version"), fields.get("encoding", "utf-8"), fields.get("standalone")), line
        elif kind == "doctype" and (parts := _DOCTYPE.fullmatch(text)):
            yield DOCUMENT_TYPE, (parts[1], DocType(parts[2])), line
