"""The error for a template that does not compile."""

from tympan._base.errors import TemplateSyntaxError


class ParseError(TemplateSyntaxError, ValueError):
    @property
    def col(self) -> int:
        return self.offset

    def report(self) -> str:
        return str(self)
