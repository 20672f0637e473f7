"""Pickles name these classes here, so this module must stay."""

from tympan._base.errors import (
    NotFound,
    TemplateError,
    TemplateNotFoundError,
    TemplateRecursionError,
    TemplateSyntaxError,
)

__all__ = ["NotFound", "TemplateError", "TemplateNotFoundError", "TemplateRecursionError", "TemplateSyntaxError"]
