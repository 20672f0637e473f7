"""The names by which applications catch errors."""

from tympan._base.errors import TemplateError
from tympan._base.errors import TemplateNotFoundError as TemplateNotFound

__all__ = ["TemplateError", "TemplateNotFound"]
