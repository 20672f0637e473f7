"""Finds what `#extends` names, and builds a template's class."""

import builtins
import functools
import os
import types
from typing import Any

from tympan._dialects.cheetah.template import Template
from tympan._errors import TemplateNotFoundError, syntax_error
from tympan._excerpt import Place
from tympan._imports import Importer
from tympan._module import Module


class BaseFinder(Importer):
    def base(self, named: Any) -> type:
        """The class for one entry of `#extends`: a dotted name, or the value of any other expression."""
        found = self._find(named) if isinstance(named, str) else named
        if isinstance(found, types.ModuleType):
            found = getattr(found, found.__name__.rpartition(".")[2], found)
        if not isinstance(found, type):
            raise TypeError(f"a template can only extend a class, and '{named}' is a {type(found).__name__}")
        return found

    def _find(self, dotted: str) -> Any:
        first, *rest = dotted.split(".")
        own = self._module.globals.get(first)
        if own is not None and (rest or isinstance(own, type)):
            return functools.reduce(getattr, rest, own)
        module, _, name = dotted.rpartition(".")
        if module.rpartition(".")[2] != name:
            module = dotted
        # Templates come first: `site` or `base` may well be the name of a Python module too.
        # And `page.html.tmpl` may mean `layout.html.tmpl`.
        own_suffixes = "." + os.path.basename(self._module.source.name).partition(".")[2]
        if template := self.find_template(module) or self.find_template(module, own_suffixes):
            return template.entry
        try:
            return self.member(module, name)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            if rest and error.name == dotted:
                return self.member(dotted.rpartition(".")[0], name)
        if isinstance(getattr(builtins, dotted, None), type):
            return getattr(builtins, dotted)
        raise TemplateNotFoundError(f"no template {module.replace('.', '/')}.tmpl and no module '{module}' to extend")


def _initialize(instance: Any) -> None:
    instance.__init__()


def make_class(module: Module, members: dict[str, Any], main: str) -> type:
    bases: tuple[type, ...] = tuple(base for base in module.globals.get("_tympan_bases", ()) if base is not object)
    if not any(issubclass(base, Template) for base in bases):
        bases += (Template,)
    try:
        cls: Any = types.new_class(module.name, bases, exec_body=lambda body: body.update(members))
    except TypeError as error:
        lines = module.source.lines
        number = next((n for n, line in enumerate(lines, 1) if "extends" in line), 1)
        place = Place(module.source.name, number, 1, len(lines[number - 1]) + 1, lines[number - 1])
        raise syntax_error(f"cannot make the template's class: {error}", place) from error
    # The first template in a line of inheritance decides which method runs.
    if cls.__str__ is not Template.__str__:
        cls._tympan_main = "__str__"
    elif not any("_tympan_main" in vars(base) for base in cls.__mro__ if base is not Template):
        cls._tympan_main = main
    if cls.__init__ is not Template.__init__:
        cls._tympan_start = _initialize
    return cls  # type: ignore[no-any-return]
