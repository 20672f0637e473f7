"""Makes the original engines' import names aliases of Tympan's modules."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

REPLACEMENTS = {"Cheetah": "tympan.compat._cheetah", "kid": "tympan.compat._kid"}
"""Each import name that is taken over, with the modules under it, and what replaces it."""


def _replacement(name: str) -> str | None:
    for original, own in REPLACEMENTS.items():
        if f"{name}.".startswith(f"{original}."):
            return own + name.removeprefix(original)
    return None


class _AliasFinder:
    def find_spec(
        self, name: str, _path: Sequence[str] | None = None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        own = _replacement(name)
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
        own = str(_replacement(name))
        importlib.import_module(own)
        # With its submodules: importing `Cheetah.Version` anew would replace the string of that name.
        for loaded, module in list(sys.modules.items()):
            if f"{loaded}.".startswith(f"{own}."):
                sys.modules[name + loaded.removeprefix(own)] = module

    def forget_originals(self) -> None:
        for name, module in list(sys.modules.items()):
            own = _replacement(name)
            if own is not None and module is not sys.modules.get(own):
                del sys.modules[name]


FINDER = _AliasFinder()
