"""The base of the drop-in's template classes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self

from tympan import _native
from tympan._dialects.kid.template import Template
from tympan.compat._kid import _methods
from tympan.compat._kid._events import ElementStream, Pair
from tympan.compat._kid.serialization import _serializer_for, output_methods

Filter = Callable[[ElementStream, "BaseTemplate"], Iterable[Pair]]


class BaseTemplate(Template):
    """A template with its context. Methods are called through the class, since the context may hide them."""

    __module__ = "kid"
    __slots__ = ("_filters",)

    _tympan_is_interface = True
    _filters: list[Filter]
    serializer: Any = output_methods["xml"]
    assume_encoding: str | None = None

    def __new__(cls, /, *_: Any, **__: Any) -> Self:
        instance = super().__new__(cls)
        instance._filters = []
        return instance

    def _tympan_unfiltered(self) -> _native.Deferred:
        return self._tympan_output(*_methods.compiled(type(self), _methods.wanted.get()))

    def _tympan_content(self) -> object:
        is_plain = not self._filters and type(self).transform is BaseTemplate.transform
        return self._tympan_unfiltered() if is_plain else ElementStream(type(self).transform(self))

    def transform(self, *, filters: Iterable[Filter] = ()) -> ElementStream:
        """The events after matching, `_filters` and `filters`."""
        with _methods.running(self, _methods.wanted.get()):
            recording = _native.record(self._tympan_unfiltered())
        result = ElementStream(recording)
        for each in (*self._filters, *filters):
            result = ElementStream(each(result, self))
        return result

    def __iter__(self) -> Iterator[Pair]:
        return iter(type(self).transform(self))

    def serialize(
        self, encoding: str | None = None, fragment: bool = False, output: Any = None, format: str | None = None
    ) -> bytes:
        """`output` is a serializer or the name of one. A fragment has no declaration or DOCTYPE."""
        data: bytes = _serializer_for(output or self.serializer).serialize(self, encoding, fragment, format)
        return data

    def generate(
        self, encoding: str | None = None, fragment: bool = False, output: Any = None, format: str | None = None
    ) -> Iterator[bytes]:
        yield from _serializer_for(output or self.serializer).generate(self, encoding, fragment, format)

    def write(
        self,
        file: Any,
        encoding: str | None = None,
        fragment: bool = False,
        output: Any = None,
        format: str | None = None,
    ) -> None:
        _serializer_for(output or self.serializer).write(self, file, encoding, fragment, format)

    def __bytes__(self) -> bytes:
        return type(self).serialize(self)

    def __str__(self) -> str:
        return type(self).serialize(self, "utf-8").decode()
