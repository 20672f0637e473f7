"""Markup as a stream of events."""

from collections.abc import Iterable, Iterator
from typing import Any

from tympan import _native
from tympan._base.source import Source
from tympan._dialects.kid import predefined
from tympan.compat._kid import _events
from tympan.compat._kid._events import END, START, TEXT, Pair

__all__ = ["END", "START", "TEXT", "XML", "ElementStream", "document"]


class ElementStream:
    """Yields `(event, item)` for an element, a template, markup, or other such pairs. As content, it is markup."""

    def __init__(self, stream: Any) -> None:
        self._source = stream
        self._unread: Iterator[Pair] = iter(())
        self._open: list[Any] = []

    def _pairs(self) -> Iterable[Pair]:
        source = self._source
        if isinstance(source, _native.Fragment):
            return _events.from_recording(source)
        is_element = not hasattr(type(source), "_tympan_content") and hasattr(source, "tag")
        return _events.from_element(source) if is_element else source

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
        return _events.to_nodes(self._pairs())

    def expand(self) -> Any:
        """The one root as an element, or else a list. In a loop over the stream, the rest of the open element."""
        if self._open:
            return _events.to_nodes(self._rest_of_current())[0]
        nodes = _events.to_nodes(self._pairs())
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


def XML(text: object, fragment: bool = True, encoding: str | None = None, xmlns: str | None = None) -> ElementStream:
    return ElementStream(predefined.XML(text, fragment, encoding, xmlns))


def document(file: Any, encoding: str | None = None) -> ElementStream:
    from tympan.compat._kid._modules import current_loader  # noqa: PLC0415 - templates are made of streams

    return ElementStream(predefined.DocumentReader(current_loader(), Source("<document>", ""))(file, encoding))
