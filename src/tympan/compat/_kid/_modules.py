"""Templates as Python modules."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from types import CodeType, ModuleType
from typing import Any

from tympan import _dialects
from tympan._base.cache import RecentlyUsed
from tympan._base.errors import TemplateSyntaxError
from tympan._base.missing import not_found
from tympan._base.options import Options
from tympan._base.source import XML_DECLARATION, Source, text_of
from tympan._base.tracebacks import DROP_IN_KEY
from tympan._dialects import kid
from tympan._loading.loader import Loader
from tympan._loading.module import Module, stamp_of
from tympan.compat._kid import template_util
from tympan.compat._kid._errors import BadBaseError, Finder, TemplateExtendsError
from tympan.compat._kid._events import END, START, TEXT, ElementStream
from tympan.compat._kid._settings import options, package, path
from tympan.compat._kid._template import BaseTemplate
from tympan.compat._kid.util import with_entities, xml_sniff

_MOST_TEXTS = 200


def get_template_name(name: str | None, filename: str) -> str:
    """`name`, or else the one under which this file is in `sys.modules`."""
    return name or "kid.util.template_" + hashlib.sha256(os.fsencode(os.path.abspath(filename))).hexdigest()[:16]


class _Loader(Loader):
    """Loads the templates that others name, as modules too: TurboKid looks up each base's in `sys.modules`."""

    def folders_near(self, source: Source) -> list[str]:
        return [*super().folders_near(source), *path.paths]

    def load_source(self, source: Source, dialect: str) -> Module:
        module = ModuleType(get_template_name(None, source.name))
        loaded = define(module, source)
        sys.modules[module.__name__] = module
        return loaded


@functools.cache
def _loader_for(options: Options) -> Loader:
    return _Loader(_dialects.named, options)


def current_loader() -> Loader:
    return _loader_for(options())


def _entry_points(cls: type[BaseTemplate]) -> dict[str, Any]:
    def serialize(
        encoding: str | None = None,
        fragment: bool = False,
        output: Any = None,
        format: Any = None,
        **context: Any,
    ) -> bytes:
        return BaseTemplate.serialize(cls(**context), encoding, fragment, output, format)

    def generate(
        encoding: str | None = None,
        fragment: bool = False,
        output: Any = None,
        format: Any = None,
        **context: Any,
    ) -> Iterator[bytes]:
        return BaseTemplate.generate(cls(**context), encoding, fragment, output, format)

    def write(
        file: Any,
        encoding: str | None = None,
        fragment: bool = False,
        output: Any = None,
        format: Any = None,
        **context: Any,
    ) -> None:
        BaseTemplate.write(cls(**context), file, encoding, fragment, output, format)

    def pull(**context: Any) -> ElementStream:
        return BaseTemplate.pull(cls(**context))

    return {"pull": pull, "serialize": serialize, "generate": generate, "write": write}


def define(module: ModuleType, source: Source) -> Module:
    """Run a template's load-time code in `module`, and add its class and functions."""
    names = vars(module)
    given = {"kid": package(), "template_util": template_util, "kid_file": source.name, DROP_IN_KEY: True}
    given.update(BaseTemplate=BaseTemplate, ElementStream=ElementStream, START=START, END=END, TEXT=TEXT)
    names.update(given | names)
    try:
        loaded = kid.load(source, current_loader(), BaseTemplate, names, Finder)
    except TemplateSyntaxError as error:
        if not isinstance(error.__cause__, BadBaseError):
            raise
        raise TemplateExtendsError(error.__cause__.args[0], *error.args[1:]) from error.__cause__.__cause__
    # What a reloaded module had of these is out of date.
    names.update(loaded.exports)
    for name, function in _entry_points(module.Template).items():
        if getattr(names.get(name, function), "__module__", None) == __name__:
            names[name] = function
    return loaded


def _decode(content: str | bytes, name: str, encoding: str | None) -> str:
    return text_of(content, name, XML_DECLARATION, encoding)


def read(filename: str, encoding: str | None = None) -> Source:
    with open(filename, "rb") as file:
        return Source(filename, _decode(file.read(), filename, encoding), os.path.dirname(filename))


def define_from_file(module: ModuleType, filename: str, encoding: str | None = None) -> None:
    stamp = stamp_of(filename)
    define(module, read(filename, encoding)).stamps[filename] = stamp


def _is_current(module: ModuleType | None, filename: str, text: str | None = None) -> bool:
    cls = getattr(module, "Template", None)
    if not isinstance(cls, type) or not issubclass(cls, BaseTemplate):
        return False
    loaded = cls._tympan_module
    is_same = loaded.source.name == filename and text in (None, loaded.source.text)
    return is_same and cls._tympan_options == current_loader().options and loaded.is_current()


def _source_in(file: Any, encoding: str | None) -> Source | None:
    """The template that `file` holds. None if it is a file's name."""
    if hasattr(file, "read"):
        name = getattr(file, "name", None)
        if isinstance(name, str) and os.path.isfile(name):
            name = os.path.abspath(name)
            return Source(name, _decode(file.read(), name, encoding), os.path.dirname(name))
        file = file.read()
    elif isinstance(file, os.PathLike) or not xml_sniff(os.fsdecode(file)):
        return None
    return Source("<string>", _decode(file, "<string>", encoding))


_texts: RecentlyUsed[ModuleType] = RecentlyUsed(_MOST_TEXTS)


def load_template(
    file: Any,
    name: str | None = "",
    cache: bool = True,
    encoding: str | None = None,
    ns: Mapping[str, Any] | None = None,
    entity_map: Mapping[str, str] | None = None,
    exec_module: Callable[[ModuleType, CodeType], object] | None = None,
) -> ModuleType:
    """The module for a file, a file object or source text. `ns` gives it document-level names.

    `exec_module(module, code)` is called to run the code that fills the module. With `cache`, the module is entered in
    `sys.modules` under `name`, and used again until its files change.
    """
    source = _source_in(file, encoding)
    filename = source.name if source else path.find(os.fsdecode(file))
    if filename is None:
        raise not_found("template", os.fsdecode(file), path._folders())
    if entity_map:
        source = source or read(filename, encoding)
        source = Source(source.name, with_entities(source.text, entity_map), source.folder)
    is_plain = not ns and not exec_module
    # Text without a name stays out of sys.modules, which would grow without bound.
    key = (filename, source.text) if source and not name else None
    name = get_template_name(name, filename)
    known = _texts.get(key) if key else sys.modules.get(name)
    if known is not None and cache and is_plain and _is_current(known, filename, source.text if source else None):
        return known
    module = ModuleType(name)
    vars(module).update(ns or {})
    fill = (
        functools.partial(define, module, source)
        if source
        else functools.partial(define_from_file, module, filename, encoding)
    )
    if exec_module:
        vars(module)["_tympan_fill"] = fill
        exec_module(module, compile("_tympan_fill()", filename, "exec"))
    else:
        fill()
    if cache and key is None:
        sys.modules[name] = module
    elif cache and is_plain:
        _texts.put(key, module)
    return module
