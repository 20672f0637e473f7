"""An environment's settings, as the loader and the compilers read them."""

import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Self, get_args

Translate = Callable[[str, str | None, Any], str]
OutputMethod = Literal["xml", "xhtml", "html", "html5"]
OUTPUT_METHODS = get_args(OutputMethod)
EscapeMode = Literal["context", "json", "csv", "shell"]
ESCAPE_MODES = get_args(EscapeMode)

_MARKUP_SUFFIXES = frozenset({"html", "htm", "xhtml", "xml", "svg"})


class Options(NamedTuple):
    output: OutputMethod = "xml"
    autoescape: bool | EscapeMode | None = None
    python2: bool = False
    follows_guide: bool = False
    translate: Translate | None = None
    allow_urls: bool = False
    plans: bool = True
    cheetah_settings: Mapping[str, Any] | None = None
    reads_doctype: bool = False
    """Whether `<!DOCTYPE html>` turns html into html5. To the original engines it meant nothing."""
    auto_reload: bool = True
    keep_indent: bool = False
    recovers: bool = False
    """Whether compiling lists its errors and goes on. Such a program serves for facts, and must not run."""
    cite_line: Callable[[int], str] | None = None
    """How a message names another line, for a template that is embedded in a file."""

    def for_includes(self) -> Self:
        """An included file starts with no compiler settings."""
        return self._replace(cheetah_settings=None) if self.cheetah_settings else self

    def escapes(self, name: str) -> bool:
        """Whether a text template of this name escapes for HTML."""
        if self.autoescape is not None:
            return self.autoescape in (True, "context")
        return "." in name and not _MARKUP_SUFFIXES.isdisjoint(os.path.basename(name).lower().split(".")[1:][-2:])


def plans_enabled() -> bool:
    """`TYMPAN_PLANS=0` runs everything as Python code, which must give the same results."""
    return os.environ.get("TYMPAN_PLANS") != "0"
