"""STL: a template is one function, which only follows paths."""

from collections.abc import Mapping

from tympan import _native
from tympan._base.options import Options
from tympan._base.source import XML_DECLARATION, Source
from tympan._base.spelling import Spelling
from tympan._loading.loader import Loader
from tympan._loading.module import Module

DECLARATION = XML_DECLARATION
PROVIDED_NAMES = ()
SEARCHED_MODULES = None
SPELLING = Spelling(
    value="${{{}}}",
    condition='stl:if="path" on an element',
    loop='stl:repeat="item items" on an element',
    has_python=False,
)


def compile_source(source: Source, options: Options, prefixes: Mapping[str, str] | None = None) -> _native.Program:
    return _native.compile_stl(source.text, source.name, options, dict(prefixes or {}))


def load(source: Source, loader: Loader, prefixes: Mapping[str, str] | None = None) -> Module:
    module = Module(source, loader.options, SPELLING, {"_tympan_len": len, "_tympan_enumerate": enumerate})
    module.entry = module.load(compile_source(source, loader.options, prefixes))["template"]
    return module
