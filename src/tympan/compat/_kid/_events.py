"""Between recorded markup, elements, and Kid's `(event, item)` pairs."""

from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree as ET

from tympan import _native
from tympan._base.support import decode_bytes, raw_element
from tympan.compat._xml import XMLNS, Name

START, END, TEXT = 1, 2, 3
Pair = tuple[int, Any]

_LEAVES: dict[str, Any] = {
    "comment": ET.Comment,
    "instruction": ET.ProcessingInstruction,
    "raw": raw_element,
}


def _key(name: Name) -> str:
    uri, prefix, local = name
    if uri and uri != XMLNS:
        return f"{{{uri}}}{local}"
    return f"{prefix}:{local}" if prefix else local


def _is_leaf(element: Any) -> bool:
    """Whether the text is the node's own, as a comment's is."""
    return callable(element.tag) and element.tag.__name__ != "Fragment"


def _from_recording(recording: _native.Fragment) -> Iterator[Pair]:
    """Adjacent text is one event. An element's item has its tag and attributes, and no content."""
    elements: list[ET.Element] = []
    pieces: list[str] = []
    for kind, text, name in recording._events():
        if kind in ("text", "cdata"):
            pieces.append(text)
            continue
        if pieces:
            yield TEXT, "".join(pieces)
            pieces.clear()
        if name is not None and kind == "start":
            elements.append(ET.Element(_key(name)))
        elif name is not None:
            elements[-1].set(_key(name), text)
        elif kind == "open":
            yield START, elements[-1]
        elif kind == "end":
            yield END, elements.pop()
        else:
            leaf = _LEAVES[kind](text)
            yield START, leaf
            yield END, leaf
    if pieces:
        yield TEXT, "".join(pieces)


def _from_element(element: Any) -> Iterator[Pair]:
    """Its own tail is left out."""
    yield START, element
    if element.text and not _is_leaf(element):
        yield TEXT, element.text
    for child in element:
        yield from _from_element(child)
        if child.tail:
            yield TEXT, child.tail
    yield END, element


def _to_nodes(pairs: Iterable[Pair]) -> list[Any]:
    """New elements for the top level, after a str if text comes first."""
    holder = ET.Element("")
    elements = [holder]
    for event, item in pairs:
        parent = elements[-1]
        if event == START:
            elements.append(ET.SubElement(parent, item.tag, dict(item.attrib)))
            if _is_leaf(item):
                target = getattr(item, "target", None)
                elements[-1].text = f"{target} {item.text or ''}" if target else item.text
        elif event == END:
            if parent is holder:
                raise ValueError("the stream ends an element that it has not started")
            elements.pop()
        elif event == TEXT:
            text = decode_bytes(item) if isinstance(item, bytes) else str(item)
            if len(parent):
                parent[-1].tail = (parent[-1].tail or "") + text
            else:
                parent.text = (parent.text or "") + text
    return [holder.text, *holder] if holder.text else list(holder)


class ElementStream:
    """Yields `(event, item)` for an element, a template, markup, or other such pairs. As content, it is markup."""

    def __init__(self, stream: Any) -> None:
        self._source = stream
        self._unread: Iterator[Pair] = iter(())
        self._open: list[Any] = []

    def _pairs(self) -> Iterable[Pair]:
        source = self._source
        if isinstance(source, _native.Fragment):
            return _from_recording(source)
        is_element = not hasattr(type(source), "_tympan_content") and hasattr(source, "tag")
        return _from_element(source) if is_element else source

    def _track(self) -> Iterator[Pair]:
        for event, item in self._pairs():
            if event == START:
                self._open.append(item)
            elif event == END and self._open:
                self._open.pop()
            yield event, item

    def __iter__(self) -> Iterator[Pair]:
        self._open = []
        self._unread = self._track()
        return self._unread

    def _rest_of_current(self) -> Iterator[Pair]:
        depth = len(self._open)
        yield START, self._open[-1]
        for pair in self._unread:
            yield pair
            if len(self._open) < depth:
                return

    def _tympan_content(self) -> object:
        """Markup that nothing has taken apart stays in the engine."""
        if isinstance(self._source, _native.Fragment) or hasattr(type(self._source), "_tympan_content"):
            return self._source
        return _to_nodes(self._pairs())

    def expand(self) -> Any:
        """The one root as an element, or else a list. In a loop over the stream, the rest of the open element."""
        if self._open:
            return _to_nodes(self._rest_of_current())[0]
        nodes = _to_nodes(self._pairs())
        if nodes and isinstance(nodes[0], str) and nodes[0].isspace():
            del nodes[0]
        return nodes[0] if len(nodes) == 1 and not isinstance(nodes[0], str) else nodes

    def strip(self, levels: int = 1) -> "ElementStream":
        """The stream without this many levels of outer tags."""
        kept = []
        depth = 0
        for event, item in self._pairs():
            depth -= event == END
            if depth >= levels:
                kept.append((event, item))
            depth += event == START
        return ElementStream(kept)
