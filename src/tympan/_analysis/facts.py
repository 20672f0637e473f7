"""What the compiler knows of one template. The core's `facts/facts.hpp` and `ir::Declarations` say more of each."""

import functools
from typing import Literal, NamedTuple

from tympan import _native
from tympan._base.excerpt import Location
from tympan._base.source import Source
from tympan._loading.loader import ReferenceKind


class Range(NamedTuple):
    """Lines and columns count from 1, and the end is just past the last character."""

    line: int
    column: int
    end_line: int
    end_column: int

    def holds(self, line: int, column: int) -> bool:
        return self[:2] <= (line, column) <= self[2:]

    def location_in(self, source: Source) -> Location:
        text = source.line(self.line)
        return Location(source.name, *self[:2], self.end_column if self.end_line == self.line else len(text) + 1, text)


class Need(NamedTuple):
    """A name that may be read where its function has not bound it."""

    range: Range
    path: tuple[str, ...]
    """The name, and the attributes or steps that follow it."""
    is_function: bool
    is_guarded: bool


class Binding(NamedTuple):
    range: Range
    name: str
    is_shared: bool


def _text_of(literal: str) -> str | None:
    import ast  # noqa: PLC0415 - slow to import, and the command's renders never need it

    try:
        value = ast.literal_eval(f"({literal})")
    except (SyntaxError, ValueError):
        return None
    return value if isinstance(value, str) else None


class Call(NamedTuple):
    range: Range
    name: str
    arguments: list[str]
    """The source of each that is a literal text, and "" for any other."""

    @property
    def texts(self) -> list[str | None]:
        """The value of each argument that is a literal text."""
        return list(map(_text_of, self.arguments))


class Function(NamedTuple):
    range: Range
    name: str
    role: Literal["body", "member", "part", "apart", "module", "class"]
    """See `ir::Role`. The last two are the code that runs when the template is loaded."""
    calls_base: bool
    needs: list[Need]
    bindings: list[Binding]
    calls: list[Call]
    item_needs: list[Need]
    """Their paths go through a loop's items, for which the step is `[]`."""


class Reference(NamedTuple):
    range: Range
    kind: ReferenceKind
    name: str
    is_optional: bool
    module: str
    """Where the name is a variable that an import sets: the module whose file comes first. It may be empty."""


class Definition(NamedTuple):
    range: Range
    """Of its name."""
    extent: Range
    kind: str
    name: str


class Message(NamedTuple):
    range: Range
    msgid: str
    domain: str | None


class Comment(NamedTuple):
    range: Range
    text: str


class Facts:
    def __init__(self, program: _native.Program) -> None:
        self._functions, references, definitions, messages, comments, supplied_names = program.facts()
        self.references = [Reference(Range(*at), *rest) for at, *rest in references]
        self.definitions = [Definition(Range(*at), Range(*extent), *rest) for at, extent, *rest in definitions]
        self.messages = [Message(Range(*at), *rest) for at, *rest in messages]
        self.comments = [Comment(Range(*at), *rest) for at, *rest in comments]
        self.supplied_names: list[str] = supplied_names
        """Those that it adds to the context of its layout."""

    @functools.cached_property
    def functions(self) -> list[Function]:
        """These are most of the work, and the check at each keystroke seldom needs them."""
        return [
            Function(
                Range(*at),
                name,
                role,
                calls_base,
                [Need(Range(*at), *rest) for at, *rest in needs],
                [Binding(Range(*at), *rest) for at, *rest in bindings],
                [Call(Range(*at), *rest) for at, *rest in calls],
                [Need(Range(*at), *rest) for at, *rest in item_needs],
            )
            for at, name, role, calls_base, needs, bindings, calls, item_needs in self._functions
        ]

    @functools.cached_property
    def names(self) -> set[str]:
        """All that it needs or binds."""
        needed = (need.path[0] for function in self.functions for need in function.needs)
        return {*needed, *(binding.name for function in self.functions for binding in function.bindings)}

    def texts_given_to(self, *functions: str) -> list[str]:
        """The literal texts among the arguments of these functions."""
        calls = (call for function in self.functions for call in function.calls if call.name in functions)
        return [text for call in calls for text in call.texts if text]

    def bound_by(self, role: str) -> set[str]:
        return {binding.name for function in self.functions if function.role == role for binding in function.bindings}
