"""An open data file: its bytes, its text, and what is said about it."""

import codecs
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from tympan._base.errors import TemplateSyntaxError, syntax_error
from tympan._base.excerpt import Location
from tympan._base.source import Source, evident_encoding
from tympan._cli.console import CommandError, print_report
from tympan._cli.inputs import display_name

INVISIBLE = "\x85\xa0\xad\u1680\u2000-\u200f\u2028-\u202f\u205f-\u206f\u3000\ufeff"
"""For a set in a regular expression: the spaces that are not the usual one, and the characters with no width."""

_CHUNK_BYTES = 1 << 15
_UNDECODED = "[\udc00-\udcff]"
_T = TypeVar("_T")


class Hints(NamedTuple):
    """The flags that settle what a file leaves open."""

    data_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    heading_line: int | None = None
    sheet: str | None = None


class Record(NamedTuple):
    """`line` is where it starts. A bad record has a `fault` and no values."""

    line: int
    values: dict[str, Any]
    fault: str = ""


def record_of(line: int, item: object) -> Record:
    if isinstance(item, dict):
        return Record(line, {str(name): value for name, value in item.items()})
    return Record(line, {}, f"a record must hold names with values, and this is a {type(item).__name__}")


def _keep_undecoded(error: UnicodeError) -> tuple[str, int]:
    """As "surrogateescape" does, but for any byte, so that only the record that holds it fails."""
    assert isinstance(error, UnicodeDecodeError)
    return chr(0xDC00 + error.object[error.start]), error.end


codecs.register_error("tympan.data", _keep_undecoded)


def encoding_fault(text: str) -> str:
    if not text.isascii() and (found := re.search(_UNDECODED, text)):
        return (
            f"byte 0x{ord(found[0]) - 0xDC00:02X} cannot be decoded; "
            "save the file as UTF-8, or name its encoding, as in --encoding windows-1252"
        )
    return ""


def character_name(character: str) -> str:
    import unicodedata  # noqa: PLC0415 - only an error needs it

    name = "tab" if character == "\t" else unicodedata.name(character, "control character").lower()
    return f"U+{ord(character):04X} ({name})"


def invisible_in(text: str, more: str = "") -> str:
    """Words for the first invisible character, if there is one."""
    found = re.search(f"[\0-\x08\x0b-\x1f\x7f{INVISIBLE}{more}]", text)
    return f"the invisible character {character_name(found[0])}" if found else ""


class DataFile:
    def __init__(self, path: str, stream: io.BufferedReader, hints: Hints, *, quiet: bool = False) -> None:
        self.name = display_name(path)
        self.hints = hints
        self.format_advice = ""
        """What to say of a fault, if the file's format is a guess."""
        self._stream = stream
        self._quiet = quiet
        self._said: set[str] = set()
        self._head = b""
        self.text = ""
        """All of it, after `read_text`."""

    def warn(self, line: int | None, message: str, label: str = "warning") -> None:
        """Each message is printed once, for its first line."""
        if not self._quiet and message not in self._said:
            self._said.add(message)
            print_report(f"{self.name}{f':{line}' if line else ''}: {label}: {message}")

    def refusal(self, line: int | None, message: str) -> CommandError:
        return CommandError(f"{self.name}{f':{line}' if line else ''}: {message}")

    def fault(self, message: str, line: int, column: int, suspects: str = "") -> TemplateSyntaxError:
        """A parser stops at an invisible character, or on the line after it. `suspects` count as invisible too."""
        source = Source(self.name, self.text)
        near = {line: source.line(line)[column - 1 :] + source.line(line), line - 1: source.line(line - 1)}
        hints = [f"line {at} holds {name}" for at, text in near.items() if (name := invisible_in(text, suspects))]
        location = Location(self.name, line, column, column + 1, source.line(line))
        return syntax_error(message, location, next(iter(hints), self.format_advice))

    def parsed(self, parse: Callable[["DataFile"], _T]) -> _T:
        try:
            return parse(self)
        except RecursionError:
            raise self.refusal(None, "the data is nested too deeply") from None
        except ValueError as error:
            raise self.refusal(None, str(error)) from None

    def all_of(self, records: Iterable[Record]) -> list[dict[str, Any]]:
        """Every record's values. The first bad record is an error."""
        found = []
        for record in records:
            if record.fault:
                raise self.refusal(record.line, record.fault)
            found.append(record.values)
        return found

    def head(self, lines: int | None) -> bytes:
        """The file's start, which is still to be read. A pipe is not waited for beyond these lines. None is for all."""
        if lines is None:
            self._head += self._stream.read()
            return self._head
        while self._head.count(b"\n") < lines and len(self._head) < _CHUNK_BYTES:
            if not (more := self._stream.read1(_CHUNK_BYTES)):
                break
            self._head += more
        return self._head

    def evident_encoding(self) -> str | None:
        """One that a byte-order mark or NUL bytes show, or a named one in which not even ASCII looks as usual."""
        head, named = self.head(1), self.hints.encoding
        is_unusual = named and (b"\x1b$B,a+-~{".decode(named, "replace") != "\x1b$B,a+-~{")
        return evident_encoding(head[: len(head) & ~3] or head)[1] or (named if is_unusual else None)

    def start(self, lines: int | None) -> str:
        """`head` as text that is good enough to tell the format by."""
        text = self.head(lines).decode(self.evident_encoding() or "utf-8", "replace")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

    def _encoding_of(self, sample: bytes, *, may_be_ansi: bool) -> str:
        """`sample` is the first chunk that is not ASCII. Hardly any other text is valid UTF-8 by chance."""
        text = sample.decode(errors="surrogateescape")
        bad = len(re.findall(_UNDECODED, text))
        if bad * 2 <= len(re.findall("[^\0-\x7f]", text)) and not (bad and self.hints.encoding):
            return "utf-8"
        # Western words have few accents in a row, and those of other scripts have nothing else.
        runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
        is_western = 2 * sum(run for run in runs if run > 3) < sum(runs)
        if self.hints.encoding or not (may_be_ansi and is_western):
            return self.hints.encoding or "utf-8"
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", sample.decode("cp1252", "replace"))
        self.warn(
            None,
            f"this is not UTF-8, so it is read as windows-1252, which gives {word and word[0]!r}; "
            "name its encoding with --encoding",
        )
        return "cp1252"

    def _chunks(self, *, may_be_ansi: bool) -> Iterator[str]:
        """The text, with LF line ends. A byte that cannot be decoded becomes a surrogate."""
        encoding = self.evident_encoding()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        decoder = None
        for chunk in itertools.chain([self._head], iter(lambda: self._stream.read1(_CHUNK_BYTES), b"")):
            data = chunk
            if not encoding and not data.isascii():
                data += b"" if data.endswith(b"\n") else self._stream.readline(_CHUNK_BYTES)
                encoding = self._encoding_of(data, may_be_ansi=may_be_ansi)
            if encoding and not decoder:
                decoder = codecs.getincrementaldecoder(encoding)("tympan.data")
            yield newlines.decode(decoder.decode(data) if decoder else data.decode("ascii"))
        yield newlines.decode(decoder.decode(b"", final=True) if decoder else "", final=True)

    def lines(self, *, may_be_ansi: bool = False) -> Iterator[tuple[int, str]]:
        """Each line with its number. `may_be_ansi` is for the formats that Windows saves in its own code page."""
        number, unfinished = 0, list[str]()
        for chunk in itertools.chain(self._chunks(may_be_ansi=may_be_ansi), [None]):
            *ended, rest = ("\n" if chunk is None else chunk).split("\n")
            if ended:
                ended[0], unfinished = "".join(unfinished) + ended[0], []
            unfinished.append(rest)
            for line in ended:
                number += 1
                # Files that were joined have a mark at each start, and DOS ends one with Ctrl-Z.
                yield number, line.lstrip("\ufeff").removesuffix("\x1a") + "\n"

    def read_text(self, *, may_be_ansi: bool = False) -> str:
        self.text = "".join(self._chunks(may_be_ansi=may_be_ansi)).lstrip("\ufeff").removesuffix("\x1a")
        if fault := encoding_fault(self.text):
            before = re.split(_UNDECODED, self.text, maxsplit=1)[0].split("\n")
            self.text = re.sub(_UNDECODED, "\ufffd", self.text)
            raise self.fault(fault, len(before), len(before[-1]) + 1)
        return self.text
