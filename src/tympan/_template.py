"""A compiled template."""

import io
from collections.abc import Mapping
from typing import Any, Protocol, Self

from tympan import _native
from tympan._markup import Markup, ParsedMarkup
from tympan._module import Module
from tympan._options import Options
from tympan._report import reporting


class Writable(Protocol):
    def write(self, data: Any, /) -> object: ...


class _FileSink:
    """Writes text to a file, as UTF-8 if the file takes bytes."""

    def __init__(self, file: Writable) -> None:
        self._file = file
        self._takes_text: bool | None = None

    def __call__(self, text: str) -> None:
        if self._takes_text is None:
            # Wrappers such as tempfile's have no telling class, but every binary file refuses a str.
            try:
                self._file.write("")
                self._takes_text = True
            except TypeError:
                self._takes_text = False
        if self._takes_text:
            self._file.write(text)
        elif isinstance(self._file, io.RawIOBase):
            data = memoryview(text.encode())
            while data:
                data = data[self._file.write(data) or 0 :]
        else:
            self._file.write(text.encode())


class Template(_native.Renderer):
    """A compiled template, from `Environment.get_template` or `Environment.from_string`.

    It keeps nothing from a render, so any number of threads can use it at once.
    """

    __module__ = "tympan"
    _module: Module

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("a Template comes from Environment.get_template() or Environment.from_string()")

    @classmethod
    def _of(cls, module: Module, options: Options) -> Self:
        template = cls.__new__(cls)
        template._module = module
        template._configure(module.entry, options.escapes(module.source.name), options.follows_guide)
        if module.members:
            template._members, template._matches = module.members, module.matches
        return template

    def __repr__(self) -> str:
        return f"<tympan.Template {self._module.source.name!r}>"

    def render_to(self, file: Writable, context: Mapping[str, Any] | None = None, /, **names: Any) -> None:
        """Write the output to a text file, or as UTF-8 to a binary one, in constant memory."""
        self._render_into(context, names, _FileSink(file))

    def fragment(self, context: Mapping[str, Any] | None = None, /, **names: Any) -> Markup:
        """Return the output as markup with no prolog, to insert in a template of any dialect."""
        if not self._module.writes_markup:
            return Markup(self.render(context, **names))
        with reporting(context, names):
            events = _native.record(_native.deferred(self._module.entry, self._start(context, names)))
        return ParsedMarkup.of(self._serialize(events), events)
