"""What the adapters for web frameworks share."""

from collections.abc import Generator, Iterable, Iterator
from typing import Any

from tympan._api.environment import Environment


def web_environment(search_path: Iterable[Any], options: dict[str, Any]) -> Environment:
    """Unless `options` say otherwise, every dialect escapes, and markup is written as HTML."""
    defaults: dict[str, Any] = {"autoescape": True, "output": "html"}
    return Environment(search_path, **defaults | options)


def started(chunks: Iterator[str]) -> Generator[str, None, None]:
    """The same chunks, with the first one rendered now, while an error can still change the response's status."""

    def all_chunks() -> Generator[str, None, None]:
        first = next(chunks, "")
        yield ""
        yield first
        yield from chunks

    generator = all_chunks()
    next(generator)
    return generator
