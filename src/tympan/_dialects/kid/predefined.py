"""The names that every Kid template has."""

import builtins
import os
import re
import time
from typing import Any
from xml.etree import ElementTree as ET

from tympan import _native
from tympan._base.elements import Element, SubElement
from tympan._base.errors import TemplateError
from tympan._base.missing import not_found
from tympan._base.source import XML_DECLARATION, Source, text_of
from tympan._base.support import decode_bytes
from tympan._loading.loader import Loader

URL_TIMEOUT_SECONDS = 10.0
_LARGEST_DOWNLOAD = 64 << 20
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")


def XML(  # noqa: N802
    text: object, fragment: bool = True, encoding: str | None = None, xmlns: str | None = None
) -> _native.Recording:
    """Parse a fragment or a whole document, to insert it as markup. `xmlns` is its default namespace."""
    if isinstance(text, bytes | bytearray):
        text = text_of(bytes(text), "<XML>", XML_DECLARATION, encoding)
    return _native.parse_markup("" if text is None else str(text), "<XML>", {"": xmlns} if xmlns else {}, not fragment)


def _download(url: str) -> bytes:
    import urllib.request  # noqa: PLC0415 - slow to import, and few templates fetch

    deadline = time.monotonic() + URL_TIMEOUT_SECONDS
    data = bytearray()
    try:
        with urllib.request.urlopen(url, timeout=URL_TIMEOUT_SECONDS) as response:
            while chunk := response.read1(1 << 16):
                data += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(data) > _LARGEST_DOWNLOAD:
                    raise TemplateError(f"{url} is larger than 64 MB")
    except OSError as error:
        # While connecting, urllib wraps the time-out.
        if isinstance(getattr(error, "reason", error), TimeoutError):
            raise TimeoutError(f"{url} took more than {URL_TIMEOUT_SECONDS:g} seconds") from None
        raise
    return bytes(data)


class DocumentReader:
    """`document()`: parses a file, a file object or a URL, to insert it as markup."""

    def __init__(self, loader: Loader, template: Source) -> None:
        self._loader = loader
        self._template = template

    def __call__(self, file: Any, encoding: str | None = None) -> _native.Recording:
        if hasattr(file, "read"):
            name, content = str(getattr(file, "name", "<document>")), file.read()
        else:
            name, content = self._read(os.fsdecode(file))
        text = content if isinstance(content, str) else text_of(content, name, XML_DECLARATION, encoding)
        return _native.parse_markup(text, name, {}, is_document=True)

    def _read(self, name: str) -> tuple[str, bytes]:
        if _URL.match(name):
            if not self._loader.options.allow_urls:
                raise TemplateError(f"document() may only fetch {name!r} with the option allow_urls=True")
            return name, _download(name)
        folders = [*self._loader.folders_near(self._template), os.curdir]
        path = self._loader.locate(name, folders)
        if path is None:
            raise not_found("document", name, folders)
        return path, self._loader.read_bytes(path)


def _first_value(name: str, *holders: dict[str, Any]) -> Any:
    for names in holders:
        if name in names:
            return names[name]
    raise NameError(f"name '{name}' is not defined", name=name)


class GlobalNames:
    """The document-level names as attributes, for a function that declares them `global`."""

    def __init__(self, module: dict[str, Any]) -> None:
        self.__dict__ = module

    def __getattr__(self, name: str) -> Any:
        return _first_value(name, vars(builtins))

    def __call__(self, /, **binding: Any) -> Any:
        """Sets one name and gives its value, where Python allows no attribute as a target."""
        self.__dict__.update(binding)
        return binding.popitem()[1]


class CurrentNames:
    """The same for a function that only reads them, where the context comes first."""

    __slots__ = ("_tympan_holders",)

    def __init__(self, module: dict[str, Any], scope: _native.Scope) -> None:
        self._tympan_holders = (scope.context or {}, module, vars(builtins))

    def __getattr__(self, name: str) -> Any:
        return _first_value(name, *self._tympan_holders)


def _text(value: object) -> str:
    return decode_bytes(value) if isinstance(value, bytes | bytearray) else str(value)


GLOBALS: dict[str, Any] = {
    "XML": XML,
    "Element": Element,
    "SubElement": SubElement,
    "Comment": ET.Comment,
    "ProcessingInstruction": ET.ProcessingInstruction,
    "_tympan_dict": dict,
    "_tympan_text": _text,
}
