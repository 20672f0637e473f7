"""What an editor can ask about one template. Lines and columns count characters from 1."""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tympan._analysis.facts import Binding, Definition, Range, Reference
from tympan._analysis.inspection import Inspection
from tympan._base.diagnostics import Diagnostic
from tympan._base.source import Source
from tympan._tools.checker import File
from tympan._tools.lsp.languages import language_of

_START = Range(1, 1, 1, 1)
_LINES_OF_CONTEXT = 30
_LONGEST_CONTEXT = 1500


class Target(NamedTuple):
    source: Source
    range: Range


class Completion(NamedTuple):
    word: str
    kind: str
    """It is "directive", "function" or "variable"."""
    detail: str


class Document:
    """`unsaved` has the text of the other open files, by path."""

    def __init__(self, source: Source, dialect: str, file: File, unsaved: Mapping[str, str]) -> None:
        self.source = source
        self._file = file
        self._template = Inspection.of(source, dialect, file.loader(unsaved))
        self._language = language_of(dialect, file.options)

    @functools.cached_property
    def diagnostics(self) -> list[Diagnostic]:
        return self._file.check(self._template)

    @functools.cached_property
    def outline(self) -> list[Definition]:
        return sorted(self._template.facts.definitions, key=lambda each: each.extent[:2])

    def _word_at(self, line: int, column: int, pattern: str = r"\w+") -> tuple[str, Range]:
        for found in re.finditer(pattern, self.source.line(line)):
            if found.start() < column <= found.end() + 1:
                return found[0], Range(line, found.start() + 1, line, found.end() + 1)
        return "", Range(line, column, line, column)

    def _follows(self, pattern: str, word: Range) -> bool:
        """Whether the text before a word ends with this pattern."""
        lines = self.source.lines[max(word.line - 1 - _LINES_OF_CONTEXT, 0) : word.line - 1]
        before = "\n".join([*lines, self.source.line(word.line)[: word.column - 1]])
        return re.search(rf"(?:{pattern})\Z", before[-_LONGEST_CONTEXT:]) is not None

    def _reference_at(self, line: int, column: int) -> Reference | None:
        return next((each for each in self._template.facts.references if each.range.holds(line, column)), None)

    def _definitions(self) -> Iterator[tuple[Inspection, Definition]]:
        """This template's come first."""
        for member, _ in self._template.family:
            yield from ((member, each) for each in member.facts.definitions if each.kind != "match")

    def _owner_of(self, at: Range) -> Definition | None:
        """The innermost definition around a place that has variables of its own."""
        around = (each for each in reversed(self.outline) if each.extent.holds(*at[:2]))
        return next((each for each in around if each.kind in ("def", "block", "match")), None)

    def _binding_of(self, name: str, at: Range) -> tuple[Inspection, Binding] | None:
        """The nearest one before a place that reaches it, or else one that another template shares."""
        owner = self._owner_of(at)
        own = [
            (each, each.is_shared or function.role in ("module", "class"))
            for function in self._template.facts.functions
            for each in function.bindings
            if each.name == name
        ]
        own.sort(key=lambda pair: (pair[0].range[:2] > at[:2], abs(pair[0].range.line - at.line)))
        for each, reaches_all in own:
            if reaches_all or self._owner_of(each.range) == owner:
                return self._template, each
        for member, _ in self._template.family[1:]:
            for function in member.facts.functions:
                for each in function.bindings:
                    if each.name == name and (each.is_shared or function.role == "class"):
                        return member, each
        return None

    def _meaning_at(self, line: int, column: int) -> tuple[Inspection, Definition | Binding] | None:
        name, at = self._word_at(line, column)
        if (
            self._template.dialect == "cheetah"
            and name == "super"
            and self._follows(self._language.before_directive, at)
        ):
            method = self._owner_of(at)
            name, at = (method.name, method.range) if method else ("", at)
        named = [pair for pair in self._definitions() if pair[1].name == name]
        # From a definition, the way leads on to the one that it overrides.
        if any(member is self._template and each.range.holds(*at[:2]) for member, each in named):
            return next((pair for pair in named if pair[0] is not self._template), named[0])
        if not name or not self._follows(self._language.before_name, at):
            return None
        owner = re.search(r"(\w*)\.$", self.source.line(line)[: at.column - 1])
        if owner:
            return named[0] if named and owner[1] == "self" else None
        return self._binding_of(name, at) or next(iter(named), None)

    def definition(self, line: int, column: int) -> Target | None:
        if reference := self._reference_at(line, column):
            path = self._template.locate(reference)
            return Target(Source(path, ""), _START) if path else None
        meaning = self._meaning_at(line, column)
        return meaning and Target(meaning[0].source, meaning[1].range)

    def hover(self, line: int, column: int) -> tuple[str, Range] | None:
        """Markdown, and what it is about."""
        if reference := self._reference_at(line, column):
            path = self._template.locate(reference)
            return f"`{path}`" if path else "This is no template that can be found.", reference.range
        word, at = self._word_at(line, column, r"\w[\w-]*")
        if word in self._language.directives and self._follows(self._language.before_directive, at):
            return f"**{word}**: {self._language.directives[word]}", at
        name, at = self._word_at(line, column)
        if meaning := self._meaning_at(line, column):
            template, number = meaning[0], meaning[1].range.line
            where = "" if template is self._template else f" of `{template.source.name}`"
            return f"```\n{template.source.line(number).strip()[:200]}\n```\nLine {number}{where}", at
        needs = (need for need in self._template.needs if need.path[0] == name and need.range.holds(line, column))
        return (f"`{name}` comes from the context.", at) if any(needs) else None

    def completions(self, line: int, column: int) -> tuple[list[Completion], Range]:
        """What may stand here, and the start of it that is typed already."""
        before = self.source.line(line)[: column - 1]
        found: dict[str, Completion] = {}
        typed = Range(line, len(re.sub(r"\w[\w-]*$", "", before[-200:])) + len(before[:-200]) + 1, line, column)
        if self._follows(self._language.before_directive, typed):
            found = {word: Completion(word, "directive", text) for word, text in self._language.directives.items()}
        else:
            typed = typed._replace(column=len(re.sub(r"\w+$", "", before[-200:])) + len(before[:-200]) + 1)
        if self._follows(self._language.before_name, typed):
            owner = re.search(r"([\w.]*)\.$", before[: typed.column - 1].replace("/", "."))
            found |= {each.word: each for each in self._names(tuple(owner[1].split(".")) if owner else (), typed)}
        return list(found.values()), typed

    def _names(self, path: tuple[str, ...], typed: Range) -> Iterator[Completion]:
        """The known names, or the steps that are used elsewhere after this path."""
        for member, _ in self._template.family:
            for function in member.facts.functions:
                for need in function.needs:
                    is_typed = member is self._template and need.range.holds(*typed[:2])
                    if need.path[: len(path)] == path and len(need.path) > len(path) and not is_typed:
                        yield Completion(need.path[len(path)], "variable", "")
                is_open = member is self._template or function.role == "class"
                for binding in () if path else function.bindings:
                    # The engine's own variables have the place of their function.
                    if (is_open or binding.is_shared) and binding.range != function.range:
                        yield Completion(binding.name, "variable", "")
        for member, each in reversed(list(self._definitions())) if path in ((), ("self",)) else ():
            if each.kind not in ("slot", "fill"):
                yield Completion(each.name, "function", member.source.line(each.range.line).strip()[:200])
