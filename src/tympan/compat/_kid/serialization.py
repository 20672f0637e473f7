"""Serializers: an output method of the engine, with a prolog and an encoding."""

import functools
import io
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from tympan import _native
from tympan._base.options import Options, OutputMethod
from tympan.compat._kid import _methods
from tympan.compat._kid._events import END, START, TEXT, ElementStream, Pair

Doctype = str | tuple[str, ...] | None

_XHTML_DTD = "http://www.w3.org/TR/xhtml1/DTD/xhtml1-"
doctypes: dict[str, tuple[str, ...]] = {
    "html": ("HTML", "-//W3C//DTD HTML 4.01 Transitional//EN", "http://www.w3.org/TR/html4/loose.dtd"),
    "html-strict": ("HTML", "-//W3C//DTD HTML 4.01//EN", "http://www.w3.org/TR/html4/strict.dtd"),
    "html-frameset": ("HTML", "-//W3C//DTD HTML 4.01 Frameset//EN", "http://www.w3.org/TR/html4/frameset.dtd"),
    "html-quirks": ("HTML", "-//W3C//DTD HTML 4.01 Transitional//EN"),
    "html-frameset-quirks": ("HTML", "-//W3C//DTD HTML 4.01 Frameset//EN"),
    "xhtml": ("html", "-//W3C//DTD XHTML 1.0 Transitional//EN", f"{_XHTML_DTD}transitional.dtd"),
    "xhtml-strict": ("html", "-//W3C//DTD XHTML 1.0 Strict//EN", f"{_XHTML_DTD}strict.dtd"),
    "xhtml-frameset": ("html", "-//W3C//DTD XHTML 1.0 Frameset//EN", f"{_XHTML_DTD}frameset.dtd"),
}
output_formats = {name: name for name in ("default", "straight", "compact")}

_XML_SPACE = " \t\r\n"
_SPACE_RUN = re.compile(f"[{_XML_SPACE}]+")
_PREFORMATTED = re.compile(r"(\{http://www\.w3\.org/1999/xhtml\})?(code|kbd|math|pre|script|textarea)", re.IGNORECASE)
_CONTENT_TYPE = 'meta content="text/html; charset={}" http-equiv="content-type"'


def _choose(kind: str, name: Any, choices: dict[str, Any]) -> Any:
    if name not in choices:
        raise KeyError(f"unknown {kind} {name!r}: choose from {', '.join(choices)}")
    return choices[name]


@functools.cache
def _model(method: OutputMethod) -> _native.Function:
    """A function in the style of this method."""
    return _native.compile_kid("<a/>", "<model>", Options(method)).functions({})["__body__"]


def _compact(pairs: Iterable[Pair], has_preformatted: bool) -> Iterator[Pair]:
    preformatted = 0
    for event, item in pairs:
        if event == TEXT and not preformatted:
            yield event, _SPACE_RUN.sub(lambda run: "\n" if "\n" in run[0] else " ", item)
            continue
        if event in (START, END) and has_preformatted and _PREFORMATTED.fullmatch(str(item.tag)):
            preformatted += 1 if event == START else -1
        yield event, item


class Serializer:
    """Takes a template, an element or a stream, and gives bytes."""

    _method: ClassVar[OutputMethod] = "xml"
    encoding = "utf-8"
    format = "default"
    decl = False
    doctype: Doctype = None
    inject_type = True

    def __init__(
        self,
        encoding: str | None = None,
        decl: bool | None = None,
        doctype: Doctype = None,
        *,
        inject_type: bool | None = None,
        format: str | None = None,
    ) -> None:
        given = {"encoding": encoding, "decl": decl, "doctype": doctype, "inject_type": inject_type, "format": format}
        vars(self).update((name, value) for name, value in given.items() if value is not None)

    def _prolog(self, encoding: str) -> str:
        prolog = f'<?xml version="1.0" encoding="{encoding}"?>\n' if self.decl else ""
        if self.doctype:
            root, *identifiers = (
                _choose("doctype", self.doctype, doctypes) if isinstance(self.doctype, str) else self.doctype
            )
            keyword = " PUBLIC" if identifiers and identifiers[0] else " SYSTEM" * any(identifiers)
            quoted = "".join(f' "{each}"' for each in identifiers if each)
            prolog += f"<!DOCTYPE {root}{keyword}{quoted}>\n"
        return prolog

    def _markup(self, content: object, encoding: str, format: str) -> str:
        if format == "compact":
            content = ElementStream(_compact(ElementStream(_native.record(content)), self._method != "xml"))
        text = _native.write_like(_model(self._method), content, format == "straight", self.inject_type)
        if encoding == "utf-8" or self._method == "xml":
            return text
        return text.replace(_CONTENT_TYPE.format("utf-8"), _CONTENT_TYPE.format(encoding), 1)

    def _text(self, stream: Any, encoding: str, fragment: bool, format: str | None) -> str:
        format = _choose("format", format or self.format, output_formats)
        is_content = hasattr(type(stream), "_tympan_content")
        with _methods.running(stream, self._method):
            text = self._markup(stream if is_content else ElementStream(stream), encoding, format)
        return text if fragment else (self._prolog(encoding) + text).strip(_XML_SPACE)

    def serialize(
        self, stream: Any, encoding: str | None = None, fragment: bool = False, format: str | None = None
    ) -> bytes:
        """A fragment has no declaration or DOCTYPE, and is not trimmed."""
        encoding = encoding or self.encoding or "utf-8"
        return self._text(stream, encoding, fragment, format).encode(encoding, "xmlcharrefreplace")

    def generate(
        self, stream: Any, encoding: str | None = None, fragment: bool = False, format: str | None = None
    ) -> Iterator[bytes]:
        yield self.serialize(stream, encoding, fragment, format)

    def write(
        self, stream: Any, file: Any, encoding: str | None = None, fragment: bool = False, format: str | None = None
    ) -> None:
        """Write to a file object or a path. Nothing is written if the template fails."""
        data = self.serialize(stream, encoding, fragment, format)
        if isinstance(file, str | os.PathLike):
            with open(file, "wb") as opened:
                opened.write(data)
        elif isinstance(file, io.TextIOBase):
            file.write(data.decode(encoding or self.encoding or "utf-8"))
        else:
            file.write(data)


class XMLSerializer(Serializer):
    decl = True


class XHTMLSerializer(XMLSerializer):
    _method = "xhtml"
    doctype: Doctype = doctypes["xhtml"]


class HTMLSerializer(Serializer):
    _method = "html"
    doctype: Doctype = doctypes["html"]

    def __init__(
        self,
        encoding: str | None = None,
        doctype: Doctype = None,
        *,
        inject_type: bool | None = None,
        format: str | None = None,
    ) -> None:
        super().__init__(encoding, None, doctype, inject_type=inject_type, format=format)


class PlainSerializer(Serializer):
    """Writes the text alone, unescaped."""

    def _markup(self, content: object, encoding: str, format: str) -> str:
        pairs: Iterable[Pair] = ElementStream(_native.record(content))
        return "".join(
            item for event, item in (_compact(pairs, False) if format == "compact" else pairs) if event == TEXT
        )


output_methods: dict[str, Serializer] = {
    "xml": XMLSerializer(),
    **{name: XHTMLSerializer(decl=False, doctype=name) for name in doctypes if name.startswith("xhtml")},
    **{name: HTMLSerializer(doctype=name) for name in doctypes if name.startswith("html")},
    "plain": PlainSerializer(),
}


def _serializer_for(output: Any) -> Any:
    return _choose("output method", output, output_methods) if isinstance(output, str) else output
