"""The elements that Kid templates see. Only Kid imports this, since ElementTree is slow to load."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree as ET
from xml.etree.ElementTree import Comment, ProcessingInstruction

__all__ = ["Comment", "Element", "ProcessingInstruction", "SubElement", "leaf"]


class _ElementType(type):
    def __instancecheck__(cls, value: object) -> bool:
        """A test for `Element` must accept the plain ones that applications make."""
        return isinstance(value, ET.Element) if cls is Element else super().__instancecheck__(value)


class Element(ET.Element, metaclass=_ElementType):
    """Has the two methods that Python 3.9 took away."""

    __slots__ = ()

    def getchildren(self) -> list[ET.Element]:
        return list(self)

    def getiterator(self, tag: str | None = None) -> list[ET.Element]:
        return list(self.iter(tag))


def SubElement(parent: ET.Element, tag: Any, attrib: Mapping[str, Any] | None = None, **extra: Any) -> Element:  # noqa: N802
    element = Element(tag, {**(attrib or {}), **extra})
    parent.append(element)
    return element


def leaf(factory: object, text: str | None) -> Element:
    """A comment or the like. As in ElementTree, its tag is the function that makes such a node."""
    element = Element(factory)  # type: ignore[arg-type]
    element.text = text
    return element
