"""The Python half of each dialect: what its modules contain, and the helpers that its code calls."""

import functools
import importlib
import os
from typing import cast

from tympan._base.errors import TemplateError
from tympan._loading.loader import Dialect

SUFFIXES = {".tmpl": "cheetah", ".kid": "kid", ".ct": "curtain", ".stl": "stl", ".ptl": "ptl"}


class UnknownDialectError(TemplateError, ValueError):
    """A dialect's name is wrong, or a file's name gives none."""


@functools.cache
def named(name: str) -> Dialect:
    if name not in SUFFIXES.values():
        raise UnknownDialectError(f"unknown dialect {name!r}: choose from {', '.join(SUFFIXES.values())}")
    return cast("Dialect", importlib.import_module(f"{__name__}.{name}"))


def has_suffix(name: str) -> bool:
    return os.path.splitext(name)[1].lower() in SUFFIXES


def for_file(name: str) -> str:
    dialect = SUFFIXES.get(os.path.splitext(name)[1].lower())
    if dialect is None:
        raise UnknownDialectError(f"{name!r} ends in none of {' '.join(SUFFIXES)}, so its dialect must be given")
    return dialect
