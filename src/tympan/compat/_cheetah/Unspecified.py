"""The default of a parameter for which None is a value."""

from typing import Any


class _Unspecified:
    def __repr__(self) -> str:
        return "Unspecified"


Unspecified: Any = _Unspecified()
