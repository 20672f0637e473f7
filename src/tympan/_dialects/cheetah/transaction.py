"""What a method takes as `trans`, to write there and not return its text."""

from collections.abc import Iterable
from typing import Any

from tympan._base.support import default_filter


class DummyResponse:
    def __init__(self) -> None:
        # Filters that indent edit this list, under the name that it has in CT3.
        self._outputChunks: list[str] = []

    def write(self, value: object) -> None:
        self._outputChunks.append(default_filter(value))

    def writeln(self, txt: object) -> None:
        self.writelines([txt, "\n"])

    def writelines(self, lines: Iterable[object]) -> None:
        self._outputChunks.extend(map(default_filter, lines))

    def flush(self) -> None:
        """The text stays here until `getvalue` asks for it."""

    def getvalue(self) -> str:
        return "".join(self._outputChunks)


class DummyTransaction:
    def __init__(self, *_: object, **__: object) -> None:
        self._response: Any = None

    def response(self, resp: Any = None) -> Any:
        """The one response of this transaction, which is `resp` if the first call gives one."""
        if self._response is None:
            self._response = DummyResponse() if resp is None else resp
        return self._response
