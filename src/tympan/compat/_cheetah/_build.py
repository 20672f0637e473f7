"""Turns a source into a class that derives from `Cheetah.Template.Template`."""

import contextlib
import functools
import os
import re
import time
import warnings
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

from tympan import _dialects
from tympan._base.errors import TemplateNotFoundError, TemplateSyntaxError, location_of
from tympan._base.options import Options, plans_enabled
from tympan._base.python2 import RUNTIME_NAMES
from tympan._base.report import Hinting, annotate
from tympan._base.source import Source, decode
from tympan._base.tracebacks import DROP_IN_KEY
from tympan._dialects import cheetah
from tympan._dialects.cheetah.bases import BaseFinder, define_class
from tympan._dialects.cheetah.state import CacheEntry, cache_entry
from tympan._loading.loader import Loader
from tympan._loading.module import Module, check_python, stamp_of
from tympan.compat._cheetah import ErrorCatchers, Filters
from tympan.compat._cheetah._includes import HookedIncluder
from tympan.compat._cheetah.Parser import ParseError
from tympan.compat._cheetah.Version import Version, VersionTuple
from tympan.compat._hooks import refuse

DEFAULT_NAME = "DynamicallyCompiledCheetahTemplate"

_CACHE_HOOKS = (
    *("getCacheRegion", "_createCacheRegion", "_getCacheStore", "_getCacheStoreIdPrefix"),
    *("_CHEETAH_cacheRegionClass", "_CHEETAH_cacheStore", "_CHEETAH_cacheStoreClass", "_CHEETAH_cacheStoreIdPrefix"),
)
_IGNORED_SETTINGS = ("autoAssignDummyTransactionToSelf", "monitorSrcFile")

# Galaxy converts a Python 2 template with futurize, which leaves these three nearer to Python 3 than the engine does.
_AS_CONVERTED = {
    "filter": lambda function, items: list(filter(function, items)),
    "map": lambda function, *lists: list(map(function, *lists)) if function else RUNTIME_NAMES["map"](None, *lists),
    "round": round,
}


class Recipe(NamedTuple):
    """All that decides a class, besides the source. A compiled module stores exactly this."""

    name: str
    settings: Mapping[str, Any] = {}
    base: str | None = None
    """The name of the base class, for a template with no `#extends`."""
    python2: bool = False


@functools.lru_cache(maxsize=1000)
def identifier_for(text: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]", "_", text)
    return name if name.isidentifier() else f"_{name}"


def read_source(source: object, file: Any, encoding: str | None = None) -> Source:
    """The template that an application gives as text, as a path or as an open file."""
    if source is not None and file is not None:
        raise TypeError("give a template's source or its file, not both")
    name, folder, data = "<cheetah template>", None, source
    if isinstance(file, str | bytes | os.PathLike):
        name = os.fsdecode(file)
        folder = os.path.dirname(os.path.abspath(name))
        with open(name, "rb", buffering=0) as opened:
            data = opened.read()
    elif hasattr(file, "read"):
        data = file.read()
        if isinstance(getattr(file, "name", None), str):
            name, folder = file.name, os.path.dirname(os.path.abspath(file.name))
    elif file is not None:
        raise TypeError(f"file must be a path or an open file, not {type(file).__name__}")
    if isinstance(data, bytes):
        with errors_as_in_ct3():
            data = decode(data.decode(encoding).encode("utf-8-sig") if encoding else data, name, cheetah.DECLARATION)
    if not isinstance(data, str):
        raise TypeError(f"a template needs a source that is a str, or a file, and not {type(data).__name__}")
    return Source(name, str.__str__(data).removeprefix("\ufeff"), folder)


@contextlib.contextmanager
def errors_as_in_ct3(*, is_python2: bool = False) -> Iterator[None]:
    """Bad syntax is a ParseError, and code that fails while a template loads keeps its own exception.

    CT3 never gets as far as the imports of a template in Python 2's syntax. Its ParseError makes Galaxy convert them.
    """
    try:
        yield
    except ParseError:
        raise
    except TemplateSyntaxError as error:
        failure = error.__cause__ or ParseError(*error.args)
        if isinstance(failure, ImportError):
            failure.msg = f"{failure.msg} ({location_of(error)})"
            failure = ParseError(*error.args) if is_python2 else failure
    else:
        return
    annotate(failure)
    raise failure from failure.__cause__


class _BaseFinder(BaseFinder):
    def find_base(self, dotted: str) -> Any:
        """A module comes before a template's file, so that the base is the class that the application imports."""
        try:
            if not dotted.lower().endswith(".tmpl") and (found := self.python_base(dotted)) is not None:
                return found
        except ImportError:
            if (found := self.template_base(dotted)) is None:
                raise
            return found
        try:
            return super().find_base(dotted)
        except TemplateNotFoundError as error:
            raise ModuleNotFoundError(*error.args, name=dotted) from None


class _Loader(Loader):
    def __init__(self, root: type, options: Options) -> None:
        super().__init__(_dialects.named, options)
        self._root = root

    def load_source(self, source: Source, dialect: str) -> Module:
        """A template that another one extends or imports, and that no Python module stands for."""
        return build(source, Recipe(source.stem), {}, self._root)


@functools.cache
def _loader_for(root: type, python2: bool, plans: bool) -> Loader:
    return _Loader(root, Options(autoescape=False, python2=python2, plans=plans))


def loader(root: type, python2: bool = False) -> Loader:
    return _loader_for(root, python2, plans_enabled())


def check(source: Source, recipe: Recipe) -> dict[str, str]:
    """Raise any ParseError without running the template's imports, and return what its directives declare."""
    with errors_as_in_ct3(), Hinting(cheetah.SPELLING, source.name):
        program = cheetah.parse(source, Loader(_dialects.named, Options(autoescape=False)), recipe.settings)
        check_python(program)
    return program.properties()


def _initializer(cls: type) -> Any:
    """For a class with a base such as `dict`, whose `__init__` knows nothing of templates."""

    def initialize(self: Any, *arguments: Any, **keywords: Any) -> None:
        super(cls, self).__init__(*arguments, **keywords)  # type: ignore[arg-type]
        known = ("searchList", "namespaces", "filter", "filtersLib", "errorCatcher")
        self._initCheetahInstance(**{name: keywords[name] for name in known if name in keywords})

    return initialize


def _cache_entry(template: object, site: Hashable, **options: Any) -> CacheEntry:
    refuse(template, _CACHE_HOOKS, "#cache keeps its text in the instance")
    return cache_entry(template, site, **options)


def _provenance(source: Source) -> dict[str, object]:
    """CT3 puts these in each module and class."""
    path = source.folder and os.path.join(source.folder, os.path.basename(source.name))
    stamp = stamp_of(path) if path else None
    made = {"genTime": time.time(), "genTimestamp": time.ctime(), "version": Version, "versionTuple": VersionTuple}
    return {**made, "src": path, "srcLastModified": stamp and time.ctime(stamp[0] / 1e9)}


def _new_module(source: Source, recipe: Recipe, namespace: dict[str, Any], root: Any) -> Module:
    own_loader = loader(root, recipe.python2)
    module = cheetah.new_module(source, own_loader)
    module.name = recipe.name
    defaults = module.globals | (_AS_CONVERTED if recipe.python2 else {})
    defaults.update(__name__=recipe.name, Template=root, Filters=Filters, ErrorCatchers=ErrorCatchers)
    defaults.update((f"__CHEETAH_{name}__", value) for name, value in _provenance(source).items())
    defaults.update(_tympan_import=_BaseFinder(own_loader, module, "cheetah", ".tmpl"), _tympan_cache=_cache_entry)
    defaults.update({"_tympan_include": HookedIncluder(own_loader, source), DROP_IN_KEY: True})
    # A module that is reloaded still has the engine's names from the time before.
    namespace.pop("_tympan_bases", None)
    namespace.update((name, v) for name, v in defaults.items() if name not in namespace or name.startswith("_tympan"))
    module.globals = namespace
    return module


def build(source: Source, recipe: Recipe, namespace: dict[str, Any], root: Any) -> Module:
    """Load a template, whose code runs in `namespace` and whose class derives from `root`."""
    for name in filter(recipe.settings.get, _IGNORED_SETTINGS):
        warnings.warn(f"Tympan ignores the compiler setting '{name}'", RuntimeWarning, stacklevel=1)
    with errors_as_in_ct3(is_python2=recipe.python2), Hinting(cheetah.SPELLING, source.name):
        program = cheetah.parse(source, loader(root, recipe.python2), recipe.settings)
        if "python2" in program.properties() and not recipe.python2:
            # CT3 runs such a template only after 2to3 has converted all of it.
            return build(source, recipe._replace(python2=True), namespace, root)
        module = _new_module(source, recipe, namespace, root)
        members = module.load(program)
        if recipe.base is not None and "_tympan_bases" not in namespace:
            namespace["_tympan_bases"] = (namespace["_tympan_import"].base(recipe.base),)
        members.update((f"_CHEETAH_{name}", value) for name, value in _provenance(source).items())
        members[f"_mainCheetahMethod_for_{recipe.name}"] = program.properties()["main"]
        members["_tympan_stamps"] = module.stamps
        if source.folder is not None:
            members["_fileDirName"], members["_fileBaseName"] = source.folder, os.path.basename(source.name)
            members["_filePath"] = os.path.join(source.folder, members["_fileBaseName"])
        define_class(module, members, program.properties()["main"], root)
    cls: Any = module.entry
    namespace.setdefault(recipe.name, cls)
    if "__init__" not in members and cls.__init__ is not root.__init__:
        cls.__init__ = _initializer(cls)
    return module
