"""The Python that a template runs while it is parsed: compiler settings and macros."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

from tympan._module import Module

_MACRO_TOKENS = {
    "cheetahVarStartToken": "@",
    "directiveStartToken": "%",
    "directiveEndToken": "%",
    "commentStartToken": "%%",
    "multiLineCommentStartToken": "%*",
    "multiLineCommentEndToken": "*%",
}


class CompileHost:
    """The parser's `cheetah::Host`. `load(text, settings)` compiles a macro's body."""

    def __init__(self, load: Callable[[str, Mapping[str, Any]], Module]) -> None:
        self._load = load
        self.macros: dict[str, Callable[..., str]] = {}

    def run_settings(self, statements: str) -> dict[str, Any]:
        names: dict[str, Any] = {}
        exec(textwrap.dedent(statements), {}, names)
        return names

    def define_macro(self, name: str, parameters: str, body: str) -> None:
        cls: Any = self._load(body, _MACRO_TOKENS).entry
        bind = eval(f"lambda src, {parameters}: locals()", {})
        bind.__qualname__ = name
        self.macros[name] = lambda *arguments, **keywords: str(cls(searchList=[bind(*arguments, **keywords)]))

    def expand_macro(self, name: str, arguments: str, body: str) -> str:
        return str(eval(f"macro(src, {arguments})", {"macro": self.macros[name], "src": body}))
