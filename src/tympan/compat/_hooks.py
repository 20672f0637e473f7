"""Tells the members that an application has overridden or patched from Tympan's own."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from tympan._base.errors import TemplateError

_Function = TypeVar("_Function", bound=Callable[..., Any])

STOCK: set[object] = set()


def stock(function: _Function) -> _Function:
    """Mark a method that may be passed over as long as nobody has replaced it."""
    STOCK.add(function)
    return function


def are_stock(holder: object, *names: str) -> bool:
    members = (getattr(holder, name) for name in names)
    return all(getattr(member, "__func__", member) in STOCK for member in members)


def refuse(holder: object, names: Iterable[str], reason: str) -> None:
    """Raise if the application has given `holder` one of these members, which Tympan would never use."""
    for name in names:
        member = getattr(holder, name, None)
        if member is not None and not (callable(member) and are_stock(holder, name)):
            raise TemplateError(f"{type(holder).__name__}.{name} is not supported: {reason}")
