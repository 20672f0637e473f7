"""A bag of named options."""

from collections import UserDict
from typing import Any


class Options(UserDict[str, Any]):
    def isset(self, name: str) -> bool:
        return name in self

    def set(self, name: str, value: Any) -> Any:
        self[name] = value
        return value

    def remove(self, name: str) -> None:
        self.pop(name, None)
