"""Cheetah: a template is a class, and its body, `#def`s and `#block`s are the methods."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tympan import _native
from tympan._dialects.cheetah.bases import BaseFinder, make_class
from tympan._dialects.cheetah.helpers import GLOBALS
from tympan._dialects.cheetah.includes import Includer
from tympan._dialects.cheetah.macros import CompileHost
from tympan._module import Module
from tympan._source import Declaration, Source
from tympan._translation import Translator

if TYPE_CHECKING:
    from tympan._loader import Loader

DECLARATION = Declaration(
    re.compile(rb"#encoding(?<![^\r\n \t]#encoding)[ \t:]+([-\w.]+)[ \t]*(?=[\r\n#]|\Z)"),
    "save it as UTF-8, or declare its encoding in a line such as '#encoding windows-1252'",
)


def load(source: Source, loader: "Loader", settings: Mapping[str, Any] | None = None) -> Module:
    options = loader.options
    host = CompileHost(lambda text, tokens: load(Source(source.name, text, source.folder), loader, tokens))
    program = _native.compile_cheetah(source.text, source.name, options, dict(settings or {}), host)
    module = Module(source, options, GLOBALS)
    module.globals.update(
        _tympan_import=BaseFinder(loader, module, "cheetah", ".tmpl"),
        _tympan_include=Includer(loader, source),
        _tympan_translate=Translator(options.translate, strict=False),
    )
    members = module.load(program)
    module.entry = make_class(module, members, program.properties()["main"])
    module.exports[module.name] = module.globals["_tympan_class"] = module.entry
    return module
