"""The package `kid`, as an adapter over Tympan. A module here has the name of the original's."""

import importlib
import io
import os
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from tympan._base.errors import TemplateError
from tympan.compat._kid import compiler, element, importer, namespace, parser, serialization, template_util
from tympan.compat._kid._modules import KID_EXT, TemplatePath, load_template, path
from tympan.compat._kid._template import BaseTemplate
from tympan.compat._kid.element import Comment, Element, Fragment, ProcessingInstruction, SubElement
from tympan.compat._kid.namespace import Namespace
from tympan.compat._kid.parser import XML, ElementStream, document
from tympan.compat._kid.serialization import (
    HTMLSerializer,
    PlainSerializer,
    Serializer,
    XHTMLSerializer,
    XMLSerializer,
    output_formats,
    output_methods,
)

__all__ = [
    "KID_EXT",
    "KID_XMLNS",
    "XML",
    "BaseTemplate",
    "Comment",
    "Element",
    "ElementStream",
    "Fragment",
    "HTMLSerializer",
    "Namespace",
    "PlainSerializer",
    "ProcessingInstruction",
    "Serializer",
    "SubElement",
    "Template",
    "TemplatePath",
    "XHTMLSerializer",
    "XMLSerializer",
    "compiler",
    "disable_import",
    "document",
    "element",
    "enable_import",
    "import_template",
    "importer",
    "load_template",
    "namespace",
    "output_formats",
    "output_methods",
    "parser",
    "path",
    "serialization",
    "template_util",
]

__version__ = "0.9.6"
KID_XMLNS = "http://purl.org/kid/ns#"

assume_encoding = "utf-8"
"""How byte strings are decoded, unless a template says otherwise."""
python2 = False
allow_urls = False
"""The `Environment` options of these names, for the templates that are loaded afterwards."""


def Template(
    file: Any = None,
    source: str | bytes | None = None,
    name: str | None = None,
    encoding: str | None = None,
    **context: Any,
) -> BaseTemplate:
    """An instance of the template in this module, file or text."""
    if name:
        module = import_template(name)
    elif file is not None:
        module = load_template(file, encoding=encoding)
    elif source is not None:
        module = load_template(
            io.BytesIO(source) if isinstance(source, bytes) else io.StringIO(source), encoding=encoding
        )
    else:
        raise TemplateError("a template needs one of name, file and source")
    instance: BaseTemplate = module.Template(**context)
    return instance


def enable_import(ext: str | Iterable[str] | None = None, path: str | Iterable[str] | None = None) -> None:
    """Let `import page` load `page.kid`."""
    importer.install(ext, path)


def disable_import(path: str | Iterable[str] | None = None) -> None:
    importer.uninstall(path)


def import_template(name: str, encoding: str | None = None) -> ModuleType:
    """Import a template by its dotted name. This turns the import hook on."""
    importer.install()
    return importlib.import_module(name)


if os.environ.get("KID_IMPORT"):
    enable_import()
