"""Finds where the text of an expanded template was written. Galaxy's library does not keep that."""

import difflib
import functools
import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from tympan._base.diagnostics import Diagnostic
from tympan._base.excerpt import Location
from tympan._base.source import Source

Origin = tuple[Source, int, int]


class _Written(NamedTuple):
    """The text that an element starts with. Each character is paired with its file, line and column."""

    tag: str
    name: str | None
    characters: list[tuple[str, Origin]]


def _elements(source: Source, tags: set[str]) -> list[_Written]:
    parser = expat.ParserCreate()
    found: list[_Written] = []

    def add_text(text: str) -> None:
        # Expat gives each line and each entity apart.
        line, column = parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
        found[-1].characters.extend((each, (source, line, column + index)) for index, each in enumerate(text))

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = attributes.get("type", tag) if tag == "macro" else tag
        parser.CharacterDataHandler = add_text if tag in tags else None
        if tag in tags:
            found.append(_Written(tag, attributes.get("name"), []))

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: setattr(parser, "CharacterDataHandler", None)
    parser.Parse(source.text.lstrip("\ufeff"), True)
    return found


def _text_of(characters: Iterable[tuple[str, Origin]]) -> str:
    return "".join(each for each, _ in characters)


class Origins:
    """`template` is the text of an element. In a tool's `files`, a later token hides an earlier one."""

    def __init__(self, files: list[Source], tag: str, template: Source) -> None:
        self._files = files
        self._tag = tag
        self._template = template
        self._tokens: dict[str, list[tuple[str, Origin]]] = {}

    def _expanded(
        self, characters: list[tuple[str, Origin]], within: tuple[str, ...] = ()
    ) -> Iterator[tuple[str, Origin]]:
        position = 0
        for token in re.finditer("|".join(map(re.escape, self._tokens)) or "(?!)", _text_of(characters)):
            if token[0] not in within:
                yield from characters[position : token.start()]
                yield from self._expanded(self._tokens[token[0]], (*within, token[0]))
                position = token.end()
        yield from characters[position:]

    @functools.cached_property
    def _lines(self) -> list[list[Origin]]:
        """The origins of each line's characters.

        A macro's own parameters stay unexpanded here, so the nearest text is matched to the template line by line.
        """
        elements = [each for file in self._files for each in _elements(file, {"token", self._tag})]
        self._tokens = {each.name: each.characters for each in elements if each.tag == "token" and each.name}
        candidates = [list(self._expanded(each.characters)) for each in elements if each.tag == self._tag]
        matchers = [
            difflib.SequenceMatcher(None, self._template.lines, _text_of(each).split("\n"), False)
            for each in candidates
        ]
        matcher, characters = max(zip(matchers, candidates, strict=True), key=lambda pair: pair[0].ratio())
        written: list[list[Origin]] = [[]]
        for each, origin in characters:
            written[-1].append(origin)
            if each == "\n":
                written.append([])
        written[-1].append(characters[-1][1])
        return [
            written[min(first + index, max(last - 1, first), len(written) - 1)]
            for _, begin, end, first, last in matcher.get_opcodes()
            for index in range(end - begin)
        ]

    def _of_line(self, number: int) -> list[Origin]:
        return self._lines[min(max(number, 1), len(self._lines)) - 1]

    def cite_line(self, number: int) -> str:
        """How a message names a line of the template. Its file is named too, if the template comes from several."""
        file, line, _ = self._of_line(number)[-1]
        is_whole = all(other is file for origins in self._lines for other, *_ in origins)
        return f"line {line}" if is_whole else f"line {line} of {os.path.basename(file.name)}"

    def location(self, location: Location) -> Location:
        """The real place for one in the template."""
        origins = self._of_line(location.line)
        (file, line, column), (*last_line, last) = (
            origins[min(each, len(origins)) - 1]
            for each in (location.column, max(location.end_column - 1, location.column))
        )
        end = last + 1 if last_line == [file, line] and last >= column else column + 1
        return Location(file.name, line, column, end, file.line(line))

    def located(self, found: Diagnostic) -> Diagnostic:
        return found._replace(location=self.location(found.location))
