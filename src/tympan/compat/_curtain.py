"""Curtain's interface: a template is called with a SAX handler."""

import functools
import os
from collections.abc import Mapping
from typing import IO, Any
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesNSImpl

from tympan import _dialects, _native
from tympan._base.options import Options, plans_enabled
from tympan._base.report import Reporting, innermost_location
from tympan._base.source import XML_DECLARATION, Source, text_of
from tympan._base.tracebacks import DROP_IN_KEY
from tympan._loading.loader import Loader
from tympan._loading.module import Module
from tympan.compat._xml import XML, XMLNS, Name, allowed_in_xml, events_of

__all__ = ["Location", "Template", "ns"]

ns = "http://curtain.sourceforge.net/NS/curtain"

# No expression can spell this name.
_TRANSLATION_CONTEXT = "translation context"


class Location:
    """After a call, `current` is the `(line, column)` that failed, or else that of the last tag. Columns start at 0."""

    def __init__(self) -> None:
        self.current: tuple[int, int] | None = None


def _names_a_file(text: str) -> bool:
    """The language's document passes a path where the source belongs. No template lacks a `<`."""
    return "<" not in text and (text.lower().endswith(".ct") or os.path.isfile(text))


class Template:
    """A Curtain template, from a string, a path or an open file. With `auto_reload` it follows the path's file."""

    def __init__(
        self,
        str_source: str | bytes | os.PathLike[str] | None = None,
        file_source: str | os.PathLike[str] | IO[Any] | None = None,
        auto_reload: bool = False,
    ) -> None:
        if (str_source is None) == (file_source is None):
            raise ValueError("give either str_source or file_source")
        if isinstance(str_source, os.PathLike) or (isinstance(str_source, str) and _names_a_file(str_source)):
            str_source, file_source = None, str_source
        # Curtain ran on Python 2 only, and its templates need `unicode` to write a number.
        loader = Loader(_dialects.named, Options(python2=True, translate=_translate, plans=plans_enabled()))
        if isinstance(file_source, str | os.PathLike):
            load = functools.partial(loader.load_file, os.path.abspath(file_source), "curtain")
            self._loaded = load()
            self._reload = load if auto_reload else None
            return
        if auto_reload:
            raise ValueError("auto_reload needs a path as file_source")
        content: Any = str_source if file_source is None else file_source.read()
        name = getattr(file_source, "name", None)
        name = name if isinstance(name, str) else "<curtain template>"
        text = text_of(content, name, XML_DECLARATION)
        self._loaded = loader.load_source(Source(name, text), "curtain")
        self._reload = None

    @property
    def _module(self) -> Module:
        """Also what `use` looks for in a macro."""
        return self._reload() if self._reload else self._loaded

    @property
    def source(self) -> str:
        """The Python code that the template compiles to."""
        # With native plans, the code would show little but calls of them.
        module = Loader(_dialects.named, Options(python2=True, plans=False)).load_source(self._module.source, "curtain")
        functions = [module.entry, *module.globals.values()]
        return "\n".join(each._explain()[1] for each in functions if isinstance(each, _native.Function))

    def __call__(
        self,
        xml_generator: ContentHandler,
        env: Mapping[str, Any],
        translation_context: object = None,
        location: Location | None = None,
    ) -> None:
        """Render with the names in `env`, and send the result to a handler of SAX's namespace events."""
        module = self._module
        module.globals[DROP_IN_KEY] = True
        scope = _native.Scope()
        scope.context = {**env, _TRANSLATION_CONTEXT: translation_context}
        try:
            with Reporting(env):
                fragment = _native.record(_native.deferred(module.entry, scope))
        except Exception as error:
            if location is not None and (fault := innermost_location(error)):
                location.current = fault.line, fault.column - 1
            raise
        _Sender(xml_generator).send(fragment)
        if location is not None:
            before = module.source.text.rpartition("<")[0]
            location.current = before.count("\n") + 1, len(before.rpartition("\n")[2])


@functools.cache
def _zope_i18n() -> Any:
    try:
        import zope.i18n  # type: ignore[import-untyped]  # noqa: PLC0415 - an optional extra
    except ImportError:
        return None
    return zope.i18n


def _translate(msgid: str, domain: str | None, context: Mapping[str, Any]) -> str:
    # Without the package, nothing can have registered a catalog.
    if (i18n := _zope_i18n()) is None:
        return msgid
    return str(i18n.translate(msgid, domain, context=context.get(_TRANSLATION_CONTEXT)))


class _Sender:
    """Turns events into calls of a handler. It maps again any prefix whose declaration was on a dropped tag."""

    def __init__(self, handler: ContentHandler) -> None:
        self._handler = handler
        self._bindings = {"xml": XML}
        self._open: list[tuple[tuple[str | None, str], dict[str, str], dict[str, str]]] = []

    def send(self, fragment: _native.Recording) -> None:
        handler = self._handler
        handler.startDocument()
        element: Name = ("", "", "")
        attributes: list[tuple[Name, str]] = []
        for kind, text, name in events_of(fragment):
            if kind in {"text", "cdata"}:
                handler.characters(allowed_in_xml(text))
            elif name is not None and kind == "start":
                element, attributes = name, []
            elif name is not None:
                attributes.append((name, text))
            elif kind == "open":
                self._start(element, attributes)
            elif kind == "end":
                self._end()
            elif kind == "instruction":
                handler.processingInstruction(*text.partition(" ")[::2])
        handler.endDocument()

    def _start(self, element: Name, attributes: list[tuple[Name, str]]) -> None:
        uri, prefix, local = element
        declared = {}
        for name, text in attributes:
            if name[0] == XMLNS:
                declared[name[2] if name[1] else ""] = text
        if uri and self._bindings.get(prefix or "") != uri:
            declared.setdefault(prefix or "", uri)
        values, spellings = {}, {}
        for name, text in attributes:
            if name[0] != XMLNS:
                key = name[0] or None, name[2]
                values[key] = allowed_in_xml(text)
                spellings[key] = f"{self._prefix_for(name, declared)}:{name[2]}" if name[0] else name[2]
        self._open.append(((uri or None, local), declared, self._bindings))
        if declared:
            self._bindings = self._bindings | declared
            for each, bound in declared.items():
                self._handler.startPrefixMapping(each or None, bound)
        self._handler.startElementNS((uri or None, local), None, AttributesNSImpl(values, spellings))

    def _prefix_for(self, attribute: Name, declared: dict[str, str]) -> str:
        uri, prefix = attribute[0], attribute[1] or "ns"
        while (bound := declared.get(prefix, self._bindings.get(prefix))) not in (None, uri):
            prefix += "_"
        if bound is None:
            declared[prefix] = uri
        return prefix

    def _end(self) -> None:
        name, declared, self._bindings = self._open.pop()
        self._handler.endElementNS(name, None)
        while declared:
            self._handler.endPrefixMapping(declared.popitem()[0] or None)
