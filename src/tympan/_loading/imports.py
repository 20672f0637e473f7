"""What a template's import statements call. They find templates as well as Python modules."""

import importlib
import os
import sys
import types
from typing import Any

from tympan._base.source import Source
from tympan._loading.loader import Loader
from tympan._loading.module import Module


def locate_module(dotted: str, suffix: str, source: Source, loader: Loader) -> str | None:
    """The file of the template that `source` means by a module's name."""
    path = loader.locate(dotted.replace(".", os.sep) + suffix, [*loader.folders_near(source), *sys.path])
    # A template may have the name of the module that it imports.
    return None if path == source.name else path


class Importer:
    """Templates are imported for one environment alone, so they never enter `sys.modules`."""

    def __init__(self, loader: Loader, module: Module, dialect: str, suffix: str) -> None:
        self._loader = loader
        self._module = module
        self._dialect = dialect
        self._suffix = suffix

    def load(self, path: str) -> Module:
        """A template that this one is made from."""
        found = self._loader.load_file(path, self._dialect)
        self._module.stamps.update(found.stamps)
        self._module.sources += [each for each in [found.source, *found.sources] if each not in self._module.sources]
        return found

    def find_template(self, dotted: str) -> Module | None:
        path = locate_module(dotted, self._suffix, self._module.source, self._loader)
        return None if path is None else self.load(path)

    def module(self, dotted: str) -> Any:
        try:
            return importlib.import_module(dotted)
        except ModuleNotFoundError as error:
            is_missing_itself = f"{dotted}.".startswith(f"{error.name}.")
            template = self.find_template(dotted) if is_missing_itself else None
            if template is None:
                raise
        return template.as_python_module(dotted)

    def package(self, dotted: str) -> Any:
        """What `import a.b` binds to `a`."""
        module = self.module(dotted)
        if dotted in sys.modules:
            return sys.modules[dotted.partition(".")[0]]
        while "." in dotted:
            dotted, _, name = dotted.rpartition(".")
            parent = types.ModuleType(dotted)
            vars(parent).update(getattr(sys.modules.get(dotted), "__dict__", {}), **{name: module})
            module = parent
        return module

    def member(self, dotted: str, name: str) -> Any:
        try:
            module = self.module(dotted)
        except ModuleNotFoundError:
            # A plain folder of templates serves as a package.
            if (template := self.find_template(f"{dotted}.{name}")) is None:
                raise
            return template.as_python_module(f"{dotted}.{name}")
        if hasattr(module, name):
            return getattr(module, name)
        if template := self.find_template(dotted):
            module = template.as_python_module(dotted)
            if hasattr(module, name):
                return getattr(module, name)
        try:
            return self.module(f"{dotted}.{name}")
        except ModuleNotFoundError as error:
            if error.name not in (dotted, f"{dotted}.{name}"):
                raise
        raise ImportError(f"cannot import name '{name}' from '{dotted}'", name=dotted)

    def everything(self, dotted: str) -> None:
        module = self.module(dotted)
        public = getattr(module, "__all__", None) or [name for name in vars(module) if not name.startswith("_")]
        self._module.globals.update({name: self.member(dotted, name) for name in public})
