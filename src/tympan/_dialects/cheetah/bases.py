"""Finds what `#extends` names, and builds a template's class."""

import builtins
import functools
import types
from typing import Any

from tympan._base.errors import TemplateNotFoundError, syntax_error
from tympan._base.excerpt import Location
from tympan._base.missing import nearest_file
from tympan._dialects.cheetah.files import locate, module_of
from tympan._dialects.cheetah.template import Template
from tympan._loading.imports import Importer
from tympan._loading.module import Module


class BaseFinder(Importer):
    def base(self, named: Any) -> type:
        """The class for one entry of `#extends`: a dotted name, or the value of any other expression."""
        found = self._find(named) if isinstance(named, str) else named
        if isinstance(found, types.ModuleType):
            found = getattr(found, found.__name__.rpartition(".")[2], found)
        if not isinstance(found, type):
            raise TypeError(f"a template can only extend a class, and '{named}' is a {type(found).__name__}")
        if isinstance(named, str) and not named.lower().endswith(".tmpl"):
            # In CT3 this is an import too, so the template's code may name its base.
            self._module.globals.setdefault(named.rpartition(".")[2], found)
        return found

    def _find(self, dotted: str) -> Any:
        first, *rest = dotted.split(".")
        own = None if dotted.lower().endswith(".tmpl") else self._module.globals.get(first)
        if own is not None and (rest or isinstance(own, type)):
            return functools.reduce(getattr, rest, own)
        return self.find_base(dotted)

    def find_base(self, dotted: str) -> Any:
        """Templates come first: `site` or `base` may well be the name of a Python module too."""
        found = self.template_base(dotted) or self.python_base(dotted)
        if found is not None:
            return found
        folders = self._loader.folders_near(self._module.source)
        if dotted.lower().endswith(".tmpl"):
            raise TemplateNotFoundError(f"no template {dotted!r} to extend{nearest_file(dotted, folders)}")
        module = module_of(dotted)
        file = f"{module.replace('.', '/')}.tmpl"
        raise TemplateNotFoundError(
            f"no template {file!r} and no module {module!r} to extend{nearest_file(file, folders)}"
        )

    def template_base(self, dotted: str) -> Any:
        path = locate("base", dotted, self._module.source, self._loader)
        return path and self.load(path).entry

    def python_base(self, dotted: str) -> Any:
        package, _, name = dotted.rpartition(".")
        module = module_of(dotted)
        try:
            return self.member(module, name)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            if package and error.name == dotted:
                return self.member(package, name)
        builtin = getattr(builtins, dotted, None)
        return builtin if isinstance(builtin, type) else None


def _initialize(instance: Any) -> None:
    instance.__init__()


def choose_main(cls: Any, main: str) -> None:
    """The first template in a line of inheritance decides which method runs."""
    if cls.__str__ is not Template.__str__:
        cls._tympan_main = "__str__"
    elif not any("_tympan_main" in vars(base) for base in cls.__mro__ if base is not Template):
        cls._tympan_main = main
    if cls.__init__ is not Template.__init__:
        cls._tympan_start = _initialize


def define_class(module: Module, members: dict[str, Any], main: str, root: type = Template) -> None:
    """Make the class that is the module's entry. It derives from `root`, whatever else it extends."""
    bases: tuple[type, ...] = module.globals.get("_tympan_bases", ())
    if not any(issubclass(base, root) for base in bases):
        bases = (*(base for base in bases if not issubclass(root, base)), root)
    members = {"__module__": module.globals["__name__"], **members}
    try:
        # Most templates have no base, and need not pay for the search for a metaclass.
        cls: Any = (
            type(module.name, bases, members)
            if bases == (Template,)
            else types.new_class(module.name, bases, exec_body=lambda body: body.update(members))
        )
    except TypeError as error:
        references = module.program.facts()[1]
        number = next((at[0] for at, kind, *_ in references if kind == "base"), 1)
        line = module.source.line(number)
        location = Location(module.source.name, number, 1, len(line) + 1, line)
        raise syntax_error(f"cannot make the template's class: {error}", location) from error
    choose_main(cls, main)
    module.entry = module.exports[module.name] = module.globals["_tympan_class"] = cls
