"""`tympan run --compare`: the program gets CT3's results, and Tympan fills each of its templates once more."""

import atexit
import contextvars
import functools
import importlib
import inspect
import io
import os
import sys
import time
from collections.abc import Callable
from typing import Any

from tympan.compat import _finder
from tympan.compat._cheetah._build import Recipe, read_source
from tympan.compat._cheetah.Template import Template
from tympan.compat._compare import twins
from tympan.compat._compare.findings import Findings, Outcome

_findings = Findings()
_is_busy = contextvars.ContextVar("tympan_is_comparing", default=False)
"""What a template calls and includes is part of its own comparison."""


def start(*, is_child: bool = False) -> None:
    """Raise ModuleNotFoundError if CT3 is not installed."""
    _finder.SPARED.add("Cheetah")
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != "TympanTrigger"]
    _finder.install()
    original = importlib.import_module("Cheetah.Template")
    if "_tympan_is_watched" in vars(original):
        return
    vars(original)["_tympan_is_watched"] = True
    # What Tympan imports at its first compile must not count against the first template.
    Template.compile("#def a: $b")
    _wrap(original.Compiler, "__init__", _keep_origin)
    _wrap(original.Template, "compile", _time_compile)
    _wrap(original.Template, "_addCheetahPlumbingCodeToClass", _watch_methods)
    os.register_at_fork(after_in_child=_findings.reset)
    atexit.register(_findings.summarize, if_any=is_child)


def _wrap(cls: type, name: str, around: Callable[..., Any]) -> None:
    """`around` gets the function that it replaces, and then that function's arguments."""
    member = vars(cls)[name]
    function = getattr(member, "__func__", member)

    @functools.wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        return around(function, *arguments, **keywords)

    setattr(cls, name, classmethod(wrapper) if isinstance(member, classmethod) else wrapper)


def _keep_origin(initialize: Any, /, *arguments: Any, **keywords: Any) -> None:
    """The compiler is the first to see the source as the preprocessors left it, and a class keeps its compiler."""
    call = inspect.signature(initialize).bind(*arguments, **keywords)
    given = call.arguments
    file: Any = given.get("file")
    if hasattr(file, "read"):
        content = file.read()
        given["file"], file = (_stream(content, getattr(file, "name", None)) for _ in range(2))
    initialize(*call.args, **call.kwargs)
    settings = dict(given.get("settings") or {})
    if given.get("mainMethodName"):
        settings["mainMethodName"] = given["mainMethodName"]
    read = functools.partial(read_source, given.get("source"), file, settings.get("encoding"))
    given["self"]._tympan_origin = twins.Origin(Outcome.of(read), Recipe("", settings))


def _stream(content: str | bytes, name: object) -> Any:
    stream: Any = io.StringIO(content, newline="") if isinstance(content, str) else io.BytesIO(content)
    if name is not None:
        stream.name = name
    return stream


def _time_compile(compile: Any, /, *arguments: Any, **keywords: Any) -> Any:
    started = time.perf_counter()
    result = compile(*arguments, **keywords)
    if isinstance(result, type) and not _is_busy.get():
        _findings.add_compile_time(twins.name_of(result), time.perf_counter() - started)
    return result


def _watch_methods(finish: Any, api: type, cls: type) -> None:
    """Every class that CT3 generates comes here, also from a module that it compiled earlier."""
    for name, member in list(vars(cls).items()):
        is_generated = inspect.isfunction(member) and "__CHEETAH_version__" in member.__globals__
        if is_generated and name != "__init__" and not hasattr(member, "__wrapped__"):
            _wrap(cls, name, _compare)
    finish(api, cls)


def _compare(method: Any, template: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if _is_busy.get():
        return method(template, *arguments, **keywords)
    token = _is_busy.set(True)
    try:
        # The copy comes first, so that both engines start from the same data.
        call = Outcome.of(lambda: twins.prepare(template, method, arguments, keywords))
        theirs = Outcome.of(lambda: method(template, *arguments, **keywords))
        ours = call if call.error else Outcome.of(call.value.run)
        _findings.add(twins.name_of(type(template)), theirs, ours, 0 if call.error else call.value.compile_seconds)
        return theirs.result()
    finally:
        _is_busy.reset(token)
