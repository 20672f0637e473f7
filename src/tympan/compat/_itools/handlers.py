"""`itools.handlers`, as far as templates need it."""

import os
from typing import NamedTuple

from tympan._base.cache import RecentlyUsed
from tympan._base.errors import TemplateNotFoundError
from tympan._base.missing import nearest_file
from tympan._base.source import UNDECLARED, read_file
from tympan._loading.module import Stamp, stamp_of
from tympan.compat._itools import html
from tympan.compat._itools._events import Event
from tympan.compat._itools.xml import XMLParser

__all__ = ["RODatabase", "ro_database"]


class _NoHandlerError(TemplateNotFoundError, LookupError):
    pass


class _Document(NamedTuple):
    key: str
    events: list[Event]
    stamp: Stamp


class RODatabase:
    def __init__(self, size_min: int = 4800, size_max: int = 5200) -> None:
        self._documents: RecentlyUsed[_Document] = RecentlyUsed(size_max)

    def has_handler(self, key: str | os.PathLike[str]) -> bool:
        return os.path.isfile(key)

    def get_handler(self, key: str | os.PathLike[str], cls: object = None, soft: bool = False) -> _Document | None:
        """The document in a file, for `stl`. It is read again when the file changes. With `soft`, it may be None."""
        if cls is not None:
            raise TypeError("without itools there are no classes of handlers: leave `cls` out")
        path = os.path.abspath(key)
        stamp = stamp_of(path)
        if stamp is None and soft:
            return None
        if stamp is None:
            raise _NoHandlerError(f"no file {os.fspath(key)!r}{nearest_file(os.fspath(key), [os.curdir])}")
        document = self._documents.get(path)
        if document is None or document.stamp != stamp:
            document = _Document(path, _events_in(path), stamp)
            self._documents.put(path, document)
        return document


def _events_in(path: str) -> list[Event]:
    if path.lower().endswith((".html", ".htm")):
        return html.events_in(read_file(path, UNDECLARED))
    with open(path, "rb") as file:
        return list(XMLParser(file))


ro_database = RODatabase()
