"""The Python half of each dialect: what its modules contain, and the helpers that its code calls."""

import contextlib
import functools
import importlib
import os
import re
from typing import cast

from tympan._base.errors import TemplateError
from tympan._loading.loader import Dialect

SUFFIXES = {".tmpl": "cheetah", ".kid": "kid", ".ct": "curtain", ".stl": "stl", ".ptl": "ptl"}
_SIGNS = {
    "kid": r"purl\.org/kid/ns#|\spy:(?:if|for|content)=",
    "curtain": r"/NS/curtain",
    "stl": r"/xml-namespaces/stl|\sstl:(?:if|repeat)=",
    "ptl": r"<\?(?:ptl)?\s",
    "cheetah": r"(?m)^\s*#(?:if|for|set|def|block|include|extends|import|end)\b|\$\{?[A-Za-z_]",
}


class UnknownDialectError(TemplateError, ValueError):
    """A dialect's name is wrong, or a file's name gives none."""


@functools.cache
def named(name: str) -> Dialect:
    if name not in SUFFIXES.values():
        raise UnknownDialectError(f"unknown dialect {name!r}: choose from {', '.join(SUFFIXES.values())}")
    return cast("Dialect", importlib.import_module(f"{__name__}.{name}"))


def by_suffix(name: str) -> str | None:
    return SUFFIXES.get(os.path.splitext(name)[1].lower())


def suffix_of(dialect: str) -> str:
    return next(suffix for suffix, each in SUFFIXES.items() if each == dialect)


def has_suffix(name: str) -> bool:
    return by_suffix(name) is not None


def guess(text: str) -> str | None:
    """The dialect that a text shows signs of."""
    return next((dialect for dialect, sign in _SIGNS.items() if re.search(sign, text)), None)


def _advice(name: str, path: str) -> str:
    """How to rename a file that has no dialect's suffix."""
    dialect = None
    with contextlib.suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, encoding="latin-1") as file:
                dialect = guess(file.read(1 << 16))
    return f" (it looks like {dialect}: name it {os.path.basename(name) + suffix_of(dialect)!r})" if dialect else ""


def for_file(name: str, path: str = "") -> str:
    """`path` is where the file is, if not at its name."""
    dialect = by_suffix(name)
    if dialect is None:
        suffixes, advice = " ".join(SUFFIXES), _advice(name, path or name)
        raise UnknownDialectError(f"{name!r} ends in none of {suffixes}{advice}, so its dialect must be given")
    return dialect
