"""Python 2's meaning, for the code that the compiler rewrites and the names that old templates use."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterable, Mapping
from types import TracebackType
from typing import Any


def _exception(kind: Any, value: object = None, traceback: TracebackType | None = None) -> Any:
    """What `raise kind, value, traceback` raises."""
    if value is None:
        error = kind() if isinstance(kind, type) else kind
    elif isinstance(value, kind):
        error = value
    else:
        error = kind(*value) if isinstance(value, tuple) else kind(value)
    return error.with_traceback(traceback) if traceback else error


class _FlooringDivisor(int):
    """Python asks a subclass on the right first, so dividing an int by this floors."""

    def __rtruediv__(self, dividend: object) -> Any:
        return dividend // int(self) if isinstance(dividend, int) else NotImplemented


class _DivisorMaker:
    """`a / b` is compiled as `a / divisor ** b`."""

    def __pow__(self, divisor: object) -> object:
        return _FlooringDivisor(divisor) if isinstance(divisor, int) and type(divisor) in (int, bool) else divisor


def find_old_dict_method(holder: object, name: str) -> Callable[..., Any] | None:
    """The method as Python 2's mappings had it, or None where the object's own is right."""
    if not isinstance(holder, Mapping):
        return None
    if name in ("keys", "values", "items"):
        method = getattr(holder, name)
        return (lambda *arguments, **keywords: list(method(*arguments, **keywords))) if callable(method) else None
    if hasattr(type(holder), name):
        return None
    if name == "has_key":
        return holder.__contains__
    return lambda: iter(getattr(holder, name.removeprefix("iter"))())


def _old_dict(holder: object, name: str) -> Any:
    return find_old_dict_method(holder, name) or getattr(holder, name)


def _map(function: Callable[..., Any] | None, *iterables: Iterable[Any]) -> list[Any]:
    rows = itertools.zip_longest(*iterables)
    if function is None:
        return [row if len(row) > 1 else row[0] for row in rows]
    return list(itertools.starmap(function, rows))


def _filter(function: Callable[[Any], object] | None, items: Iterable[Any]) -> Any:
    kept = filter(function, items)
    if isinstance(items, str):
        return "".join(kept)
    return tuple(kept) if isinstance(items, tuple) else list(kept)


def _sorted(
    items: Iterable[Any],
    cmp: Callable[[Any, Any], int] | None = None,
    key: Callable[[Any], Any] | None = None,
    reverse: bool = False,
) -> list[Any]:
    if cmp is None:
        return sorted(items, key=key, reverse=reverse)
    ordering = functools.cmp_to_key(cmp)
    return sorted(items, key=lambda item: ordering(key(item) if key else item), reverse=reverse)


class _UnicodeType(type):
    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, str)


class _Unicode(str, metaclass=_UnicodeType):
    """`unicode`: it also "decodes" a str, which was bytes in Python 2."""

    __slots__ = ()

    def __new__(cls, value: Any = "", encoding: str = "utf-8", errors: str = "strict") -> Any:
        if isinstance(value, bytes | bytearray):
            return value.decode(encoding, errors)
        return value.__unicode__() if hasattr(type(value), "__unicode__") else str(value)


SYNTAX_HELPERS: dict[str, Any] = {"_tympan_repr": repr, "_tympan_exception": _exception}
"""What old syntax is rewritten to call, with or without the `python2` option."""

RUNTIME_NAMES: dict[str, Any] = {
    "_tympan_divisor": _DivisorMaker(),
    "_tympan_old_dict": _old_dict,
    "StandardError": Exception,
    "apply": lambda function, arguments=(), keywords=None: function(*arguments, **keywords or {}),
    "basestring": str,
    "cmp": lambda a, b: (a > b) - (a < b),
    "filter": _filter,
    "intern": sys.intern,
    "long": int,
    "map": _map,
    "range": lambda *bounds: list(range(*bounds)),
    "reduce": functools.reduce,
    "sorted": _sorted,
    "unichr": chr,
    "unicode": _Unicode,
    "xrange": range,
    "zip": lambda *iterables: list(zip(*iterables, strict=False)),
}
"""The globals that the `python2` option adds."""
