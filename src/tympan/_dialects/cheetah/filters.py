"""The filters that `#filter` knows by name."""

import importlib
from collections.abc import Callable
from typing import Any, TypeVar

from tympan import _native
from tympan._base.markup import Markup
from tympan._base.support import default_filter

_Method = TypeVar("_Method", bound=Callable[..., Any])

webSafeEntities = {" ": "&nbsp;", '"': "&quot;"}


def _stock(*, escapes_tags: bool) -> Callable[[_Method], _Method]:
    """Tell native code that it can do this method's job itself when there are no arguments."""

    def mark(method: _Method) -> _Method:
        vars(method)["_tympan_escapes_tags"] = escapes_tags
        return method

    return mark


class Filter:
    """Gives a value's text. `filter` also gets `rawExpr`, the placeholder as written, and its arguments."""

    def __init__(self, template: Any = None) -> None:
        self.template = template

    @_stock(escapes_tags=False)
    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        return default_filter(val)


RawOrEncodedUnicode = EncodeUnicode = Filter


class WebSafe(Filter):
    """Escapes `& < >`, and the characters in the argument `also`. Under autoescape, quotes too."""

    @_stock(escapes_tags=True)
    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        template = getattr(self, "template", None)
        autoescape = template is not None and _native.scope_of(template).autoescape
        if autoescape and hasattr(type(val), "__html__"):
            return Markup(val.__html__())  # type: ignore[attr-defined]
        text = _native.escape_html(default_filter(val), quotes=autoescape)
        for character in kw.get("also", ""):
            text = text.replace(character, webSafeEntities.get(character) or f"&#{ord(character)};")
        return Markup(text) if autoescape else text


class MaxLen(Filter):
    """Keeps the first `maxlen` characters."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        return default_filter(val)[: kw.get("maxlen")]


class Strip(Filter):
    """Trims each line."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        return "\n".join(line.strip() for line in default_filter(val).split("\n"))


class StripSqueeze(Filter):
    """Trims the value, and makes each run of white space in it one space."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        return " ".join(default_filter(val).split())


class Markdown(Filter):
    """Turns Markdown into HTML, usually with `#transform`. It needs the package `markdown`."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        return str(importlib.import_module("markdown").markdown(default_filter(val)))


class CodeHighlighter(Filter):
    """Turns source code into HTML with its own style sheet, usually with `#transform`. It needs `Pygments`."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        pygments, lexers, formatters = map(
            importlib.import_module, ("pygments", "pygments.lexers", "pygments.formatters")
        )
        code = default_filter(val)
        try:
            lexer = lexers.guess_lexer(code)
        except ValueError:
            lexer = lexers.PythonLexer()
        formatter = formatters.HtmlFormatter(cssclass="code_highlighter")
        style = formatter.get_style_defs(".code_highlighter")
        return f'<style type="text/css"><!--\n{style}\n--></style>{pygments.highlight(code, lexer, formatter)}'


class Shell(Filter):
    """Quotes the value as one word for a POSIX shell."""

    def filter(self, val: object, encoding: object = None, **kw: Any) -> str:
        import shlex  # noqa: PLC0415 - few templates need it

        text = str.__str__(default_filter(val))
        if "\0" in text:
            raise ValueError("a shell word cannot hold a NUL character")
        return shlex.quote(text)
