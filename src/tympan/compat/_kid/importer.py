"""Lets `import page` load `page.kid`. Nothing is written beside the template."""

import importlib
import os
import sys
from collections.abc import Iterable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from tympan.compat._kid._modules import define_from_file, get_template_name
from tympan.compat._kid._settings import KID_EXT

__all__ = ["get_template_name", "import_template", "install", "uninstall"]


def _as_list(given: str | Iterable[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


class _TemplateImporter:
    def __init__(self) -> None:
        self.suffixes = [KID_EXT]
        self.folders: list[str] = []
        """Searched before `sys.path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        folders = [each for each in ([*self.folders, *sys.path] if path is None else path) if isinstance(each, str)]
        for index, folder in enumerate(folders):
            stem = os.path.join(folder, name.rpartition(".")[2])
            found = next(filter(os.path.isfile, (stem + suffix for suffix in self.suffixes)), None)
            if found is None:
                continue
            # A Python module comes first, unless it is only this template, compiled.
            other = PathFinder.find_spec(name, folders[: index + 1])
            if other is not None and other.has_location and other.origin != os.path.abspath(f"{stem}.pyc"):
                return None
            spec = ModuleSpec(name, self, origin=os.path.abspath(found))  # type: ignore[arg-type]
            spec.has_location = True
            return spec
        return None

    def create_module(self, _spec: ModuleSpec) -> None:
        """Python's blank module will do."""

    def exec_module(self, module: ModuleType) -> None:
        define_from_file(module, str(module.__file__))


_IMPORTER = _TemplateImporter()


def install(ext: str | Iterable[str] | None = None, path: str | Iterable[str] | None = None) -> None:
    """`ext` adds suffixes, and `path` adds folders."""
    suffixes = (suffix.strip().lstrip(".") for each in _as_list(ext) for suffix in each.split(","))
    _IMPORTER.suffixes = list(dict.fromkeys([*_IMPORTER.suffixes, *(f".{suffix}" for suffix in suffixes if suffix)]))
    _IMPORTER.folders = list(dict.fromkeys([*_IMPORTER.folders, *map(os.path.abspath, _as_list(path))]))
    if _IMPORTER not in sys.meta_path:
        place = next((i for i, finder in enumerate(sys.meta_path) if finder is PathFinder), len(sys.meta_path))
        sys.meta_path.insert(place, _IMPORTER)


def import_template(name: str, encoding: str | None = None) -> ModuleType:
    """Import a template by its dotted name. This turns the import hook on."""
    install()
    return importlib.import_module(name)


def uninstall(path: str | Iterable[str] | None = None) -> None:
    """Forget these folders, or with none, turn the hook off."""
    if path:
        dropped = set(map(os.path.abspath, _as_list(path)))
        _IMPORTER.folders = [folder for folder in _IMPORTER.folders if folder not in dropped]
    elif _IMPORTER in sys.meta_path:
        sys.meta_path.remove(_IMPORTER)
        _IMPORTER.suffixes, _IMPORTER.folders = [KID_EXT], []
