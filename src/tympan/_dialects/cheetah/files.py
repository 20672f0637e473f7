"""Finds the files that `#include` and `#extends` name, for rendering and for analysis alike."""

import os

from tympan._base.source import Source
from tympan._loading.imports import locate_module
from tympan._loading.loader import Loader, ReferenceKind


def include_folders(source: Source, loader: Loader) -> list[str]:
    # The working directory comes first, as in CT3.
    return [os.curdir, *loader.folders_near(source)]


def module_of(dotted: str) -> str:
    """Both `a.b` and `a.b.b` mean the class `b` in the module `a.b`."""
    module, _, name = dotted.rpartition(".")
    return module if module.rpartition(".")[2] == name else dotted


def locate(kind: ReferenceKind, name: str, source: Source, loader: Loader) -> str | None:
    if kind != "base":
        return loader.locate(name, include_folders(source, loader))
    path = loader.locate(name, loader.folders_near(source)) if name.lower().endswith(".tmpl") else None
    # In `page.html.tmpl`, `layout` may mean `layout.html.tmpl`.
    for suffix in (".tmpl", "." + os.path.basename(source.name).partition(".")[2]):
        path = path or locate_module(module_of(name), suffix, source, loader)
    return path
