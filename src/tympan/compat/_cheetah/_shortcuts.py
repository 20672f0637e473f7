"""Finds a template's class again without calling `compile`, wherever that call could only give the same class.

Applications make a `Template(file=...)` for each request, and `compile` costs more than a small render.
"""

import copy
import operator
import time
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from tympan import _native
from tympan._loading.module import Stamp, stamp_of
from tympan.compat._cheetah._stored import is_literal
from tympan.compat._cheetah.Compiler import Compiler
from tympan.compat._cheetah.Unspecified import Unspecified
from tympan.compat._hooks import are_stock

HOOKS = ("compile", "_getCompilerClass", "_getCompilerSettings", "serverSidePath")
_MOST = 500

_inputs_of = operator.attrgetter(
    *HOOKS,
    "_CHEETAH_cacheCompilationResults",
    "_CHEETAH_compilerClass",
    "_CHEETAH_compilerSettings",
    "_CHEETAH_defaultBaseclassForTemplates",
    "_CHEETAH_defaultClassNameForTemplates",
    "_CHEETAH_defaultMainMethodName",
    "_CHEETAH_defaultMainMethodNameForTemplates",
    "_CHEETAH_defaultModuleGlobalsForTemplates",
    "_CHEETAH_defaultModuleNameForTemplates",
    "_CHEETAH_preprocessors",
    "_CHEETAH_useCompilationCache",
)


class _Shortcut(NamedTuple):
    cls: Any
    inputs: tuple[object, ...]
    settings: object
    stamps: dict[str, Stamp]


KNOWN: dict[Hashable, _Shortcut] = {}


def find(api: type, source: object, file: object, settings: object) -> Any:
    """The class that `api.compile` gave for these arguments, or None if anything has changed since."""
    try:
        cls, inputs, known_settings, stamps = KNOWN[api, source, file]
    except (KeyError, TypeError):
        return None
    return cls if inputs == _inputs_of(api) and settings == known_settings and _native.are_current(stamps) else None


def _has_settled(stamp: Stamp) -> bool:
    """A second change within one tick of the file system's clock would leave the stamp as it is."""
    if stamp is None:
        return False
    changed = stamp[1]
    tick = 50_000_000 if changed % 1_000_000_000 else 2_000_000_000
    return time.time_ns() - changed > tick


def _is_repeatable(api: Any, source: object, file: object, settings: object) -> bool:
    return (
        (type(source) is str or (source is None and not hasattr(file, "read") and isinstance(file, Hashable)))
        and are_stock(api, *HOOKS)
        and api._CHEETAH_compilerClass is Compiler
        and api._CHEETAH_useCompilationCache
        and api._CHEETAH_cacheCompilationResults
        and api._CHEETAH_preprocessors is api._CHEETAH_defaultModuleGlobalsForTemplates is None
        and (settings is Unspecified or is_literal(settings))
        and (api._CHEETAH_compilerSettings is None or is_literal(api._CHEETAH_compilerSettings))
    )


def learn(api: Any, source: object, file: Any, settings: object, compile: Callable[[], Any]) -> Any:
    """Call `compile`, and keep its result for `find` if that is safe."""
    if not _is_repeatable(api, source, file, settings):
        return compile()
    # Taken first, so that a change during the read is noticed next time.
    stamps = {} if file is None else {file: stamp_of(file)}
    is_settled = all(map(_has_settled, stamps.values()))
    cls = compile()
    if is_settled:
        if len(KNOWN) >= _MOST:
            KNOWN.clear()
        inputs = tuple(map(_frozen, _inputs_of(api)))
        KNOWN[api, source, file] = _Shortcut(cls, inputs, _frozen(settings), stamps | cls._tympan_stamps)
    return cls


def _frozen(value: object) -> object:
    """The application may change its settings in place."""
    return copy.deepcopy(value) if isinstance(value, dict) else value
