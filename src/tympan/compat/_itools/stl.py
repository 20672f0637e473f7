"""`itools.stl`: templates and results are streams of events."""

import contextlib
import copy
import functools
import importlib
import inspect
import itertools
import types
from collections.abc import Collection, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

from tympan import _dialects, _native
from tympan._base.cache import RecentlyUsed
from tympan._base.errors import TemplateError as STLError
from tympan._base.markup import STREAM_READERS
from tympan._base.options import Options, OutputMethod, plans_enabled
from tympan._base.report import Reporting
from tympan._base.source import Source
from tympan._base.tracebacks import DROP_IN_KEY
from tympan._dialects import stl as dialect
from tympan._loading.loader import Loader
from tympan.compat._itools._events import (
    DOCUMENT_TYPE,
    START_ELEMENT,
    STL,
    TEXT,
    XML_DECL,
    Event,
    from_tokens,
    is_event,
)
from tympan.compat._itools._links import rewrite_uris, set_prefix
from tympan.compat._itools._markup import as_fragment, as_template, prolog_text
from tympan.compat._xml import XHTML, events_of

__all__ = ["STLError", "STLTemplate", "rewrite_uris", "set_prefix", "stl", "stl_namespaces"]

stl_namespaces = {None: XHTML, "stl": STL}

_MOST_TEMPLATES = 500


class _Request(NamedTuple):
    name: str
    prefix: str | None
    skip: tuple[int, ...]
    options: Options


class _Compiled:
    """A template for one output method. The prolog is kept apart, since `skip` and not the method decides on it."""

    def __init__(self, events: list[Event], request: _Request) -> None:
        size = _prolog_size(events)
        self.prolog = [event for event in events[:size] if event[0] not in request.skip]
        self.prolog_text = "".join(
            prolog_text(event, is_html=request.options.output == "html") for event in self.prolog
        )
        content: Iterable[Event] = (event for event in events[size:] if event[0] not in request.skip)
        text, prefixes = as_template(content if request.prefix is None else set_prefix(content, request.prefix))
        self.entry = _load(text, tuple(prefixes.items()), request.name, request.options)
        self.renderer = _native.Renderer()
        self.renderer._configure(self.entry, False, False)


@functools.lru_cache(_MOST_TEMPLATES)
def _load(text: str, prefixes: tuple[tuple[str, str], ...], name: str, options: Options) -> object:
    module = dialect.load(Source(name, text), Loader(_dialects.named, options), dict(prefixes))
    module.globals[DROP_IN_KEY] = True
    return module.entry


def _prolog_size(events: list[Event]) -> int:
    """How many events there are up to the declaration or DOCTYPE, with the white space after it."""
    size = 0
    for count, (kind, value, _) in enumerate(events, 1):
        if kind == START_ELEMENT or (kind == TEXT and value.strip()):
            break
        if kind in {XML_DECL, DOCUMENT_TYPE} or (kind == TEXT and 0 < size == count - 1):
            size = count
    return size


_known_lists: RecentlyUsed[tuple[list[Event], list[Event], _Compiled]] = RecentlyUsed(_MOST_TEMPLATES)
"""Each list, which so keeps its id, and a copy that shows whether the application has changed it since."""


def _compile(events: Iterable[Event], request: _Request) -> _Compiled:
    if not isinstance(events, list):
        return _Compiled(list(events), request)
    known = _known_lists.get((id(events), request))
    if known is None or known[1] != events:
        seen = [(kind, (*v[:2], dict(v[2])) if kind == START_ELEMENT else v, line) for kind, v, line in events]
        known = events, seen, _Compiled(events, request)
        _known_lists.put((id(events), request), known)
    return known[2]


def stl(
    document: Any = None,
    namespace: object = None,
    prefix: object = None,
    events: Iterable[Event] | None = None,
    mode: str = "events",
    skip: Collection[int] = (DOCUMENT_TYPE,),
) -> Any:
    """Render `events`, or else `document.events`, with the keys of a dict or the attributes of any other object.

    Mode "events" gives a generator that another template can insert, and "xml", "xhtml" and "html" give a string.
    `prefix` is the base of the template's relative links, and `skip` has the types of its events to leave out.
    """
    if mode not in {"events", "xml", "xhtml", "html"}:
        raise ValueError(f"mode must be one of 'events', 'xml', 'xhtml', 'html', not {mode!r}")
    if events is None and document is None:
        raise TypeError("stl() needs a document or events")
    if isinstance(document if events is None else events, str | bytes):
        raise TypeError("a template must be parsed first: pass events=list(XMLParser(text, stl_namespaces))")
    name = str(getattr(document, "key", None) or "<stl template>")
    options = Options(cast("OutputMethod", "xml" if mode == "events" else mode), plans=plans_enabled())
    request = _Request(name, None if prefix is None else str(prefix), tuple(skip), options)
    template = _compile(document.events if events is None else events, request)
    scope = _native.Scope()
    scope.owner = {} if namespace is None else namespace
    if mode != "events":
        return template.prolog_text + template.renderer.render(cast("Any", scope))
    call = _native.deferred(template.entry, scope)
    return _rendered(template.prolog, call)


def _rendered(prolog: list[Event], call: _native.Deferred) -> Generator[Event, None, None]:
    with Reporting():
        fragment = _native.record(call)
    yield from prolog
    yield from from_tokens((*event, None) for event in events_of(fragment))


def _as_markup(stream: Iterable[Any]) -> Iterable[Any]:
    """A list or an iterator that a template inserts, with its events as markup."""
    if isinstance(stream, types.GeneratorType):
        # A result that nobody has read from yet is written directly, and never becomes events.
        if stream.gi_code is _rendered.__code__ and inspect.getgeneratorstate(stream) == inspect.GEN_CREATED:
            call = inspect.getgeneratorlocals(stream)["call"]
            stream.close()
            return [call]
    elif not isinstance(stream, list) and type(stream).__name__ != "XMLParser":
        return stream
    return _grouped(stream)


def _grouped(stream: Iterable[Any]) -> Iterator[object]:
    for are_events, items in itertools.groupby(stream, is_event):
        if are_events:
            events = list(items)
            yield as_fragment(events[_prolog_size(events) :])
        else:
            yield from items


STREAM_READERS.append(_as_markup)


class _AlsoOnClass:
    """A method that the class itself has too, as a new instance would."""

    def __init__(self, function: types.FunctionType) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is not None:
            return types.MethodType(self._function, instance)

        @functools.wraps(self._function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            is_explicit = arguments and isinstance(arguments[0], owner)
            return self._function(*([] if is_explicit else [owner()]), *arguments, **keywords)

        return call


class _Prototype:
    """Stands in for itools' `prototype`: a call gives a copy with other attributes, and the class renders too."""

    def __init_subclass__(cls) -> None:
        if isinstance(render := vars(cls).get("render"), types.FunctionType):
            cls.render = _AlsoOnClass(render)  # type: ignore[attr-defined]

    def __init__(self, **attributes: object) -> None:
        vars(self).update(attributes)

    def __call__(self, **attributes: object) -> Self:
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed


_Base = _Prototype
if not TYPE_CHECKING:
    with contextlib.suppress(ImportError, AttributeError):
        _Base = importlib.import_module("itools.core").prototype
    with contextlib.suppress(ImportError, AttributeError):
        # A real itools' messages are translated as they are written.
        importlib.import_module("itools.gettext").MSG._tympan_content = lambda message: message.gettext()


class STLTemplate(_Base):
    """A template that is its own namespace. `template` is a list of events, or a document that has them."""

    template: Any = None
    show: Any = True

    def get_template(self) -> Any:
        if self.template is None:
            raise NotImplementedError(f"{self!r} has no template")
        return self.template

    def render(self, mode: str = "events") -> Any:
        """Return what `stl` does for this mode, or None if `show` is false."""
        if not self.show:
            return None
        template = self.get_template()
        if hasattr(template, "events"):
            return stl(template, self, mode=mode)
        return stl(events=template, namespace=self, mode=mode)
