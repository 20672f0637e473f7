"""The names by which applications catch errors."""

from tympan._errors import TemplateError
from tympan._errors import TemplateNotFoundError as TemplateNotFound

__all__ = ["TemplateError", "TemplateNotFound"]
