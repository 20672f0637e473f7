"""PTL: a template is one function, whose `print` goes to a log."""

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


def _print(values: list[object]) -> None:
    import logging  # noqa: PLC0415 - slow to import, and few templates print

    logger = logging.getLogger("tympan.ptl")
    if logger.isEnabledFor(logging.DEBUG):
        logger.debug("%s", " ".join(map(str, values)))


def compile_source(source: Source, options: Options) -> _native.Program:
    return _native.compile_ptl(source.text, source.name, options)


def load(source: Source, loader: "Loader") -> Module:
    module = Module(source, loader.options, {"_tympan_print": _print})
    module.entry = module.load(compile_source(source, loader.options))["template"]
    return module
