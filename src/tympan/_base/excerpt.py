"""Draws a place in a file: its name, its line, and a caret."""

from typing import NamedTuple

_LONGEST_LINE = 120


def _width(text: str) -> int:
    """The columns that text takes on a terminal."""
    import unicodedata  # noqa: PLC0415 - only an error needs it

    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _printable(text: str) -> str:
    """Text that stays on one line, and that a terminal will not obey."""
    import unicodedata  # noqa: PLC0415 - only an error needs it

    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else "\ufffd" for c in text.replace("\t", "    ")
    )


class Location(NamedTuple):
    """Columns count characters from 1, and `end_column` is just past the end."""

    filename: str
    line: int
    column: int
    end_column: int
    text: str

    def __str__(self) -> str:
        return f"{self.filename}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        start = self.column - 1
        end = max(self.end_column - 1, start)
        before, fault, after = self.text[:start], self.text[start:end], self.text[end:]
        if len(self.text) > _LONGEST_LINE:
            side = _LONGEST_LINE // 3
            before = before if len(before) <= side else "..." + before[-side:]
            fault, after = fault[:side], fault[side:] + after
            after = after if len(after) <= side else after[:side] + "..."
        before, fault, after = map(_printable, (before, fault, after))
        number = f"{self.line:5}"
        carets = " " * _width(before) + "^" * max(_width(fault), 1)
        return f"{number} | {(before + fault + after).rstrip()}\n{' ' * len(number)} | {carets}"

    def report(self, message: str, hint: str = "") -> str:
        lines = [f"{self}: {message}"]
        if self.text.strip():
            lines.append(self.excerpt())
        if hint:
            lines.append(f"  hint: {hint}")
        return "\n".join(lines)
