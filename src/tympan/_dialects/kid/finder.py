"""Finds the templates that `py:extends` and `py:layout` name."""

import os
import types
from typing import Any

from tympan import _native
from tympan._base.missing import not_found
from tympan._base.source import Source
from tympan._dialects.kid.template import Template
from tympan._loading.imports import Importer
from tympan._loading.loader import Loader, ReferenceKind
from tympan._loading.module import Module


def _folders(source: Source, loader: Loader) -> list[str]:
    return [*loader.folders_near(source), os.curdir]


def locate(_kind: ReferenceKind, name: str, source: Source, loader: Loader) -> str | None:
    folders = _folders(source, loader)
    return loader.locate(name, folders) or loader.locate(name + ".kid", folders)


def _class_of(value: Any) -> type:
    module = getattr(value, "_module", None)
    if isinstance(module, Module):
        value = module.exports.get("Template", value)
    elif isinstance(value, types.ModuleType):
        value = getattr(value, "Template", value)
    if not isinstance(value, type):
        raise TypeError(f"expected a Kid template, its module or its file name, not {value!r:.80}")
    return value


class TemplateFinder(Importer):
    def base(self, entry: str) -> type:
        """The class for one entry of `py:extends`, given as source text."""
        try:
            value = eval(entry, self._module.globals)
        except Exception as error:
            # It may be a file's name without quotes. If not, a fault in code says more than a missing file would.
            value = entry
            if not isinstance(error, NameError) and not entry.endswith(".kid") and self._find(entry) is None:
                raise
        if isinstance(value, str | os.PathLike):
            value = self.load(self._locate(os.fsdecode(value))).exports["Template"]
        return _class_of(value)

    def layout(self, page: _native.Scope, choice: Any) -> Template:
        """The layout's instance for one render of this page."""
        if isinstance(choice, str | os.PathLike):
            choice = self._layout_named(os.fsdecode(choice))
        cls = _class_of(choice)
        if not issubclass(cls, Template):
            raise TypeError(f"{cls.__name__} is not a Kid template")
        layout = cls()
        functions = {name: f.__get__(page) for name, f in page.members.items() if isinstance(f, _native.Function)}
        for names in (self._module.globals["layout_params"], functions, page.context or {}):
            vars(layout).update(names)
        layout._tympan_page = page
        return layout

    def _layout_named(self, name: str) -> Any:
        loader, source = self._loader, self._module.source
        key = ("layout", name, source.folder)
        if (module := loader.recall(key)) is None:
            module = loader.load_file(self._locate(name), "kid")
            loader.remember(key, module, module, name, _folders(source, loader))
        return module.exports["Template"]

    def _find(self, name: str) -> str | None:
        return locate("base", name, self._module.source, self._loader)

    def _locate(self, name: str) -> str:
        path = self._find(name)
        if path is None:
            raise not_found("template", name, _folders(self._module.source, self._loader))
        return path
