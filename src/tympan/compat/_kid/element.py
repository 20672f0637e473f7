"""Elements are those of `xml.etree`, with the methods that it has lost since."""

import re
from collections.abc import Mapping
from typing import Any, NoReturn
from xml.etree.ElementTree import Comment, ProcessingInstruction, QName

from tympan._base.elements import Element, SubElement, leaf

__all__ = [
    "Comment",
    "Element",
    "Fragment",
    "ProcessingInstruction",
    "QName",
    "SubElement",
    "encode_entity",
    "escape_map",
    "namespaces",
    "raise_serialization_error",
]

_SPECIAL = re.compile('[&<>"\x80-\U0010ffff]')
escape_map = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}


def Fragment(text: str = "") -> Any:
    """An element that is written without tags."""
    return leaf(Fragment, text)


def namespaces(elem: Element, remove: bool = False) -> dict[str, str]:
    """The prefixes that an element declares, with "" for the default namespace."""
    take = elem.attrib.pop if remove else elem.attrib.__getitem__
    return {name[6:]: take(name) for name in list(elem.attrib) if name.partition(":")[0] == "xmlns"}


def encode_entity(text: str, pattern: re.Pattern[str] = _SPECIAL, entities: Mapping[str, str] | None = None) -> str:
    """Replace markup characters and all outside ASCII by references."""
    named = escape_map if entities is None else entities
    return pattern.sub(lambda found: "".join(named.get(c) or f"&#{ord(c)};" for c in found[0]), text)


def raise_serialization_error(text: object) -> NoReturn:
    raise TypeError(f"cannot serialize {text!r} (type {type(text).__name__})")
