"""A template is compiled for one output method, and again for each other that is asked for."""

import contextlib
import contextvars
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

from tympan import _native
from tympan._base.options import Options, OutputMethod
from tympan._base.report import annotate
from tympan._base.support import byte_encoding
from tympan._dialects.kid import Parts, compile_source
from tympan._dialects.kid.template import Template
from tympan.compat._kid._settings import package

wanted: contextvars.ContextVar[OutputMethod] = contextvars.ContextVar("tympan_kid_method", default="xml")
"""The method of the serializer at work. Code for another gives the same text, more slowly."""


class Compiled(NamedTuple):
    """A class with all that it inherits."""

    body: _native.Function
    members: dict[str, Any]
    matches: tuple[_native.MatchTemplate, ...] | None


def _cache_of(cls: type, name: str) -> dict[OutputMethod, Any]:
    if name not in vars(cls):
        setattr(cls, name, {})
    cache: dict[OutputMethod, Any] = vars(cls)[name]
    return cache


def _own_parts(cls: type[Template], method: OutputMethod) -> Parts:
    """They share the module's names, so its document-level code does not run again."""
    cache = _cache_of(cls, "_tympan_parts")
    if method not in cache:
        module = cls._tympan_module
        program = compile_source(module.source, cls._tympan_options._replace(output=method))
        functions = program.functions(module.globals)
        if (take_defaults := program.members()) is not None:
            exec(take_defaults, module.globals, functions)
        cache[method] = Parts.of(program, functions)
    parts: Parts = cache[method]
    return parts


def _compile(cls: type[Template], method: OutputMethod) -> Compiled:
    files = [base for base in cls.__mro__ if issubclass(base, Template) and "_tympan_module" in vars(base)]
    if not files:
        raise TypeError(f"{cls.__name__} does not derive from a template")
    if all(base._tympan_options.output == method for base in files):
        return Compiled(cast("_native.Function", cls._tympan_module.entry), cls._tympan_members, cls._tympan_matches)
    members = dict(cls._tympan_members)
    matches: list[_native.MatchTemplate] = []
    for base in files:
        parts = _own_parts(base, method)
        members.update((name, f) for name, f in parts.functions.items() if members.get(name) is vars(base).get(name))
        matches += parts.matches
    body, _, _ = _own_parts(files[0], method)
    return Compiled(body, members, tuple(matches) or None)


def compiled(cls: type[Template], method: OutputMethod) -> Compiled:
    cache = _cache_of(cls, "_tympan_compiled")
    if method not in cache:
        cache[method] = _compile(cls, method)
    result: Compiled = cache[method]
    return result


@functools.cache
def model(method: OutputMethod) -> _native.Function:
    """A function in the style of this method, which writes its argument."""
    source = '<a xmlns:py="http://purl.org/kid/ns#"><a py:def="model(content)" py:replace="content"/></a>'
    return _native.compile_kid(source, "<model>", Options(method)).functions({})["model"]


def chunks_of(stream: _native.Stream) -> Iterator[str]:
    with contextlib.closing(stream):
        while chunks := stream.advance():
            yield "".join(chunks)


def each_running(chunks: Iterator[str], content: object, method: OutputMethod) -> Iterator[str]:
    """The caller runs between two chunks, and must not see the settings."""
    while True:
        with running(content, method):
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk


@contextlib.contextmanager
def running(content: object, method: OutputMethod) -> Iterator[None]:
    """The settings under which content is written, and the report if that fails."""
    is_template = isinstance(content, Template) and hasattr(content, "_get_assume_encoding")
    encoding = content._get_assume_encoding() if is_template else None  # type: ignore[attr-defined]
    encoding_token = byte_encoding.set(encoding or package().assume_encoding)
    method_token = wanted.set(method)
    try:
        yield
    except Exception as error:
        annotate(error, vars(content) if is_template else None)
        raise
    finally:
        wanted.reset(method_token)
        byte_encoding.reset(encoding_token)
