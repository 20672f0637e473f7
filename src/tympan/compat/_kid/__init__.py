"""The package `kid`, as an adapter over Tympan. A module here has the name of the original's."""

import io
import os
from collections.abc import Iterable
from typing import Any

from tympan._base.errors import TemplateError
from tympan.compat._kid import (
    compiler,
    element,
    filter,  # noqa: A004 - Kid's name
    format,  # noqa: A004
    importer,
    namespace,
    parser,
    release,
    serialization,
    template_util,
    util,
)
from tympan.compat._kid._modules import load_template
from tympan.compat._kid._settings import KID_EXT, TemplatePath, path
from tympan.compat._kid._template import BaseTemplate
from tympan.compat._kid.element import Comment, Element, Fragment, ProcessingInstruction, SubElement
from tympan.compat._kid.format import Format, output_formats
from tympan.compat._kid.importer import import_template
from tympan.compat._kid.namespace import Namespace
from tympan.compat._kid.parser import XML, ElementStream, document
from tympan.compat._kid.serialization import (
    HTMLSerializer,
    PlainSerializer,
    Serializer,
    XHTMLSerializer,
    XMLSerializer,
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
    "Format",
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
    "filter",
    "format",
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
    "util",
]

__version__ = release.version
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


if os.environ.get("KID_IMPORT") or os.environ.get("KID_IMPORT_PATH"):
    enable_import(os.environ.get("KID_IMPORT_EXT"), os.environ.get("KID_IMPORT_PATH"))
