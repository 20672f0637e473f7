"""The work of `Template.compile`, once its defaults are filled in, and its cache."""

import io
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from tympan._base.cache import RecentlyUsed
from tympan._base.options import plans_enabled
from tympan._base.source import Source
from tympan._loading.module import Module
from tympan.compat._cheetah import _build, _shortcuts, _stored
from tympan.compat._cheetah.Compiler import Compiler

_MOST_CLASSES = 500
_GIVEN_BASE = "_tympan_given_base"


class _Entry(NamedTuple):
    text: str
    cls: Any
    module: Module | None


class _Cache(RecentlyUsed[_Entry]):
    def clear(self) -> None:
        """Applications call this on `_CHEETAH_compileCache`."""
        with self._lock:
            self._entries.clear()
        _shortcuts.KNOWN.clear()

    def __len__(self) -> int:
        return len(self._entries)


CLASSES = _Cache(_MOST_CLASSES)


class _ByIdentity:
    """Keeps its object alive, so that no other can have the same id."""

    def __init__(self, value: object) -> None:
        self._value = value

    def __hash__(self) -> int:
        return id(self._value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other._value is self._value


def _setting_key(value: object) -> Hashable:
    if isinstance(value, Mapping):
        return tuple((name, _setting_key(each)) for name, each in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_setting_key, value))
    return value if isinstance(value, str | int | None) else _ByIdentity(value)


class Job:
    def __init__(
        self,
        source: Source,
        root: type,
        *,
        settings: Mapping[str, Any],
        compiler_class: Any,
        module_name: str | None,
        class_name: str | None,
        base: type | str | None,
        names: Mapping[str, Any],
    ) -> None:
        self._source = source
        self._root = root
        self._compiler_class = compiler_class
        if module_name is None:
            module_name = _build.DEFAULT_NAME if source.folder is None else _build.identifier_for(source.stem)
        self._names = {"__name__": module_name, **names}
        if base is not None and not isinstance(base, str):
            if not isinstance(base, type):
                raise TypeError(f"baseclass must be a class or its name, not {type(base).__name__}")
            self._names[_GIVEN_BASE], base = base, _GIVEN_BASE
        self._recipe = _build.Recipe(class_name or _build.identifier_for(module_name), dict(settings), base)

    def stored_module(self, shebang: str | None) -> bytes:
        """The module as a file must hold it, where a base class can only be named by its import path."""
        recipe = self._recipe
        if base := self._names.get(_GIVEN_BASE):
            recipe = recipe._replace(base=f"{base.__module__}.{base.__qualname__}")
        compiler = self._compiler(recipe)
        if shebang:
            compiler.setShBang(shebang)
        return str(compiler.getModuleCode()).encode(compiler.getModuleEncoding(), "backslashreplace")

    def _compiler(self, recipe: _build.Recipe) -> Any:
        source = self._source
        file = None
        if source.folder is not None:
            # It has been read already, perhaps from a stream.
            file = io.StringIO(source.text, newline="")
            file.name = source.name
        return self._compiler_class(
            None if file else source.text,
            file,
            moduleName=self._names["__name__"],
            mainClassName=recipe.name,
            baseclassName=recipe.base,
            settings=recipe.settings,
        )

    def _key(self) -> Hashable:
        """A file has one entry however often it changes, so its old classes are freed."""
        source, recipe = self._source, self._recipe
        names = tuple((name, each if type(each) is str else _ByIdentity(each)) for name, each in self._names.items())
        place = source.text if source.folder is None else (source.folder, source.name)
        options = (recipe.name, recipe.base, _setting_key(recipe.settings), self._compiler_class, plans_enabled())
        return place, options, names

    def _make(self) -> _Entry:
        if self._compiler_class is Compiler:
            module = _build.build(self._source, self._recipe, dict(self._names), self._root)
            cls: Any = module.entry
            cls._CHEETAH_generatedModuleCode = _stored.LazyModuleText(self._source, self._recipe)
            return _Entry(self._source.text, cls, module)
        code = str(self._compiler(self._recipe).getModuleCode())
        namespace = {**self._names, _stored.CODE_KEY: code}
        if self._source.folder is not None:
            namespace.setdefault("__file__", self._source.name)
        exec(compile(code, f"<module of {self._source.name}>", "exec"), namespace)
        cls = namespace[self._recipe.name]
        cls._CHEETAH_generatedModuleCode = code
        return _Entry(self._source.text, cls, None)

    def template_class(self, *, reads_cache: bool, fills_cache: bool, keeps_code: bool) -> Any:
        key = self._key()
        entry = CLASSES.get(key) if reads_cache else None
        if entry and entry.text == self._source.text and (entry.module is None or entry.module.is_current()):
            return entry.cls
        entry = self._make()
        entry.cls._CHEETAH_isInCompilationCache = fills_cache
        if not keeps_code:
            entry.cls._CHEETAH_generatedModuleCode = None
        if fills_cache:
            CLASSES.put(key, entry)
        return entry.cls
