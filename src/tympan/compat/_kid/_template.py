"""The base of the drop-in's template classes."""

from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any, ClassVar, Self

from tympan import _native
from tympan._dialects.kid.template import Template
from tympan.compat._hooks import STOCK, stock
from tympan.compat._kid import _methods
from tympan.compat._kid._events import ElementStream, Pair
from tympan.compat._kid._settings import package
from tympan.compat._kid.parser import XML, document
from tympan.compat._kid.serialization import _serializer_for, output_methods
from tympan.compat._kid.util import xml_sniff

Filter = Callable[[ElementStream, "BaseTemplate"], Iterable[Pair]]


_STEPS = ("pull", "content", "_pull")


def _method(template: "BaseTemplate", name: str) -> Any:
    """The context or a `py:def` may have the same name, and neither is an override."""
    found = getattr(type(template), name)
    if isinstance(found, _native.Function):
        members = (vars(cls).get(name) for cls in type(template).__mro__)
        found = next(member for member in members if member and not isinstance(member, _native.Function))
    return found


def _is_layout(member: Any) -> bool:
    return not member._parameters() if isinstance(member, _native.Function) else isinstance(member, FunctionType)


class BaseTemplate(Template):
    """A template with its context. Methods are called through the class, since the context may hide them."""

    __module__ = "kid"
    __slots__ = ("_filters", "_tympan_open_layouts")

    _tympan_is_interface = True
    _tympan_layouts: ClassVar[list[Any]] = []
    """The functions named `layout`, the outermost first. Each calls `content()` for what it wraps."""
    _tympan_open_layouts: int
    _filters: list[Filter]
    serializer: Any = output_methods["xml"]
    assume_encoding: str | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._tympan_layouts = [f for base in reversed(cls.__mro__) if _is_layout(f := vars(base).get("layout"))]
        if cls._tympan_layouts:
            cls._tympan_members.setdefault(
                "content", lambda scope: _method(scope.owner, "content").__get__(scope.owner)
            )

    def __new__(cls, /, *_: Any, **__: Any) -> Self:
        instance = super().__new__(cls)
        instance._filters, instance._tympan_open_layouts = [], 0
        return instance

    def _tympan_content(self) -> object:
        """Unless something needs the events on their way, the engine writes them straight to the output."""
        if self._filters or self._tympan_has_steps() or _method(self, "transform") not in STOCK:
            return ElementStream(_method(self, "transform")(self))
        return self._tympan_direct()

    def _tympan_has_steps(self) -> bool:
        return bool(self._tympan_layouts) or not all(_method(self, name) in STOCK for name in _STEPS)

    def _tympan_direct(self) -> _native.Deferred:
        if self._tympan_page is None:
            _method(self, "initialize")(self)
        return self._tympan_output(*_methods.compiled(type(self), _methods.wanted.get()))

    def _tympan_matched(self, content: object) -> _native.Recording:
        method = _methods.wanted.get()
        _, members, matches = _methods.compiled(type(self), method)
        with _methods.running(self, method):
            return _native.record(self._tympan_output(_methods.model(method), members, matches, content))

    def initialize(self) -> None:
        """Runs before each render. It calls each file's `initialize(template)`, until one of them returns 0."""
        for cls in type(self).__mro__:
            module: Any = vars(cls).get("_tympan_module")
            hook = module and module.globals.get("initialize")
            if callable(hook) and "initialize" not in module.exports and hook(self) == 0:
                return

    @stock
    def pull(self) -> ElementStream:
        """The events before matching."""
        with _methods.running(self, _methods.wanted.get()):
            _method(self, "initialize")(self)
            return ElementStream(_native.record(ElementStream(_method(self, "content")(self))))

    @stock
    def content(self) -> Any:
        """The output of the next `layout` inwards, or else of the template's body."""
        if self._tympan_open_layouts == len(self._tympan_layouts):
            return _method(self, "_pull")(self)
        self._tympan_open_layouts += 1
        try:
            return ElementStream(self._tympan_layouts[self._tympan_open_layouts - 1].__get__(self)())
        finally:
            self._tympan_open_layouts -= 1

    @stock
    def _pull(self) -> ElementStream:
        body, members, _ = _methods.compiled(type(self), _methods.wanted.get())
        return ElementStream(self._tympan_output(body, members, None))

    @stock
    def transform(self, stream: Any = None, filters: Iterable[Filter] = ()) -> ElementStream:
        """The events after matching, `_filters` and `filters`. `stream` takes the place of the template's own."""
        with _methods.running(self, _methods.wanted.get()):
            if isinstance(stream, str):
                stream = XML(stream, fragment=False) if xml_sniff(stream) else document(stream)
            if stream is not None:
                recording = self._tympan_matched(ElementStream(stream))
            elif self._tympan_has_steps():
                recording = self._tympan_matched(ElementStream(_method(self, "pull")(self)))
            else:
                recording = _native.record(self._tympan_direct())
        result = ElementStream(recording)
        for each in (*self._filters, *filters):
            result = ElementStream(each(result, self))
        return result

    def _get_serializer(self, serializer: Any) -> Any:
        return _serializer_for(serializer or self.serializer)

    def _get_assume_encoding(self) -> str:
        return str(self.assume_encoding or package().assume_encoding)

    def __iter__(self) -> Iterator[Pair]:
        return iter(ElementStream.ensure(_method(self, "transform")(self)))

    def serialize(
        self, encoding: str | None = None, fragment: bool = False, output: Any = None, format: Any = None
    ) -> bytes:
        """`output` is a serializer or the name of one. A fragment has no declaration or DOCTYPE."""
        data: bytes = self._get_serializer(output).serialize(self, encoding, fragment, format)
        return data

    def generate(
        self, encoding: str | None = None, fragment: bool = False, output: Any = None, format: Any = None
    ) -> Iterator[bytes]:
        yield from self._get_serializer(output).generate(self, encoding, fragment, format)

    def write(
        self,
        file: Any,
        encoding: str | None = None,
        fragment: bool = False,
        output: Any = None,
        format: Any = None,
    ) -> None:
        self._get_serializer(output).write(self, file, encoding, fragment, format)

    def __bytes__(self) -> bytes:
        return type(self).serialize(self)

    def __str__(self) -> str:
        return type(self).serialize(self, "utf-8").decode()
