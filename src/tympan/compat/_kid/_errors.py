"""Kid's classes of errors, and the finder of templates that raises them."""

from typing import Any

from tympan import _native
from tympan._base.errors import TemplateError, TemplateNotFoundError, TemplateSyntaxError
from tympan._base.report import describe
from tympan._dialects.kid.finder import TemplateFinder
from tympan._dialects.kid.template import Template


class TemplateImportError(TemplateError):
    """Kid had this and the next for faults of its own generated code. Applications still name them."""


class TemplateDictError(TemplateError):
    pass


class TemplateExtendsError(TemplateSyntaxError):
    """`py:extends` names no template."""


class TemplateLayoutError(TemplateError):
    """`py:layout` names no template."""


class _MissingLayoutError(TemplateLayoutError, TemplateNotFoundError):
    pass


class _NotALayoutError(TemplateLayoutError, TypeError):
    pass


class BadBaseError(TemplateError):
    """It becomes a TemplateExtendsError once its place is known."""


def _message(error: Exception, directive: str, given: object) -> str:
    text = error.args[0] if isinstance(error, TemplateNotFoundError) else describe(error)
    if isinstance(given, str) and given.isidentifier() and isinstance(error, TemplateNotFoundError):
        text = f"name {given!r} is not defined, and there is {text}"
    return f"{text}, while processing {directive}={given!r:.80}"


class Finder(TemplateFinder):
    def base(self, entry: str) -> type:
        try:
            return super().base(entry)
        except TemplateSyntaxError:
            raise
        except Exception as error:
            raise BadBaseError(_message(error, "extends", entry)) from error

    def layout(self, page: _native.Scope, choice: Any) -> Template:
        try:
            return super().layout(page, choice)
        except TemplateNotFoundError as error:
            raise _MissingLayoutError(_message(error, "layout", choice)) from None
        except TypeError as error:
            raise _NotALayoutError(_message(error, "layout", choice)) from error
