"""All that the extension module calls back, by name."""

from tympan._errors import NotFound, TemplateRecursionError, TemplateSyntaxError
from tympan._markup import Markup
from tympan._python2 import find_old_method
from tympan._report import annotate, describe

__all__ = [
    "Markup",
    "NotFound",
    "TemplateRecursionError",
    "TemplateSyntaxError",
    "annotate",
    "default_filter",
    "describe",
    "find_old_method",
]


def default_filter(value: object, **_: object) -> str:
    """What a Cheetah template's `_filter` is while no filter is set."""
    if isinstance(value, str):
        return value
    return "" if value is None else str(value)
