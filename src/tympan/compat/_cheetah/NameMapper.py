"""Cheetah's rules for finding a dotted name, as functions."""

import builtins
import sys
from typing import Any

from tympan._base.errors import NotFound
from tympan._dialects.cheetah.helpers import value_for_name as valueForName
from tympan._dialects.cheetah.helpers import value_from_frame_or_search_list as valueFromFrameOrSearchList
from tympan._dialects.cheetah.helpers import value_from_search_list as valueFromSearchList

__all__ = [
    "C_VERSION",
    "NotFound",
    "hasKey",
    "hasName",
    "valueForKey",
    "valueForName",
    "valueFromFrame",
    "valueFromFrameOrSearchList",
    "valueFromSearchList",
]

C_VERSION = True


def valueForKey(obj: object, key: str) -> Any:
    """The key or attribute of this name, not called."""
    return valueForName(obj, key)


def valueFromFrame(name: str, executeCallables: bool = False) -> Any:
    """A dotted name among the caller's locals, its globals and the builtins."""
    frame = sys._getframe(1)
    return valueFromSearchList([dict(frame.f_locals), frame.f_globals, vars(builtins)], name, executeCallables)


def hasName(obj: object, name: str) -> bool:
    try:
        valueForName(obj, name)
    except NotFound:
        return False
    return True


hasKey = hasName
