"""The handlers that `#errorCatcher` knows by name."""

import time
from typing import Any

from tympan._base.errors import NotFound


class ErrorCatcher:
    """Gives the text for a placeholder whose name was not found."""

    def __init__(self, templateObj: Any = None) -> None:
        pass

    def exceptions(self) -> tuple[type[BaseException], ...]:
        return (NotFound,)

    def warn(self, exc_val: BaseException, code: str, rawCode: str, lineCol: tuple[int, int]) -> str:
        return rawCode


Echo = ErrorCatcher


class BigEcho(ErrorCatcher):
    def warn(self, exc_val: BaseException, code: str, rawCode: str, lineCol: tuple[int, int]) -> str:
        rule = "=" * 15
        return f"{rule}&lt;{rawCode} could not be found&gt;{rule}"


class ListErrors(ErrorCatcher):
    """Echoes, and keeps a record of each error."""

    def __init__(self, templateObj: Any = None) -> None:
        self._errors: list[dict[str, Any]] = []

    def warn(self, exc_val: BaseException, code: str, rawCode: str, lineCol: tuple[int, int]) -> str:
        self._errors.append(
            {"exc_val": exc_val, "code": code, "rawCode": rawCode, "lineCol": lineCol, "time": time.strftime("%c")}
        )
        return rawCode

    def listErrors(self) -> list[dict[str, Any]]:
        return self._errors
