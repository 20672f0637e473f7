"""A compiled template."""

import functools
import io
import types
from collections.abc import Generator, Iterable, Mapping
from typing import Any, Protocol, Self, cast

from tympan import _native
from tympan._base.errors import TemplateError
from tympan._base.markup import Markup, ParsedMarkup
from tympan._base.report import Reporting
from tympan._base.tracebacks import shown_name
from tympan._base.translation import with_gettext
from tympan._loading.loader import Loader
from tympan._loading.module import Module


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


def _arguments(part: str, parameters: Iterable[str], given: Mapping[str, Any]) -> dict[str, Any]:
    arguments = {}
    for parameter in parameters:
        name = shown_name(parameter)
        if name in given:
            arguments[parameter] = given[name]
        elif name != parameter:
            # Python would complain under the generated name.
            raise TypeError(f"the part {part!r} needs a value for {name!r}, which the template binds around it")
    return arguments


class Template(_native.Renderer):
    """A compiled template, from `Environment.get_template` or `Environment.from_string`.

    It keeps nothing from a render, so any number of threads can use it at once.
    """

    __module__ = "tympan"
    name: str
    """The name that `get_template` found it by, or that `from_string` gave it."""
    _module: Module
    _loader: Loader

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("a Template comes from Environment.get_template() or Environment.from_string()")

    @classmethod
    def _of(cls, module: Module, loader: Loader) -> Self:
        options = loader.options
        module.program.check_as_page()
        template = cls.__new__(cls)
        template.name = module.source.name
        template._module, template._loader = module, loader
        template._globals = loader.globals
        template._configure(module.entry, options.escapes(module.source.name), options.follows_guide)
        if options.translate is not None:
            template._extend_globals = functools.partial(with_gettext, options.translate)
        if module.members:
            template._members, template._matches = module.members, module.matches
        return template

    def __repr__(self) -> str:
        return f"<tympan.Template {self._module.source.name!r}>"

    def __reduce__(self) -> tuple[object, ...]:
        from tympan._api import pickling  # noqa: PLC0415 - it imports the analysis, which a render does not need

        stored = pickling.FORMAT, pickling.state_of(self._module, self._loader)
        return restore, stored, {"globals": self._globals, "name": self.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The dict itself, since it is not filled yet if it also holds this template.
        self._globals = self._loader.globals = state["globals"]
        self.name = state.get("name", self.name)

    def render_to(self, file: Writable, context: Mapping[str, Any] | None = None, /, **names: Any) -> None:
        """Write the output to a text file, or as UTF-8 to a binary one, in constant memory."""
        self._render_into(context, names, _FileSink(file))

    def stream(self, context: Mapping[str, Any] | None = None, /, **names: Any) -> Generator[str, None, None]:
        """Return the output as chunks. Nothing is rendered before a chunk is asked for, and little beyond it."""
        render = self._stream(context, names)
        try:
            while chunks := render.advance():
                yield from chunks
        finally:
            render.close()

    def fragment(self, context: Mapping[str, Any] | None = None, /, **names: Any) -> Markup:
        """Return the output as markup with no prolog, to insert in a template of any dialect."""
        if not self._module.writes_markup:
            text = self.render(context, **names)
            data = self._module.program.as_data(text, True)
            return Markup(text) if data is None else cast("Markup", data)
        with Reporting(context, names):
            return self._recorded(_native.deferred(self._module.entry, self._start(context, names)))

    def render_part(self, name: str, context: Mapping[str, Any] | None = None, /, **names: Any) -> Markup:
        """Return one part alone: a Cheetah `#block` or `#def`, a Kid `py:def`, or a Curtain slot or fill.

        A function's parameters take the context's values of the same names. So do the names that `c:loop` and
        `c:defn` bind around a slot.
        """
        function = self._part(name)
        given = {**self._globals, **(context or {}), **names}
        parameters = function._parameters()
        with Reporting(context, names):
            started = self._start(context, names)
            if self._module.writes_markup:
                return self._recorded(_native.deferred(function, started, **_arguments(name, parameters, given)))
            method = getattr(started, name)
            parameters = parameters[1:] if isinstance(method, types.MethodType) else parameters
            result = method(**_arguments(name, parameters, given))
            return self._as_markup(result)

    def variables(self) -> frozenset[str]:
        """Return the names that a render may look for in the context.

        This covers the templates that it extends, includes or is laid out by, where it names them outright.
        """
        from tympan._analysis.inspection import Inspection  # noqa: PLC0415 - a render does not need it

        module = self._module
        names = Inspection.of_loaded(module, self._loader).variables
        return names - (frozenset(dir(module.entry)) if isinstance(module.entry, type) else frozenset())

    def _as_markup(self, result: Any) -> Markup:
        """What a placeholder would write for a method's result. With `#return`, that can be any data."""
        if (data := self._module.program.as_data(result, False)) is not None:
            return cast("Markup", data)
        if hasattr(type(result), "__html__"):
            return Markup(result.__html__())
        text = "" if result is None else str(result)
        escapes = self._loader.options.escapes(self._module.source.name)
        return Markup(_native.escape_html(text) if escapes else text)

    def _recorded(self, call: _native.Deferred) -> Markup:
        return ParsedMarkup._of(*self._transcribe(call))

    def _part(self, name: str) -> _native.Function:
        parts = self._module.parts
        if isinstance(cls := self._module.entry, type):
            parts = {each: f for each in dir(cls) if isinstance(f := getattr(cls, each), _native.Function)}
        if name not in parts:
            known = f"its parts are {', '.join(sorted(parts))}" if parts else "it has none"
            raise TemplateError(f"{self._module.source.name} has no part named {name!r}: {known}")
        return parts[name]


def restore(version: int, state: dict[str, Any]) -> Template:
    """What a pickle calls."""
    from tympan._api import pickling  # noqa: PLC0415 - as in `Template.__reduce__`

    return Template._of(*pickling.load(version, state))


restore.__module__ = "tympan._pickling"
