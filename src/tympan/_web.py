"""What the adapters for web frameworks share."""

import os
from collections.abc import Generator, Iterable, Iterator
from typing import Any

from tympan import _dialects
from tympan._api.environment import Environment, StrPath


def web_environment(search_path: Iterable[Any], options: dict[str, Any]) -> Environment:
    """Unless `options` say otherwise, every dialect escapes, and markup is written as HTML."""
    defaults: dict[str, Any] = {"autoescape": True, "output": "html"}
    return Environment(search_path, **defaults | options)


def existing_name(environment: Environment, wanted: StrPath) -> str | None:
    """The name under which a template exists, if it does. `404.html` also finds `404.html.kid` and the like."""
    # Django's names may be lazy strings.
    name = os.fspath(wanted) if isinstance(wanted, os.PathLike) else str(wanted)
    names = [name] if _dialects.has_suffix(name) else [name + suffix for suffix in _dialects.SUFFIXES]
    loader = environment._loader
    return next((name for name in names if loader.locate(name, loader.search_path)), None)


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
