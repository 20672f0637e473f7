"""Template text, and how files become text."""

import codecs
import functools
import os
import re
from typing import NamedTuple

from tympan._base.errors import syntax_error
from tympan._base.excerpt import Location

_LINE_END = re.compile(r"\r\n?|\n")
# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# What editors write under these names includes Microsoft's additions.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
# Names that editors write, and that some versions of Python do not know.
_ALIASES = {"windows-31j": "cp932", "windows-874": "cp874", "windows-949": "cp949", "x-mac-roman": "mac-roman"}


class Declaration(NamedTuple):
    """How a kind of file names its encoding."""

    pattern: re.Pattern[bytes] | None
    advice: str


XML_DECLARATION = Declaration(
    re.compile(rb"""\A\s*<\?xml\s[^>]*?encoding\s*=\s*["']([-\w.:]+)["']"""),
    'save it as UTF-8, or start it with <?xml version="1.0" encoding="windows-1252"?> or the like',
)
UNDECLARED = Declaration(None, "save it as UTF-8")


class Source:
    """A template's text. `folder` is where its relative names start, if anywhere."""

    def __init__(self, name: str, text: str, folder: str | None = None) -> None:
        self.name = name
        self.text = text
        self.folder = folder

    @property
    def stem(self) -> str:
        """`page`, for `site/page.html.tmpl`."""
        return os.path.basename(self.name).partition(".")[0]

    @functools.cached_property
    def lines(self) -> list[str]:
        return _LINE_END.split(self.text)

    def line(self, number: int) -> str:
        return self.lines[number - 1] if 0 < number <= len(self.lines) else ""

    def location(self, begin: int, end: int) -> Location:
        """For a range of `text`, as far as its first line goes."""
        before = _LINE_END.split(self.text[:begin])
        text, column = self.line(len(before)), len(before[-1]) + 1
        return Location(self.name, len(before), column, min(column + end - begin, len(text) + 1), text)


def _location_after(name: str, before: str, after: str) -> Location:
    lines = _LINE_END.split(before)
    column = len(lines[-1]) + 1
    return Location(name, len(lines), column, column + 1, lines[-1] + _LINE_END.split(after, maxsplit=1)[0])


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark. Text in any other encoding has no such pattern of NULs."""
    sample = data[:512]
    if len(data) % 2 or len(sample) < 4:
        return None
    if len(data) % 4 == 0:
        for encoding, high, plane in [("utf-32-le", 3, 2), ("utf-32-be", 0, 1)]:
            if not any(sample[high::4]) and sample[plane::4].count(0) * 8 > len(sample) and any(sample):
                return encoding
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 <= len(sample) or min(even, odd) * 16 > len(sample):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def evident_encoding(data: bytes) -> tuple[bytes, str | None]:
    """A text's byte-order mark, if any, and the encoding that the mark or the NUL bytes show."""
    return next(((m, e) for m, e in _MARKS if data.startswith(m)), None) or (b"", _unmarked_wide(data))


def _declared(data: bytes, name: str, declaration: Declaration) -> str | None:
    found = declaration.pattern.search(data) if declaration.pattern else None
    if found is None:
        return None
    label = found[1].decode("ascii")
    encoding = _ALIASES.get(label.lower(), label)
    try:
        is_ascii_based = found[0].decode("latin-1").encode(encoding, "replace").endswith(found[0][-len(label) :])
    except (LookupError, UnicodeError):
        before, after = (part.decode(errors="replace") for part in (data[: found.start(1)], data[found.start(1) :]))
        raise syntax_error(f"unknown encoding '{label}'", _location_after(name, before, after)) from None
    # A file that says UTF-16 in ASCII was converted, and its declaration was not.
    return codecs.lookup(encoding).name if is_ascii_based else "utf-8"


def decode(data: bytes, name: str, declaration: Declaration = UNDECLARED) -> str:
    """A file's text with LF line ends. A byte-order mark decides the encoding, then a declaration, then UTF-8."""
    mark, evident = evident_encoding(data)
    data = data[len(mark) :]
    encoding = evident or _declared(data, name, declaration)
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding not in _SUPERSETS:
                raise
            text = data.decode(_SUPERSETS[encoding])
    except UnicodeDecodeError as error:
        codec = _SUPERSETS.get(encoding or "", encoding or "utf-8")
        before, after = (part.decode(codec, "replace") for part in (data[: error.start], data[error.start :]))
        raise syntax_error(
            f"byte 0x{data[error.start]:02X} is not valid {encoding or 'UTF-8'}",
            _location_after(name, before, after),
            "" if mark else declaration.advice,
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def text_of(content: str | bytes, name: str, declaration: Declaration, encoding: str | None = None) -> str:
    """The text of a source that an application gives, less any byte-order mark. `encoding` overrides the source's."""
    if isinstance(content, bytes):
        content = content.decode(encoding) if encoding else decode(content, name, declaration)
    if not isinstance(content, str):
        raise TypeError(f"the source must be str or bytes, not {type(content).__name__}")
    return content.removeprefix("\ufeff")


def read_file(path: str, declaration: Declaration) -> Source:
    with open(path, "rb") as file:
        return Source(path, decode(file.read(), path, declaration), os.path.dirname(path))
