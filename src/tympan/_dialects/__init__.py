"""The Python half of each dialect: what its modules contain, and the helpers that its code calls."""

import functools
import importlib
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Protocol, cast

from tympan import _native
from tympan._errors import TemplateError
from tympan._module import Module
from tympan._options import Options
from tympan._source import Declaration, Source

if TYPE_CHECKING:
    from tympan._loader import Loader

SUFFIXES = {".tmpl": "cheetah", ".kid": "kid", ".ct": "curtain", ".stl": "stl", ".ptl": "ptl"}


class Dialect(Protocol):
    DECLARATION: Declaration
    PROVIDED_NAMES: Iterable[str]
    """The names that every template has, besides Python's builtins."""
    HAS_METHODS: bool
    """Whether a template defines functions that its code finds by name."""
    FILE_ARGUMENTS: Mapping[str, Iterable[str]]
    """The helpers whose last argument names a template, each with the suffixes that the name may lack."""

    def load(self, source: Source, loader: "Loader") -> Module: ...

    def compile_source(self, source: Source, options: Options) -> _native.Program:
        """Compile a template without running any of its code."""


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
