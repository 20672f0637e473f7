"""Makes the original engines' import names aliases of Tympan's modules."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any, cast

REPLACEMENTS = {
    "Cheetah": "tympan.compat._cheetah",
    "curtain": "tympan.compat._curtain",
    "itools.stl": "tympan.compat._itools.stl",
    "kid": "tympan.compat._kid",
}
"""Each import name that is taken over, with the modules under it, and what replaces it."""

STAND_INS = {"itools": "tympan.compat._itools"}
"""The same, for packages that are replaced only where they are not installed."""

SPARED: set[str] = set()
"""The names that stay the original's, for a comparison with it."""


def _is_installed(package: str) -> bool:
    if (loaded := sys.modules.get(package)) is not None:
        return loaded.__name__ == package
    others = (finder for finder in sys.meta_path if finder is not FINDER and hasattr(finder, "find_spec"))
    return any(finder.find_spec(package, None) for finder in others)


def replacement(name: str) -> str | None:
    """The name of Tympan's module for an original's, or None where the original stays."""
    for original, own in REPLACEMENTS.items():
        if f"{name}.".startswith(f"{original}.") and original not in SPARED:
            return own + name.removeprefix(original)
    package = name.partition(".")[0]
    if package in STAND_INS and not _is_installed(package):
        return STAND_INS[package] + name.removeprefix(package)
    return None


class _AliasFinder:
    def find_spec(
        self, name: str, _path: Sequence[str] | None = None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        own = replacement(name)
        try:
            found = importlib.util.find_spec(own) if own else None
        except ModuleNotFoundError:
            return None
        if found is None:
            return None
        spec = ModuleSpec(name, self, origin=found.origin, loader_state=own)  # type: ignore[arg-type]
        spec.submodule_search_locations = found.submodule_search_locations
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        """Python's blank module will do, since `exec_module` puts the real one in its place."""

    def exec_module(self, blank: ModuleType) -> None:
        name = blank.__name__
        own = cast("ModuleSpec", blank.__spec__).loader_state
        importlib.import_module(own)
        # With its submodules: importing `Cheetah.Version` anew would replace the string of that name.
        for loaded, module in list(sys.modules.items()):
            if f"{loaded}.".startswith(f"{own}."):
                sys.modules[name + loaded.removeprefix(own)] = module

    def get_code(self, name: str) -> CodeType | None:
        """What `python -m` runs."""
        own: Any = importlib.util.find_spec(str(replacement(name)))
        return cast("CodeType | None", own.loader.get_code(own.name))

    def forget_originals(self) -> None:
        for name, module in list(sys.modules.items()):
            own = replacement(name)
            if own is not None and module is not sys.modules.get(own):
                del sys.modules[name]
                # A package that stays would still hand out the original.
                package, _, child = name.rpartition(".")
                if package in STAND_INS and package in sys.modules:
                    vars(sys.modules[package]).pop(child, None)


FINDER = _AliasFinder()


def install() -> None:
    """Make `Cheetah`, `kid`, `curtain` and `itools.stl` import as Tympan's, whether or not they are installed.

    Where itools is not installed, the parts of it that load and parse templates are supplied too.
    Call it before the application is imported: a module that holds the original already keeps it.
    """
    if FINDER in sys.meta_path:
        sys.meta_path.remove(FINDER)
    sys.meta_path.insert(0, FINDER)
    FINDER.forget_originals()
