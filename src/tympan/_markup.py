"""Text that is markup already."""

from typing import Self


class Markup(str):
    """A string that every dialect inserts as it is. Anything made from it is plain text again."""

    __slots__ = ()

    def __html__(self) -> Self:
        return self


def markup(text: str) -> Markup:
    raise NotImplementedError
