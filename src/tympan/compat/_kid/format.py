"""Formats: what a serializer does to text, and the options that come with it."""

import re
from collections.abc import Callable
from typing import Any

__all__ = ["Format", "output_formats"]

_SPACE = " \t\r\n"

# The methods of Format that are options too, in the order in which they apply.
_FILTERS = (
    *("simple_whitespace", "simple_blanks", "simple_newlines", "strip", "lstrip", "rstrip"),
    *("strip_lines", "lstrip_lines", "rstrip_lines", "strip_blanks", "lstrip_blanks", "rstrip_blanks"),
)
_FOR_SERIALIZER = ("decl", "doctype", "entity_map", "inject_type", "transpose")
_ALIASES = {"no_empty_lines": "simple_newlines", "named": "entity_map", "named_entities": "entity_map"}
_PAIRS = {
    "simple_whitespace": ("simple_blanks", "simple_newlines"),
    **{name: (f"l{name}", f"r{name}") for name in ("strip", "strip_lines", "strip_blanks")},
}


def _replacing(*steps: tuple[str, str]) -> Any:
    def replace(s: str) -> str:
        for pattern, replacement in steps:
            s = re.sub(pattern, replacement, s)
        return s

    return staticmethod(replace)


_BLANKS = "[ \t]{2,}", " "
_AROUND_NEWLINE = f"[ \t]*\n[{_SPACE}]*", "\n"
_START, _END = (rf"\A[{_SPACE}]+", ""), (rf"[{_SPACE}]+\Z", "")


class Format:
    """Takes functions of a text, and the names of built-in ones as keywords that are true."""

    simple_blanks = _replacing(_BLANKS)
    simple_newlines = _replacing((f"\n[{_SPACE}]*\n", "\n"))
    simple_newline_whitespace = _replacing(_AROUND_NEWLINE)
    simple_whitespace = _replacing(_AROUND_NEWLINE, _BLANKS)
    clean_whitespace = _replacing(_AROUND_NEWLINE, _BLANKS, _START, _END)
    strip = _replacing(_START, _END)
    lstrip = _replacing(_START)
    rstrip = _replacing(_END)
    strip_lines = _replacing(("(?m)^[ \t]+|[ \t]+$", ""))
    lstrip_lines = _replacing(("(?m)^[ \t]+", ""))
    rstrip_lines = _replacing(("(?m)[ \t]+$", ""))
    strip_blanks = _replacing((r"\A[ \t]+|[ \t]+\Z", ""))
    lstrip_blanks = _replacing((r"\A[ \t]+", ""))
    rstrip_blanks = _replacing((r"[ \t]+\Z", ""))

    def __init__(self, *functions: Callable[[str], str], **options: Any) -> None:
        options = {_ALIASES.get(name, name): value for name, value in options.items() if value is not None}
        for name, value in options.items():
            if name not in _FILTERS and name not in _FOR_SERIALIZER and value is not False:
                raise NotImplementedError(f"the format option {name!r} is not supported")
        for both, halves in _PAIRS.items():
            if all(map(options.get, halves)):
                options = {name: value for name, value in options.items() if name not in halves} | {both: True}
        self._arguments = [*map(repr, functions), *(f"{name}={options[name]!r}" for name in sorted(options))]
        self.text_filters = [*functions, *(getattr(self, name) for name in _FILTERS if options.get(name))]
        self._overrides = {name: options[name] for name in _FOR_SERIALIZER if name in options}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self._arguments)})"

    def _is_the_engines(self) -> bool:
        return self.text_filters == [Format.simple_newlines]

    def filter(self, s: str, last_char: str | None = None, next_char: str | None = None) -> str:
        for each in self.text_filters:
            s = each(s)
        return s

    text_filter = filter  # noqa: A003


output_formats = {
    "default": Format(simple_newlines=True),
    "straight": Format(),
    "compact": Format(simple_whitespace=True),
    "named": Format(simple_newlines=True, named=True),
    "compact+named": Format(simple_whitespace=True, named=True),
}
