"""The names that every template has, and those by which applications catch errors."""

from tympan._base.errors import AttributesError as TemplateAttrsError
from tympan._base.errors import TemplateError
from tympan._base.errors import TemplateNotFoundError as TemplateNotFound
from tympan.compat._kid._errors import (
    TemplateDictError,
    TemplateExtendsError,
    TemplateImportError,
    TemplateLayoutError,
)
from tympan.compat._kid.element import Comment, Element, ProcessingInstruction, SubElement
from tympan.compat._kid.parser import (
    COMMENT,
    DOCTYPE,
    END,
    PI,
    START,
    START_NS,
    TEXT,
    XML,
    XML_DECL,
    ElementStream,
    document,
)

__all__ = [
    "COMMENT",
    "DOCTYPE",
    "END",
    "PI",
    "START",
    "START_NS",
    "TEXT",
    "XML",
    "XML_DECL",
    "Comment",
    "Element",
    "ElementStream",
    "ProcessingInstruction",
    "SubElement",
    "TemplateAttrsError",
    "TemplateDictError",
    "TemplateError",
    "TemplateExtendsError",
    "TemplateImportError",
    "TemplateLayoutError",
    "TemplateNotFound",
    "document",
]
