"""Elements are those of `xml.etree`."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Comment, Element, ProcessingInstruction, QName, SubElement

__all__ = ["Comment", "Element", "Fragment", "ProcessingInstruction", "QName", "SubElement", "encode_entity"]

_SPECIAL = re.compile('[&<>"\x80-\U0010ffff]')
_NAMED = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}


def Fragment(text: str = "") -> Any:
    """An element that is written without tags."""
    element = Element(Fragment)
    element.text = text
    return element


def encode_entity(text: str, pattern: re.Pattern[str] = _SPECIAL, entities: Mapping[str, str] | None = None) -> str:
    """Replace markup characters and all outside ASCII by references."""
    named = _NAMED if entities is None else entities
    return pattern.sub(lambda found: "".join(named.get(c) or f"&#{ord(c)};" for c in found[0]), text)
