"""Finds, compiles and caches the templates of one environment."""

import contextvars
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal, Protocol

from tympan import _native
from tympan._base.cache import RecentlyUsed
from tympan._base.errors import TemplateError, TemplateSyntaxError
from tympan._base.options import Options
from tympan._base.report import Hinting
from tympan._base.source import Declaration, Source, decode
from tympan._base.spelling import Spelling
from tympan._loading.module import Module, Stamp, stamp_of

MOST_FILES = 2000
_MOST_TEXTS = 200
_DEEPEST_CHAIN = 50
_LARGEST_FILE = 64 << 20

_loading: contextvars.ContextVar[tuple[str, ...]] = contextvars.ContextVar("tympan_loading", default=())


ReferenceKind = Literal["base", "layout", "include", "raw include"]


class Dialect(Protocol):
    """What the Python half of a template language offers. Each is a module."""

    DECLARATION: Declaration
    SPELLING: Spelling
    PROVIDED_NAMES: Iterable[str]
    """The names that every template has, besides Python's builtins."""
    SEARCHED_MODULES: Iterable[str] | None
    """The modules that its lookups find after the context. None if they do not even find Python's builtins."""

    def locate(self, kind: ReferenceKind, name: str, source: Source, loader: "Loader") -> str | None:
        """The path of a file that a template names. Only a dialect whose templates name files needs this."""

    def load(self, source: Source, loader: "Loader") -> Module: ...

    def compile_source(self, source: Source, options: Options) -> _native.Program:
        """Compile a template without running any of its code."""


class Loader:
    def __init__(self, dialects: Callable[[str], Dialect], options: Options, search_path: Iterable[str] = ()) -> None:
        self.dialect_named = dialects
        self.options = options
        self.search_path = tuple(search_path)
        self.globals: dict[str, Any] = {}
        self.carried: dict[str, str | Callable[[], bytes]] = {}
        """Files that need not be on disk, by path: the text from a pickle, or what reads a package's resource."""
        self.files_read: set[str] = set()
        """What the results depend on, for a command that watches its inputs or must not overwrite one."""
        self.notes_searches = False
        """Whether each place searched counts as read, since a file that appears there changes the result."""
        self.on_load: Callable[[Module], None] | None = None
        """Sees each template that is compiled, to warn of its slips."""
        self._files: RecentlyUsed[Module] = RecentlyUsed(MOST_FILES)
        self._texts: RecentlyUsed[Module] = RecentlyUsed(_MOST_TEXTS)
        self._found: dict[Hashable, tuple[Any, dict[str, Stamp]]] = {}
        self._for_includes: Loader | None = None

    def for_includes(self) -> "Loader":
        """The loader of included files."""
        if self._for_includes is None and (options := self.options.for_includes()) is not self.options:
            other = Loader(self.dialect_named, options, self.search_path)
            other.globals, other.carried, other.files_read = self.globals, self.carried, self.files_read
            other.notes_searches, other.on_load = self.notes_searches, self.on_load
            self._for_includes = other
        return self._for_includes or self

    def folders_near(self, source: Source) -> list[str]:
        """Where the files that a template names may be: beside it, or on the search path."""
        return [*([] if source.folder is None else [source.folder]), *self.search_path]

    def locate(self, name: str, folders: Sequence[str]) -> str | None:
        """The absolute path of the first such file, whose suffix may be in capitals."""
        if self.notes_searches and "\0" not in name:
            self.files_read.update(os.path.abspath(os.path.join(folder, name)) for folder in folders)
        stem, suffix = os.path.splitext(name)
        for folder in folders:
            for spelling in dict.fromkeys([name, stem + suffix.upper(), stem + suffix.title()]):
                path = os.path.join(folder, spelling)
                if os.path.isfile(path) or (self.carried and os.path.abspath(path) in self.carried):
                    return os.path.abspath(path)
        return None

    def recall(self, key: Hashable) -> Any:
        """What `remember` was given, or None if that may be out of date."""
        found = self._found.get(key)
        return found[0] if found is not None and _native.are_current(found[1]) else None

    def remember(self, key: Hashable, value: object, module: Module, name: str, folders: Sequence[str]) -> None:
        """Keep what a search for `name` led to, while the module's files stay and no other comes to hide them."""
        stamps: dict[str, Stamp] = {}
        if self.options.auto_reload:
            stamps = dict(module.stamps)
            for place in (os.path.join(folder, name) for folder in folders):
                if os.path.abspath(place) == module.source.name:
                    # A relative place is another file once the working directory changes.
                    stamps[place] = stamps.pop(module.source.name)
                    break
                stamps[place] = None
        if len(self._found) >= MOST_FILES:
            self._found.clear()
        self._found[key] = value, stamps

    def is_current(self, module: Module) -> bool:
        return not self.options.auto_reload or module.is_current()

    def read_bytes(self, path: str) -> bytes:
        if len(self.files_read) < MOST_FILES:
            self.files_read.add(path)
        if callable(carried := self.carried.get(path)):
            return carried()
        with open(path, "rb") as file:
            return file.read()

    def read(self, path: str, declaration: Declaration) -> Source:
        text = self.carried.get(path)
        if not isinstance(text, str):
            text = decode(self.read_bytes(path), path, declaration)
        return Source(path, text, os.path.dirname(path))

    def load_file(self, path: str, dialect: str) -> Module:
        module = self._files.get((path, dialect))
        if module is not None and self.is_current(module):
            return module
        chain = (*_loading.get(), path)
        if path in chain[:-1]:
            raise TemplateError(f"templates depend on each other: {' -> '.join(map(os.path.basename, chain))}")
        if len(chain) > _DEEPEST_CHAIN:
            raise TemplateError(f"more than {_DEEPEST_CHAIN} templates extend or import one another")
        if path not in self.carried and os.path.getsize(path) > _LARGEST_FILE:
            raise TemplateSyntaxError("the template is larger than 64 MB", path)
        # Taken first, so that a change during the read is noticed next time.
        stamp = stamp_of(path)
        token = _loading.set(chain)
        try:
            module = self.load_source(self.read(path, self.dialect_named(dialect).DECLARATION), dialect)
        finally:
            _loading.reset(token)
        module.stamps[path] = stamp
        self._files.put((path, dialect), module)
        return module

    def load_source(self, source: Source, dialect: str) -> Module:
        language = self.dialect_named(dialect)
        with Hinting(language.SPELLING, source.name):
            module = language.load(source, self)
        module.dialect = dialect
        if self.on_load:
            self.on_load(module)
        return module

    def load_repeated_source(self, source: Source, dialect: str) -> Module:
        """As `load_source`, for text that is likely to come again."""
        key = (source.text, source.folder, dialect)
        module = self._texts.get(key)
        if module is None or not self.is_current(module):
            module = self.load_source(source, dialect)
            self._texts.put(key, module)
        return module
