"""What `#include` calls. Each method returns a function that writes the part to `trans`."""

import os
from collections.abc import Callable, Hashable
from typing import Any

from tympan import _native
from tympan._base.cache import RecentlyUsed
from tympan._base.errors import TemplateNotFoundError
from tympan._base.missing import listed, nearest_file
from tympan._base.source import Source, decode
from tympan._dialects.cheetah import files
from tympan._loading.loader import Loader

Part = Callable[..., object]

_MOST_PARTS = 200


def verbatim(text: object) -> Part:
    return lambda trans: trans.write(text)


class Includer:
    def __init__(self, loader: Loader, source: Source) -> None:
        self._loader = loader
        self._source = source
        self._raw_texts: RecentlyUsed[str] = RecentlyUsed(_MOST_PARTS)

    def file(self, template: Any, name: Any) -> Part:
        """A loop includes the same file again and again, so this remembers what `find_file` gave."""
        try:
            return template.__dict__["_tympan_includes"][self][name]  # type: ignore[no-any-return]
        except (KeyError, TypeError):
            pass
        part = self.find_file(template, name)
        known = vars(template).setdefault("_tympan_includes", {}).setdefault(self, {})
        if type(name) is str and len(known) < _MOST_PARTS:
            known[name] = part
        return part

    def find_file(self, template: object, name: Any) -> Part:
        if hasattr(name, "read"):
            return self.source(template, self._read(name))
        name = self._as_name(name)
        return self._part(template, (self._source.folder, name), name, lambda: self.class_for_file(template, name))

    def source(self, template: object, text: object) -> Part:
        if not isinstance(text, str):
            raise TypeError(f"#include source= needs a str, not {type(text).__name__}")
        return self._part(template, text, "", lambda: self.class_for_text(template, str.__str__(text)))

    def class_for_file(self, _template: object, name: str) -> Any:
        loader, key = self._loader, ("include", name, self._source.folder)
        if (module := loader.recall(key)) is None:
            module = loader.load_file(self._locate(name), "cheetah")
            loader.remember(key, module, module, name, files.include_folders(self._source, loader))
        return module.entry

    def class_for_text(self, _template: object, text: str) -> Any:
        return self._loader.load_repeated_source(
            Source("<included source>", text, self._source.folder), "cheetah"
        ).entry

    def raw_file(self, _template: object, name: Any) -> Part:
        return verbatim(self._read(name) if hasattr(name, "read") else self._read_path(name))

    def raw_source(self, _template: object, text: object) -> Part:
        return verbatim(text)

    def _read_path(self, name: Any) -> str:
        loader, key = self._loader, self._as_name(name)
        if (text := self._raw_texts.get(key)) is None:
            text = loader.read(self._locate(name), loader.dialect_named("cheetah").DECLARATION).text
            # Other programs write such files, perhaps twice within one tick of the clock that stamps rely on.
            if not loader.options.auto_reload:
                self._raw_texts.put(key, text)
        return text

    def _read(self, file: Any) -> str:
        content = file.read()
        if isinstance(content, str):
            return content
        return decode(content, str(getattr(file, "name", "<file>")), self._loader.dialect_named("cheetah").DECLARATION)

    @staticmethod
    def _as_name(name: Any) -> str:
        if not isinstance(name, str | os.PathLike):
            raise TypeError(f"#include needs a file name, not {type(name).__name__}")
        return os.fsdecode(name)

    def _locate(self, name: Any) -> str:
        name = self._as_name(name)
        if path := files.locate("include", name, self._source, self._loader):
            return path
        folders = files.include_folders(self._source, self._loader)
        searched = "" if os.path.isabs(name) else f" in {listed(folders)}"
        raise TemplateNotFoundError(f"no file {name!r} to include{searched}{nearest_file(name, folders)}")

    def _part(self, template: object, key: Hashable, name: str, load: Callable[[], Any]) -> Part:
        """A part is made once for each including instance, so its `#cache` regions last as long as that does."""
        outer = _native.scope_of(template)
        parts = parts_of(template)
        part = parts.pop(key, None)
        if part is None:
            part = _instantiate(load(), outer, self._loader.options.escapes(name))
            if len(parts) >= _MOST_PARTS:
                del parts[next(iter(parts))]
        parts[key] = part
        if part._tympan_main == "__str__":
            return verbatim(part)
        main: Part = getattr(part, part._tympan_main)
        return main


def parts_of(template: object) -> dict[Hashable, Any]:
    """The instances that a template has included, the most recent last. Text that was included is its own key."""
    parts: dict[Hashable, Any] = vars(template).setdefault("_tympan_parts", {})
    return parts


def _instantiate(cls: Any, outer: _native.Scope, escapes: bool) -> Any:
    instance = cls.__new__(cls)
    scope = _native.scope_of(instance)
    scope.variables = outer.variables
    scope.search_list = [*outer.search_list, instance]
    scope.autoescape = outer.autoescape or escapes
    scope.filter = scope.initial_filter = outer.initial_filter
    if cls._tympan_start is not None:
        cls._tympan_start(instance)
    return instance
