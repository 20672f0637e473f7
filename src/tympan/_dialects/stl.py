"""STL: a template is one function, which only follows paths."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tympan import _native
from tympan._module import Module
from tympan._options import Options
from tympan._source import XML_DECLARATION, Source

if TYPE_CHECKING:
    from tympan._loader import Loader

DECLARATION = XML_DECLARATION
PROVIDED_NAMES = ()
HAS_METHODS = False
FILE_ARGUMENTS: dict[str, tuple[str, ...]] = {}


def compile_source(source: Source, options: Options, prefixes: Mapping[str, str] | None = None) -> _native.Program:
    return _native.compile_stl(source.text, source.name, options, dict(prefixes or {}))


def load(source: Source, loader: "Loader", prefixes: Mapping[str, str] | None = None) -> Module:
    module = Module(source, loader.options, {"_tympan_len": len, "_tympan_enumerate": enumerate})
    module.entry = module.load(compile_source(source, loader.options, prefixes))["template"]
    return module
