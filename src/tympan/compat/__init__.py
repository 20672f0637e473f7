"""The original engines' interfaces, for applications that were written for them."""

import sys
from typing import Any

from tympan.compat._finder import FINDER as _FINDER

__all__ = ["install", "load_cheetah_module"]


def install() -> None:
    """Make `Cheetah`, `kid`, `curtain` and `itools.stl` import as Tympan's, whether or not they are installed.

    Where itools is not installed, `itools.xml` is supplied too.
    Call it before the application is imported: a module that holds the original already keeps it.
    """
    if _FINDER in sys.meta_path:
        sys.meta_path.remove(_FINDER)
    sys.meta_path.insert(0, _FINDER)
    _FINDER.forget_originals()


def load_cheetah_module(namespace: dict[str, Any], /, *, format: int, **stored: Any) -> type:
    """Define the class of a compiled Cheetah template. Only the modules that Tympan writes call this."""
    from tympan.compat._cheetah import _stored  # noqa: PLC0415 - `install` alone must not load an engine

    return _stored.load(namespace, format, stored)
