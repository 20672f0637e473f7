"""Hands itools' events to the engine: as markup to insert, or as a template to compile."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from tympan import _native
from tympan._base.errors import TemplateError
from tympan.compat._itools import _events
from tympan.compat._itools._events import Event
from tympan.compat._xml import XHTML, XML, XMLNS, Name, allowed_in_xml

_Token = tuple[str, str, Name | None]

_TARGET = re.compile(r"(?!xml$)\w[\w.-]*", re.IGNORECASE)
_PADDING_PREFIX = "tympan"
_USUAL_PREFIXES = {_events.STL: "stl", XML: "xml", XMLNS: "xmlns"}
_USUAL_URIS = {prefix: uri for uri, prefix in _USUAL_PREFIXES.items()}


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


def _name(uri: str | None, local: str, *, is_element: bool) -> Name:
    """With no prefix, the serializer chooses one."""
    if local == "xmlns" and not is_element:
        return XMLNS, "", local
    if not uri:
        # An HTML parser leaves the prefix in the name.
        written, _, local = local.rpartition(":")
        return _USUAL_URIS.get(written, ""), written, local
    usual = "" if is_element and uri == XHTML else _USUAL_PREFIXES.get(uri)
    return uri, getattr(uri, "prefix", usual), local


def _tokens_of(kind: int, value: Any) -> list[_Token]:
    match kind, value:
        case _events.TEXT, str(text):
            return [("text", text, None)]
        case _events.START_ELEMENT, (uri, local, dict(attributes)):
            inside = [("attribute", text, _name(*key, is_element=False)) for key, text in attributes.items()]
            return [("start", "", _name(uri, local, is_element=True)), *inside, ("open", "", None)]
        case _events.END_ELEMENT, _:
            return [("end", "", None)]
        case _events.COMMENT, str(text):
            return [("comment", text, None)]
        case _events.CDATA, str(text):
            # In html output the section has no marks, so what could not have been parsed as one is text.
            return [("text" if "]]>" in text else "cdata", allowed_in_xml(text), None)]
        case _events.PI, (str(target), str(data)) if _TARGET.fullmatch(target):
            return [("instruction", f"{target} {data}", None)]
    raise TemplateError(f"{(kind, value)!r:.80} is not an event")


def _tokens(events: Iterable[Event], *, keeps_lines: bool) -> Iterator[_Token]:
    opened: list[str] = []
    reached = 1
    for kind, value, line in events:
        if kind in {_events.XML_DECL, _events.DOCUMENT_TYPE}:
            continue
        tokens = _tokens_of(kind, value)
        if kind == _events.START_ELEMENT:
            opened.append(value[1])
        elif kind == _events.END_ELEMENT:
            if not opened:
                raise TemplateError(f"{(kind, value)!r:.80} ends no element")
            opened.pop()
        if keeps_lines and line and line > reached and value and kind != _events.END_ELEMENT:
            # Line ends inside a tag are not content.
            yield "raw", f"<{_PADDING_PREFIX}:block" + "\n" * (line - reached) + "/>", None
            reached = line
        if len(tokens) == 1:
            reached += tokens[0][1].count("\n")
        yield from tokens
    if opened:
        raise TemplateError(f"the events never end the element {opened[-1]!r}")


def as_fragment(events: Iterable[Event]) -> _native.Recording:
    return _native.recording_from(_tokens(events, keeps_lines=False))


def as_template(events: Iterable[Event]) -> tuple[str, dict[str, str]]:
    """A source in which each event stands on the line that it names, and the prefixes that it takes as bound."""
    tokens = list(_tokens(events, keeps_lines=True))
    prefixes = {_PADDING_PREFIX: _events.STL}
    for uri, prefix, _ in (name for _, _, name in tokens if name):
        if prefix is not None and uri not in {"", XMLNS}:
            prefixes.setdefault(prefix, str(uri))
    return _native.as_source(_native.recording_from(tokens), prefixes), prefixes
