"""Writes itools' events as XML, for the engine's reader."""

import functools
import re
from collections.abc import Iterable
from typing import Any

from tympan._base.errors import TemplateError
from tympan.compat._itools import _events
from tympan.compat._itools._events import Event
from tympan.compat._xml import XHTML, XML, XMLNS, allowed_in_xml

_NAME = re.compile(r"[^\s<>&/=\"'?!]+")
_PADDING_PREFIX = "tympan"


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("]]>", "]]&gt;").replace("\r", "&#13;")


def _quoted(text: str) -> str:
    return '"' + _escaped(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;") + '"'


@functools.lru_cache(1000)
def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise TemplateError(f"{name!r} is not a valid name")
    return name


def prolog_text(event: Event, *, is_html: bool) -> str:
    """An event from before a document's content, as it is output."""
    kind, value, _ = event
    if kind == _events.XML_DECL:
        version, encoding, standalone = value
        encoding = encoding if str(encoding).lower() == "utf-8" else "utf-8"
        ending = f' standalone="{standalone}"' if standalone else ""
        return "" if is_html else f'<?xml version="{version}" encoding="{encoding}"{ending}?>'
    if kind == _events.DOCUMENT_TYPE:
        name, doctype = value
        return f"<!DOCTYPE {name} {doctype.to_str()}".rstrip() + ">"
    return {_events.TEXT: str(value), _events.COMMENT: f"<!--{value}-->"}.get(kind, "")


class Spelling:
    """The `text` of events, and the `prefixes` that it uses without declaring them.

    With `keeps_lines`, the text is an STL template in which each event stands on the line that it names.
    """

    def __init__(self, events: Iterable[Event], *, keeps_lines: bool = False) -> None:
        self.prefixes = {"xml": XML}
        self._pieces: list[str] = []
        self._open: list[tuple[str, dict[str, str]]] = []
        self._bindings: dict[str, str] = {}
        reached = 1
        for kind, value, line in events:
            if kind in {_events.XML_DECL, _events.DOCUMENT_TYPE}:
                continue
            if keeps_lines and line and line > reached:
                self._pad("\n" * (line - reached))
                reached = line
            if piece := self._spell(kind, value):
                self._pieces.append(piece)
                reached += piece.count("\n")
        if self._open:
            raise TemplateError(f"the events never end the element {self._open[-1][0]!r}")
        self.text = allowed_in_xml("".join(self._pieces))

    def _pad(self, newlines: str) -> None:
        """Add line ends where they are not content."""
        last = self._pieces[-1] if self._pieces else ""
        if last.startswith("<") and last[1] not in "!?":
            self._pieces[-1] = f"{last[:-1]}{newlines}>"
        else:
            self.prefixes[_PADDING_PREFIX] = _events.STL
            self._pieces += [f"<{_PADDING_PREFIX}:block>", f"</{_PADDING_PREFIX}:block{newlines}>"]

    def _spell(self, kind: int, value: Any) -> str:
        match kind, value:
            case _events.TEXT, str(text):
                return _escaped(text)
            case _events.START_ELEMENT, (uri, local, dict(attributes)):
                return self._start(uri, local, attributes)
            case _events.END_ELEMENT, _ if self._open:
                name, self._bindings = self._open.pop()
                return f"</{name}>"
            case _events.COMMENT, str(text):
                return f"<!--{re.sub('-(?=-|$)', '- ', text)}-->"
            case _events.CDATA, str(text):
                # In html output the section has no marks, so what could not have been parsed as one is text.
                return _escaped(text) if "]]>" in text else f"<![CDATA[{text}]]>"
            case _events.PI, (target, data):
                return f"<?{_checked(target)} {data.replace('?>', '? >')}?>"
        problem = "ends no element" if kind == _events.END_ELEMENT else "is not an event"
        raise TemplateError(f"{(kind, value)!r:.80} {problem}")

    def _start(self, uri: str | None, local: str, attributes: dict[tuple[str | None, str], str]) -> str:
        outer = self._bindings
        if (
            not attributes
            and not isinstance(uri, _events.PrefixedUri)
            and uri in (None, outer.get("", self.prefixes.get("")))
        ):
            self._open.append((_checked(local), outer))
            return f"<{local}>"
        declared = {
            "" if name == "xmlns" else name: text
            for (space, name), text in attributes.items()
            if space == XMLNS or name == "xmlns"
        }
        self._bindings = outer | declared
        added: list[str] = []
        tag = self._qualified(uri, local, added, is_element=True)
        words = [
            f"{self._qualified(space, name, added, is_element=False)}={_quoted(text)}"
            for (space, name), text in attributes.items()
        ]
        self._open.append((tag, outer))
        return f"<{' '.join([tag, *words, *added])}>"

    def _qualified(self, uri: str | None, local: str, added: list[str], *, is_element: bool) -> str:
        _checked(local)
        if not uri or (local == "xmlns" and not is_element):
            return local
        prefix = "xmlns" if uri == XMLNS else self._prefix_for(uri, added, is_element=is_element)
        return f"{prefix}:{local}" if prefix else local

    def _prefix_for(self, uri: str, added: list[str], *, is_element: bool) -> str:
        known = self.prefixes | self._bindings
        prefix: str | None = getattr(uri, "prefix", None)
        if prefix is None:
            if is_element and known.get("") == uri:
                return ""
            prefix = next((each for each, bound in known.items() if each and bound == uri), None)
        if prefix is None and uri == _events.STL:
            prefix = "stl"
        if prefix is None and is_element and uri == XHTML:
            prefix = ""
        if prefix is not None and known.get(prefix, uri) == uri:
            if prefix not in known:
                self.prefixes[prefix] = str(uri)
            return prefix
        # No prefix can be had for it as things stand, so it is declared.
        prefix = "" if is_element else f"ns{len(known)}"
        self._bindings[prefix] = uri
        added.append(f"{f'xmlns:{prefix}' if prefix else 'xmlns'}={_quoted(uri)}")
        return prefix
