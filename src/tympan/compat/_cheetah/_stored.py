"""Compiled modules. One holds its template's text and settings, and no generated code, so it outlives a release."""

import ast
import functools
import os
import re
from collections.abc import Mapping
from typing import Any

from tympan._base.errors import TemplateError
from tympan._base.source import Source
from tympan.compat._cheetah import _conversion
from tympan.compat._cheetah._build import Recipe, build

FORMAT = 1
CODE_KEY = "_tympan_module_code"
"""The global that holds a module's own text, if a compiler class of the application's may have edited it."""

# Galaxy edits the module's line at the number of a template's line, so each of those has a line here.
_DEFINITION = """\
from tympan.compat import load_cheetah_module as _load

{name} = _load(
    globals(),
    format={format},
    name={name!r},
    filename={filename!a},
    base={base!a},
    settings={settings!a},
    python2=False,
    source=(
{lines}
    ),
)

# The template's Python, for tools that convert Python 2. Nothing calls these functions.
{listing}"""


def is_literal(value: object) -> bool:
    try:
        return bool(ast.literal_eval(ascii(value)) == value)
    except (ValueError, SyntaxError):
        return False


def definition(source: Source, recipe: Recipe) -> str:
    """The code that defines a template's class. Settings that no literal can spell are left out."""
    return _DEFINITION.format(
        format=FORMAT,
        name=recipe.name,
        filename=source.name,
        base=recipe.base,
        settings={name: value for name, value in recipe.settings.items() if is_literal(value)},
        lines="\n".join(f"        {line!a}" for line in re.split(r"(?<=\n)|(?<=\r)(?!\n)", source.text)),
        listing=_conversion.listing(source, recipe),
    )


def load(namespace: dict[str, Any], format: int, stored: Mapping[str, Any], root: type) -> type:
    """The class for what a module stores."""
    path = namespace.get("__file__")
    if format != FORMAT:
        raise TemplateError(
            f"{path or 'this compiled template'} has format {format!r}, and this release of Tympan reads format"
            f" {FORMAT}: upgrade Tympan, or compile the template again"
        )
    source = Source(stored["filename"], stored["source"], path and os.path.dirname(os.path.abspath(path)))
    recipe = Recipe(stored["name"], stored["settings"], stored["base"], stored["python2"])
    if code := namespace.pop(CODE_KEY, None):
        source = _conversion.converted(source, recipe, code, namespace)
    return define(namespace, source, recipe, root)


def define(namespace: dict[str, Any], source: Source, recipe: Recipe, root: type) -> type:
    """Add a template's class to a Python module, whose names are the template's globals."""
    cls: Any = build(source, recipe, namespace, root).entry
    namespace[recipe.name] = cls
    cls._CHEETAH_generatedModuleCode = LazyModuleText(source, recipe)
    return cls  # type: ignore[no-any-return]


class LazyModuleText:
    """A class attribute that gives the module's text. Few applications ever read it."""

    def __init__(self, source: Source, recipe: Recipe) -> None:
        self._text = functools.cache(functools.partial(definition, source, recipe))

    def __get__(self, _instance: object, _owner: type | None = None) -> str:
        return self._text()
