"""Lets `import page` load `page.tmpl`. Nothing is written beside the template."""

import os
import sys
from collections.abc import Iterable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from tympan.compat._cheetah import _build, _stored
from tympan.compat._cheetah.Template import Template


class _TemplateLoader:
    def create_module(self, _spec: ModuleSpec) -> None:
        """Python's blank module will do."""

    def exec_module(self, module: ModuleType) -> None:
        recipe = _build.Recipe(module.__name__.rpartition(".")[2])
        _stored.define(vars(module), _build.read_source(None, module.__file__), recipe, Template)


def find_in_folder(name: str, folder: str, suffixes: Iterable[str]) -> ModuleSpec | None:
    """The spec for a template in this folder, unless a compiled module beside it is as new."""
    stem = os.path.join(os.path.abspath(folder), name.rpartition(".")[2])
    path = next(filter(os.path.isfile, (stem + suffix for suffix in suffixes)), None)
    if path is None or (os.path.isfile(f"{stem}.py") and os.path.getmtime(f"{stem}.py") >= os.path.getmtime(path)):
        return None
    spec = ModuleSpec(name, _TemplateLoader(), origin=path)  # type: ignore[arg-type]
    spec.has_location = True
    return spec


class _TemplateFinder:
    def __init__(self, suffixes: Iterable[str]) -> None:
        self._suffixes = tuple(suffixes)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        folders = [folder for folder in (sys.path if path is None else path) if isinstance(folder, str)]
        for index, folder in enumerate(folders):
            if spec := find_in_folder(name, folder, self._suffixes):
                earlier = PathFinder.find_spec(name, folders[:index])
                return None if earlier is not None and earlier.has_location else spec
        return None


def install(templateFileExtensions: Iterable[str] = (".tmpl",)) -> None:
    uninstall()
    place = next((i for i, finder in enumerate(sys.meta_path) if finder is PathFinder), len(sys.meta_path))
    sys.meta_path.insert(place, _TemplateFinder(templateFileExtensions))


def uninstall() -> None:
    sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, _TemplateFinder)]


def setCacheDir(cacheDir: str) -> None:
    """Accepted and unused: a template is compiled in memory at each import."""
