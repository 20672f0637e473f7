"""The base of every Cheetah template's class."""

from collections.abc import Callable
from typing import Any, ClassVar

from tympan import _native
from tympan._base.errors import NotFound

_REQUIRED: Any = object()


class Template:
    """Templates find their own members before the context, so this has few, and the engine's have a prefix."""

    _tympan_main: ClassVar[str] = "respond"
    """The method that gives the whole output."""
    _tympan_start: ClassVar[Callable[[Any], None] | None] = None
    """What initializes an instance that a render makes."""
    _tympan_follows_guide: ClassVar[bool] = False
    _tympan_catcher: Any = None

    def __init__(self, searchList: Any = None, namespaces: Any = None) -> None:
        given = namespaces if searchList is None else searchList
        holders = _native.scope_of(self).search_list
        if given is not None:
            holders.extend(given if isinstance(given, list | tuple) else [given])

    def __str__(self) -> str:
        return str(getattr(self, self._tympan_main)())

    def searchList(self) -> list[Any]:
        """The live list of the objects that hold names."""
        return _native.scope_of(self).search_list

    def getVar(self, varName: str, default: Any = _REQUIRED, autoCall: bool = True) -> Any:
        """The value of a dotted name in the search list."""
        if not isinstance(varName, str):
            raise TypeError(f"a variable's name must be a str, not {type(varName).__name__}")
        try:
            return _native.search(
                self.searchList(), varName.replace("$", ""), bool(autoCall), self._tympan_follows_guide
            )
        except NotFound:
            if default is _REQUIRED:
                raise
            return default

    def varExists(self, varName: str, autoCall: bool = True) -> bool:
        """Whether the search list has a dotted name."""
        missing = object()
        return Template.getVar(self, varName, missing, autoCall) is not missing

    hasVar = varExists

    def errorCatcher(self) -> Any:
        """The catcher that the last `#errorCatcher` chose, or None."""
        return self._tympan_catcher
