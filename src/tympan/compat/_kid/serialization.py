"""Serializers: an output method of the engine, with a prolog and an encoding."""

import codecs
import copy
import html.entities
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar

from tympan import _native
from tympan._base.elements import Element
from tympan._base.options import OutputMethod
from tympan.compat._hooks import are_stock, refuse, stock
from tympan.compat._kid import _methods
from tympan.compat._kid._events import END, START, TEXT, ElementStream, Pair
from tympan.compat._kid.element import raise_serialization_error
from tympan.compat._kid.format import Format, output_formats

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
    "wml": ("wml", "-//WAPFORUM//DTD WML 1.1//EN", "http://www.wapforum.org/DTD/wml_1.1.xml"),
}

_XML_SPACE = " \t\r\n"
_PREFORMATTED = re.compile(r"(\{http://www\.w3\.org/1999/xhtml\})?(code|kbd|math|pre|script|textarea)", re.IGNORECASE)
_CONTENT_TYPE = 'meta content="text/html; charset={}" http-equiv="content-type"'
_HTML_PIECE = re.compile(
    r'<!--.*?-->|<[!?][^>]*>|(<(script|style)\b(?:"[^"]*"|[^">])*>)(.*?)(</\2>)|<(?:"[^"]*"|[^">])*>', re.DOTALL
)
# Kid's serializers called these for each tag or text. Here the engine does that work.
_OTHER_HOOKS = (
    *("escape_attrib", "escape_cdata", "apply_filters", "format_stream", "can_be_empty_element", "is_formatted"),
    *("is_inline", "is_escape", "is_boolean_attribute", "inject_meta_content_type", "inject_meta_tags"),
    *("empty_elements", "formatted_elements", "noescape_elements", "boolean_attributes"),
)


def _choose(kind: str, name: Any, choices: dict[str, Any]) -> Any:
    if name not in choices:
        raise KeyError(f"unknown {kind} {name!r}: choose from {', '.join(choices)}")
    return choices[name]


def serialize_doctype(doctype: str | tuple[str, ...]) -> str:
    if isinstance(doctype, str):
        return doctype
    root, *identifiers = doctype
    keyword = " PUBLIC" if identifiers and identifiers[0] else " SYSTEM" * any(identifiers)
    quoted = "".join(f' "{each}"' for each in identifiers if each)
    return f"<!DOCTYPE {root}{keyword}{quoted}>"


def _formatted(pairs: Iterable[Pair], format: Format, has_preformatted: bool) -> Iterator[Pair]:
    preformatted = 0
    for event, item in pairs:
        yield event, format.filter(item) if event == TEXT and not preformatted else item
        if event in (START, END) and has_preformatted and _PREFORMATTED.fullmatch(str(item.tag)):
            preformatted += 1 if event == START else -1


def _transposed(text: str, change: Callable[[str], str]) -> str:
    """The engine's HTML, with the names of its elements and attributes changed."""

    def tag(spelled: str) -> str:
        return re.sub(r'"[^"]*"|([^\s"<>/=]+)', lambda word: change(word[1]) if word[1] else word[0], spelled)

    def piece(found: re.Match[str]) -> str:
        if found[1]:
            return tag(found[1]) + found[3] + tag(found[4])
        return found[0] if found[0][1] in "!?" else tag(found[0])

    return _HTML_PIECE.sub(piece, text)


def _trimmed(chunks: Iterable[str]) -> Iterator[str]:
    held = None
    for chunk in chunks:
        text = chunk.lstrip(_XML_SPACE) if held is None else held + chunk
        if text:
            ready = text.rstrip(_XML_SPACE)
            held = text[len(ready) :]
            yield ready


def _with_references(text: str, encoding: str, entity_map: Mapping[str, str] | bool | None) -> str:
    """Replace what the encoding lacks, by its entry in the map or else by its number."""
    if not entity_map:
        return text.encode(encoding, "xmlcharrefreplace").decode(encoding)

    def reference(found: re.Match[str]) -> str:
        number = _with_references(found[0], encoding, None)
        if number == found[0]:
            return number
        if isinstance(entity_map, Mapping):
            return str(entity_map.get(found[0], number))
        return f"&{name};" if (name := html.entities.codepoint2name.get(ord(found[0]))) else number

    return re.sub("[^\0-\x7f]", reference, text)


class Serializer:
    """Takes a template, an element or a stream, and gives bytes. A fragment has no prolog, and is not trimmed."""

    _method: ClassVar[OutputMethod] = "xml"
    encoding = "utf-8"
    format: str | Format = "default"
    decl = False
    doctype: Doctype = None
    entity_map: Mapping[str, str] | bool | None = None
    inject_type = True
    transpose: Callable[[str], str] | bool | None = False

    def __init__(
        self,
        encoding: str | None = None,
        decl: bool | None = None,
        doctype: Doctype = None,
        *,
        entity_map: Mapping[str, str] | bool | None = None,
        inject_type: bool | None = None,
        format: str | Format | None = None,
    ) -> None:
        refuse(self, _OTHER_HOOKS, "Tympan's serializer is native")
        given = {"encoding": encoding, "decl": decl, "doctype": doctype, "inject_type": inject_type, "format": format}
        vars(self).update((name, value) for name, value in given.items() if value is not None)
        if entity_map is not None:
            self.entity_map = entity_map

    @classmethod
    @stock
    def escape_cdata(cls, text: str, encoding: str | None = None, entity_map: Any = None) -> str:
        return cls._escaped(text, text, encoding, entity_map)

    @classmethod
    @stock
    def escape_attrib(cls, text: str, encoding: str | None = None, entity_map: Any = None) -> str:
        return cls._escaped(text, Element("a", b=text), encoding, entity_map).split('"')[1]

    @classmethod
    def _escaped(cls, text: object, content: object, encoding: str | None, entity_map: Any) -> str:
        if not isinstance(text, str):
            raise_serialization_error(text)
        written = _native.write_like(_methods.model(cls._method), content, True, False)
        return _with_references(written, encoding, entity_map) if encoding else written

    def _prolog(self, encoding: str) -> str:
        prolog = f'<?xml version="1.0" encoding="{encoding}"?>\n' if self.decl else ""
        doctype = self.doctype
        if isinstance(doctype, str) and not doctype.startswith("<"):
            doctype = _choose("doctype", doctype, doctypes)
        return f"{prolog}{serialize_doctype(doctype)}\n" if doctype else prolog

    def _markup(self, content: object, encoding: str, format: Format, *, streams: bool) -> Iterator[str]:
        if format.text_filters and not format._is_the_engines():
            content = ElementStream(_formatted(ElementStream(_native.record(content)), format, self._method != "xml"))
        arguments = _methods.model(self._method), content, not format._is_the_engines(), self.inject_type
        chunks = _methods.chunks_of(_native.stream_like(*arguments)) if streams else [_native.write_like(*arguments)]
        if encoding == "utf-8" or self._method == "xml":
            return iter(chunks)
        return (each.replace(_CONTENT_TYPE.format("utf-8"), _CONTENT_TYPE.format(encoding), 1) for each in chunks)

    def _text(self, stream: Any, encoding: str, fragment: bool, format: Any, *, streams: bool) -> Iterator[str]:
        format = self.format if format is None else format or "straight"
        format = format if isinstance(format, Format) else _choose("format", format, output_formats)
        serializer = self
        if format._overrides:
            serializer = copy.copy(self)
            vars(serializer).update(format._overrides)

        def pieces() -> Iterator[str]:
            if not fragment:
                yield serializer._prolog(encoding)
            content = stream if hasattr(type(stream), "_tympan_content") else ElementStream(stream)
            yield from serializer._markup(content, encoding, format, streams=streams)

        chunks = _methods.each_running(pieces(), stream, self._method)
        for chunk in chunks if fragment else _trimmed(chunks):
            yield _with_references(chunk, encoding, serializer.entity_map) if serializer.entity_map else chunk

    def serialize(self, stream: Any, encoding: str | None = None, fragment: bool = False, format: Any = None) -> bytes:
        if not are_stock(self, "generate"):
            return b"".join(self.generate(stream, encoding, fragment, format))
        encoding = encoding or self.encoding or "utf-8"
        text = "".join(self._text(stream, encoding, fragment, format, streams=False))
        return text.encode(encoding, "xmlcharrefreplace")

    @stock
    def generate(
        self, stream: Any, encoding: str | None = None, fragment: bool = False, format: Any = None
    ) -> Iterator[bytes]:
        encoding = encoding or self.encoding or "utf-8"
        chunks = self._text(stream, encoding, fragment, format, streams=True)
        return codecs.iterencode(chunks, encoding, "xmlcharrefreplace")

    def write(
        self, stream: Any, file: Any, encoding: str | None = None, fragment: bool = False, format: Any = None
    ) -> None:
        """A file object gets each chunk as it is made. A path is not touched unless the template succeeds."""
        chunks: Iterable[Any] = self.generate(stream, encoding, fragment, format)
        if isinstance(file, str | os.PathLike):
            _write_when_done(chunks, file)
            return
        if isinstance(file, io.TextIOBase):
            chunks = codecs.iterdecode(chunks, encoding or self.encoding or "utf-8")
        for chunk in chunks:
            file.write(chunk)


def _write_when_done(chunks: Iterable[bytes], path: str | os.PathLike[str]) -> None:
    import shutil  # noqa: PLC0415 - these are slow to import
    import tempfile  # noqa: PLC0415

    with tempfile.SpooledTemporaryFile(1 << 20) as draft:
        for chunk in chunks:
            draft.write(chunk)
        draft.seek(0)
        with open(path, "wb") as file:
            shutil.copyfileobj(draft, file)


class XMLSerializer(Serializer):
    decl = True


class XHTMLSerializer(XMLSerializer):
    _method = "xhtml"
    doctype: Doctype = doctypes["xhtml"]


class HTMLSerializer(Serializer):
    """Names are in lower case, or with `transpose` in upper case or as that function gives them."""

    _method = "html"
    doctype: Doctype = doctypes["html"]

    def __init__(
        self,
        encoding: str | None = None,
        doctype: Doctype = None,
        transpose: Callable[[str], str] | bool | None = False,
        **options: Any,
    ) -> None:
        super().__init__(encoding, None, doctype, **options)
        if transpose is not False:
            self.transpose = transpose

    def _markup(self, content: object, encoding: str, format: Format, *, streams: bool) -> Iterator[str]:
        if self.transpose is None:
            raise NotImplementedError("transpose=None is not supported: HTML's names cannot keep their case")
        chunks = super()._markup(content, encoding, format, streams=streams)
        if self.transpose is False:
            return chunks
        return iter([_transposed("".join(chunks), self.transpose if callable(self.transpose) else str.upper)])


class PlainSerializer(Serializer):
    """Writes the text alone, unescaped."""

    def _markup(self, content: object, encoding: str, format: Format, *, streams: bool) -> Iterator[str]:
        pairs: Iterable[Pair] = ElementStream(_native.record(content))
        if not format._is_the_engines():
            pairs = _formatted(pairs, format, False)
        return iter(["".join(item for event, item in pairs if event == TEXT)])


_HTML = [name for name in doctypes if name.startswith("html")]
output_methods: dict[str, Serializer] = {
    "xml": XMLSerializer(),
    "wml": XMLSerializer(doctype="wml"),
    **{name: XHTMLSerializer(decl=False, doctype=name) for name in doctypes if name.startswith("xhtml")},
    **{name: HTMLSerializer(doctype=name) for name in _HTML},
    **{name.replace("html", "HTML"): HTMLSerializer(doctype=name, transpose=True) for name in _HTML},
    "plain": PlainSerializer(),
}


def _serializer_for(output: Any) -> Any:
    return _choose("output method", output, output_methods) if isinstance(output, str) else output
