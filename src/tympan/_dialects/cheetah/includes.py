"""What `#include` calls. Each method returns a function that writes the part to `trans`."""

import os
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from tympan import _dialects, _native, _source
from tympan._errors import TemplateNotFoundError
from tympan._module import Module
from tympan._source import Source

if TYPE_CHECKING:
    from tympan._loader import Loader

Part = Callable[..., object]

_MOST_PARTS = 200


def _verbatim(text: object) -> Part:
    return lambda trans: trans.write(text)


class Includer:
    def __init__(self, loader: "Loader", source: Source) -> None:
        self._loader = loader
        self._source = source

    def file(self, template: object, name: Any) -> Part:
        if hasattr(name, "read"):
            return self.source(template, self._read(name))
        key = (self._source.folder, self._as_name(name))
        return self._part(template, key, lambda: self._loader.load_file(self._locate(name), "cheetah"))

    def source(self, template: object, text: object) -> Part:
        if not isinstance(text, str):
            raise TypeError(f"#include source= needs a str, not {type(text).__name__}")
        source = Source("<included source>", str.__str__(text), self._source.folder)
        return self._part(template, text, lambda: self._loader.load_repeated_source(source, "cheetah"))

    def raw_file(self, _template: object, name: Any) -> Part:
        return _verbatim(self._read(name) if hasattr(name, "read") else _source.read(self._locate(name)).text)

    def raw_source(self, _template: object, text: object) -> Part:
        return _verbatim(text)

    @staticmethod
    def _read(file: Any) -> str:
        content = file.read()
        if isinstance(content, str):
            return content
        return _source.decode(content, str(getattr(file, "name", "<file>")), _dialects.named("cheetah").DECLARATION)

    @staticmethod
    def _as_name(name: Any) -> str:
        if not isinstance(name, str | os.PathLike):
            raise TypeError(f"#include needs a file name, not {type(name).__name__}")
        return os.fsdecode(name)

    def _locate(self, name: Any) -> str:
        name = self._as_name(name)
        # The working directory comes first, as in CT3.
        folders = [os.curdir, *self._loader.folders_near(self._source)]
        if path := self._loader.locate(name, folders):
            return path
        searched = "" if os.path.isabs(name) else f" in {', '.join(dict.fromkeys(map(os.path.abspath, folders)))}"
        raise TemplateNotFoundError(f"no file {name!r} to include{searched}")

    def _part(self, template: object, key: Hashable, load: Callable[[], Module]) -> Part:
        """A part is made once for each including instance, so its `#cache` regions last as long as that does."""
        outer = _native.scope_of(template)
        parts: dict[Hashable, Any] = getattr(outer, "parts", None) or {}
        if key not in parts:
            if len(parts) == _MOST_PARTS:
                parts.clear()
            parts[key] = self._instantiate(load(), outer)
            outer.parts = parts  # type: ignore[attr-defined]
        main: Part = getattr(parts[key], parts[key]._tympan_main)
        return main

    def _instantiate(self, module: Module, outer: _native.Scope) -> object:
        cls: Any = module.entry
        instance = cls.__new__(cls)
        scope = _native.scope_of(instance)
        scope.variables = outer.variables
        scope.search_list = [*outer.search_list, instance]
        scope.autoescape = outer.autoescape or self._loader.options.escapes(module.source.name)
        scope.filter = scope.initial_filter = outer.initial_filter
        if cls._tympan_start is not None:
            cls._tympan_start(instance)
        return instance
