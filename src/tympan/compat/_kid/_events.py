"""Between recorded markup, elements, and Kid's `(event, item)` pairs."""

import collections
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree as ET

from tympan import _native
from tympan._base.elements import Element
from tympan._base.support import decode_bytes

START, END, TEXT = 1, 2, 3
Pair = tuple[int, Any]


def _is_leaf(element: Any) -> bool:
    """Whether the text is the node's own, as a comment's is."""
    return callable(element.tag) and element.tag.__name__ != "Fragment"


def _from_nodes(nodes: Iterable[Any], *, has_tails: bool = True) -> Iterator[Pair]:
    """The pairs for texts and elements. It keeps its own stack, since a tree may be deeper than Python's."""
    levels: list[tuple[Any, Iterator[Any]]] = [(None, iter(nodes))]
    while levels:
        node = next(levels[-1][1], None)
        if isinstance(node, str):
            yield TEXT, node
        elif node is not None:
            yield START, node
            if node.text and not _is_leaf(node):
                yield TEXT, node.text
            levels.append((node, iter(node)))
        elif (ended := levels.pop()[0]) is not None:
            yield END, ended
            if ended.tail and (has_tails or len(levels) > 1):
                yield TEXT, ended.tail


def _to_nodes(pairs: Iterable[Pair]) -> list[Any]:
    """New elements for an application's pairs, after a str if text comes first."""
    builder = ET.TreeBuilder(Element)
    holder, depth = builder.start("", {}), 0
    for event, item in pairs:
        depth += (event == START) - (event == END)
        if depth < 0:
            raise ValueError("the stream ends an element that it has not started")
        if event == START:
            builder.start(item.tag, dict(item.attrib))
            if _is_leaf(item):
                target = getattr(item, "target", None)
                builder.data(f"{target} {item.text or ''}" if target else item.text or "")
        elif event == END:
            builder.end(item.tag)
        elif event == TEXT:
            builder.data(decode_bytes(item) if isinstance(item, bytes) else str(item))
    for _ in range(depth + 1):
        builder.end("")
    return [holder.text, *holder] if holder.text else list(holder)


class ElementStream:
    """Yields `(event, item)` for an element, a template, markup, or other such pairs. As content, it is markup."""

    def __init__(self, stream: Any, current: object = None) -> None:
        self._source = stream
        self._unread: Iterator[Pair] = iter(())
        self._open: list[Any] = []

    @classmethod
    def ensure(cls, stream: Any, current: object = None) -> "ElementStream":
        return stream if isinstance(stream, cls) else cls(stream)

    def _is_the_engines(self) -> bool:
        return isinstance(self._source, _native.Recording | _native.Deferred)

    def _nodes(self) -> list[Any]:
        return _native.elements_of(self._source) if self._is_the_engines() else _to_nodes(self._pairs())

    def _pairs(self) -> Iterable[Pair]:
        if self._is_the_engines():
            return _from_nodes(self._nodes())
        source = self._source
        is_element = not hasattr(type(source), "_tympan_content") and hasattr(source, "tag")
        return _from_nodes([source], has_tails=False) if is_element else source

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
        is_content = self._is_the_engines() or hasattr(type(self._source), "_tympan_content")
        return self._source if is_content else self._nodes()

    def expand(self) -> Any:
        """The one root as an element, or else a list. In a loop over the stream, the rest of the open element."""
        if self._open:
            return _to_nodes(self._rest_of_current())[0]
        nodes = self._nodes()
        if nodes and isinstance(nodes[0], str) and nodes[0].isspace():
            del nodes[0]
        return nodes[0] if len(nodes) == 1 and not isinstance(nodes[0], str) else nodes

    def eat(self) -> None:
        """In a loop over the stream, pass over the rest of the open element."""
        if self._open:
            collections.deque(self._rest_of_current(), 0)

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
