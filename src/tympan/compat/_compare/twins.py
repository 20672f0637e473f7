"""Makes Tympan's counterpart of a template that CT3 has compiled and the application has set up."""

import functools
import os
import sys
import time
import types
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn

from tympan import _native
from tympan._base.errors import NotFound
from tympan.compat._cheetah import Filters
from tympan.compat._cheetah._build import Recipe, build, read_source
from tympan.compat._cheetah.Template import Template
from tympan.compat._compare.findings import NotComparable, Outcome


class Origin(NamedTuple):
    source: Outcome
    recipe: Recipe


def _origin_of(cls: type) -> Origin | None:
    """None for a class that the application wrote, and for a compiled module whose template is gone."""
    if origin := getattr(vars(cls).get("_CHEETAH_compilerInstance"), "_tympan_origin", None):
        return origin  # type: ignore[no-any-return]
    if "_tympan_origin" not in vars(cls) and (name := vars(cls).get("_CHEETAH_src")):
        folder = os.path.dirname(getattr(sys.modules.get(cls.__module__), "__file__", None) or "")
        if path := next(filter(os.path.isfile, [os.path.join(folder, os.path.basename(name)), name]), None):
            source = Outcome.of(functools.partial(read_source, None, path))
            cls._tympan_origin = Origin(source, Recipe(""))  # type: ignore[attr-defined]
    return vars(cls).get("_tympan_origin")


def name_of(cls: type) -> str:
    source = next((origin.source.value for origin in map(_origin_of, cls.__mro__) if origin), None)
    if source is None:
        return f"{cls.__module__}.{cls.__name__}"
    return str(source.name) if source.folder else repr(source.text[:40]) + "..." * (len(source.text) > 40)


def _globals_of(cls: type) -> dict[str, Any]:
    functions = (getattr(member, "__wrapped__", member) for member in vars(cls).values())
    modules = (getattr(function, "__globals__", {}) for function in functions)
    return next((names for names in modules if "__CHEETAH_version__" in names), {})


def _is_ct3s(value: object) -> bool:
    name = value.__name__ if isinstance(value, types.ModuleType) else getattr(value, "__module__", None)
    return isinstance(name, str) and name.partition(".")[0] in ("Cheetah", "NameMapper", "_namemapper")


def _compiled(cls: type, origin: Origin) -> type:
    """Tympan's class for the same source. It gets the globals that the application has added."""
    if "_tympan_compiled" not in vars(cls):
        compiler = vars(cls).get("_CHEETAH_compilerInstance")
        if compiler is not None and not _is_ct3s(compiler.getModuleCode):
            raise NotComparable("the application has edited its generated code")
        names = {name: value for name, value in _globals_of(cls).items() if not _is_ct3s(value)}
        ours = build(origin.source.result(), origin.recipe._replace(name=cls.__name__), names, Template).entry
        names["NotFound"] = NotFound
        cls._tympan_compiled = ours  # type: ignore[attr-defined]
    return vars(cls)["_tympan_compiled"]  # type: ignore[no-any-return]


class _TwinType(type):
    """Keeps the order of the original's bases, with Tympan's class in the place of each of CT3's."""

    def mro(cls) -> list[type]:
        return [cls, *vars(cls)["_tympan_order"]] if "_tympan_order" in vars(cls) else super().mro()


class _Root(Template):
    @classmethod
    def compile(cls, *arguments: Any, **keywords: Any) -> Any:
        """An override may name one of the application's classes, and those derive from CT3's."""
        if isinstance(base := keywords.get("baseclass"), type) and any(map(_is_ct3s, base.__mro__)):
            keywords["baseclass"] = _twin_class(base)
        return super().compile(*arguments, **keywords)


def _twin_class(cls: type) -> Any:
    if "_tympan_twin" not in vars(cls):
        order: list[type] = []
        for base in cls.__mro__[:-1]:
            if origin := _origin_of(base):
                order.append(_compiled(base, origin))
            elif base.__name__ == "Template" and _is_ct3s(base):
                order += _Root.__mro__[:-1]
            elif base.__module__ != "Cheetah.Servlet":
                order.append(base)
        layout = [base for base in order if base.__module__ == "builtins" and not issubclass(base, Template)]
        members = {"_tympan_order": [*order, object], "__module__": cls.__module__}
        cls._tympan_twin = _TwinType(cls.__name__, (*layout[:1], _Root), members)  # type: ignore[attr-defined]
    return vars(cls)["_tympan_twin"]


class _Unread:
    """Stands for an iterator, which only CT3 may use up."""

    def _refuse(self, *_: object) -> NoReturn:
        raise NotComparable("its data has an iterator, which can be read only once")

    __iter__ = __next__ = __getattr__ = __str__ = __repr__ = _refuse


def _copy(value: Any, copies: dict[int, Any]) -> Any:
    """Plain containers are copied, so that what a template does to them is not done twice."""
    kind = type(value)
    if id(value) in copies:
        return copies[id(value)]
    if kind is dict:
        copy: Any = copies.setdefault(id(value), {})
        copy.update((key, _copy(each, copies)) for key, each in list(value.items()))
    elif kind is list:
        copy = copies.setdefault(id(value), [])
        copy.extend(_copy(each, copies) for each in value)
    elif kind is tuple:
        copy = tuple(_copy(each, copies) for each in value)
    elif kind is set:
        copy = copies.setdefault(id(value), set(value))
    else:
        copy = _Unread() if issubclass(kind, Iterator) else value
    return copy


def _filter_like(function: Any, twin: Any) -> Any:
    kind = type(getattr(function, "__self__", None))
    return getattr(Filters, kind.__name__)(twin).filter if kind.__module__ == "Cheetah.Filters" else function


def _set_up(twin: Any, template: Any, copies: dict[int, Any]) -> None:
    given = dict(vars(template))
    vars(twin).update((name, _copy(v, copies)) for name, v in given.items() if not name.startswith("_CHEETAH_"))
    vars(twin).pop("transaction", None)
    if isinstance(template, dict):
        dict.update(twin, _copy(dict(template), copies))
    scope = _native.scope_of(twin)
    scope.search_list = _copy(template._CHEETAH__searchList, copies)
    scope.variables = _copy(template._CHEETAH__globalSetVars, copies)
    scope.filter = _filter_like(template._CHEETAH__currentFilter, twin)
    scope.initial_filter = _filter_like(template._CHEETAH__initialFilter, twin)
    library = template._CHEETAH__filtersLib
    # Applications add their own classes to CT3's modules.
    twin._CHEETAH__filtersLib = _merged(library, Filters) if _is_ct3s(library) else library
    twin._tympan_catcher_library = _merged(sys.modules["Cheetah.ErrorCatchers"], twin._tympan_catcher_library)
    if (catcher := template._CHEETAH__errorCatcher) is not None:
        twin._CHEETAH__errorCatcher = type(catcher)(twin)
    twin._CHEETAH__instanceInitialized = True


def _merged(theirs: object, ours: object) -> object:
    return types.SimpleNamespace(**vars(theirs) | vars(ours))


class Call(NamedTuple):
    run: Callable[[], object]
    compile_seconds: float


def prepare(template: Any, method: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Call:
    """The same call for Tympan, on a copy of the template and its data."""
    transaction = arguments[0] if arguments and method.__code__.co_varnames[1] == "trans" else keywords.get("trans")
    if transaction or getattr(template, "transaction", None):
        raise NotComparable("it writes to the application's transaction")
    # An override that calls this method has begun already, so the twin must start at the same place.
    wrappers = ((cls, vars(cls).get(method.__name__)) for cls in type(template).__mro__)
    owner = next((cls for cls, member in wrappers if getattr(member, "__wrapped__", None) is method), None)
    if owner is None or (origin := _origin_of(owner)) is None:
        raise NotComparable("its source cannot be found")
    started = time.perf_counter()
    cls = _twin_class(type(template))
    seconds = time.perf_counter() - started
    twin = cls.__new__(cls)
    copies = {id(template): twin}
    try:
        _set_up(twin, template, copies)
        arguments, keywords = _copy((arguments, keywords), copies)
    except RecursionError:
        raise NotComparable("its data is nested too deeply to copy") from None
    own = getattr(_compiled(owner, origin), method.__name__)
    return Call(functools.partial(own, twin, *arguments, **keywords), seconds)
