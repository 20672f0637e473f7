"""The exceptions that Tympan raises itself."""

from tympan._base.excerpt import Location


class TemplateError(Exception):
    """The base of all of Tympan's own errors."""

    __module__ = "tympan"
    _tympan_place = ""
    """Where it arose, once it has left a render whose host logs nothing but `str(error)`."""

    def __str__(self) -> str:
        return f"{self._message()} ({self._tympan_place})" if self._tympan_place else self._message()

    def _message(self) -> str:
        return super().__str__()


class TemplateSyntaxError(TemplateError):
    """A fault found while a template was compiled or loaded.

    `lineno` and `offset` count from 1, and `end_offset` is the column just past the fault.
    `text` is the source line, and `hint` is a likely cure or "".
    """

    __module__ = "tympan"

    def __init__(
        self,
        msg: str,
        filename: str = "<template>",
        lineno: int = 1,
        offset: int = 1,
        end_offset: int = 1,
        text: str = "",
        hint: str = "",
    ) -> None:
        super().__init__(msg, filename, lineno, offset, end_offset, text, hint)
        self.msg = msg
        self.filename = filename
        self.lineno = lineno
        self.offset = offset
        self.end_offset = end_offset
        self.text = text
        self.hint = hint

    def __str__(self) -> str:
        return location_of(self).report(self.msg, self.hint)


class TemplateNotFoundError(TemplateError, FileNotFoundError):
    """No template has this name, or the name is not allowed."""

    __module__ = "tympan"


class TemplateRecursionError(TemplateError, RecursionError):
    """Templates or their functions call each other too deeply."""

    __module__ = "tympan._errors"


class AttributesError(TemplateError, TypeError):
    """A value cannot be an attribute, or a set of them."""


class NotFound(TemplateError, LookupError):  # noqa: N818 - templates catch it by this name
    """A placeholder names something that does not exist."""

    __module__ = "tympan"

    def __reduce__(self) -> tuple[object, ...]:
        # The places that were searched are kept for a hint, and may not be picklable.
        return type(self), self.args, {k: v for k, v in vars(self).items() if k != "_tympan_searched"}


def location_of(error: TemplateSyntaxError) -> Location:
    return Location(error.filename, error.lineno, error.offset, error.end_offset, error.text)


def syntax_error(message: str, location: Location, hint: str = "") -> TemplateSyntaxError:
    return TemplateSyntaxError(message, *location, hint)
