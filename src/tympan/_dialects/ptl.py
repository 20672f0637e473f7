"""PTL: a template is one function, whose `print` goes to a log."""

from tympan import _native
from tympan._base.options import Options
from tympan._base.source import XML_DECLARATION, Source
from tympan._base.spelling import Spelling
from tympan._loading.loader import Loader
from tympan._loading.module import Module

DECLARATION = XML_DECLARATION
PROVIDED_NAMES = ()
SEARCHED_MODULES = ()
SPELLING = Spelling(
    value="<? {} ?>",
    condition="<? if condition ?> ... <? /if ?>",
    loop="<? for item in items ?> ... <? /for ?>",
    escaping="values are escaped in a file named like page.html.ptl",
)


def _print(values: list[object]) -> None:
    import logging  # noqa: PLC0415 - slow to import, and few templates print

    logger = logging.getLogger("tympan.ptl")
    if logger.isEnabledFor(logging.DEBUG):
        logger.debug("%s", " ".join(map(str, values)))


def compile_source(source: Source, options: Options) -> _native.Program:
    return _native.compile_ptl(source.text, source.name, options)


def load(source: Source, loader: Loader) -> Module:
    module = Module(source, loader.options, SPELLING, {"_tympan_print": _print})
    module.entry = module.load(compile_source(source, loader.options))["template"]
    return module
