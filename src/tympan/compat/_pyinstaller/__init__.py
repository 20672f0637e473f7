"""Hooks for PyInstaller, which finds them through an entry point."""

import os
from typing import Any

from tympan.compat import _finder, _startup, _switch


def get_hook_dirs() -> list[str]:
    """A frozen program reads no `.pth` file, so one that is built while the drop-ins are in force takes them along."""
    folder = os.path.dirname(__file__)
    is_switched = _switch.is_on() or _startup.FOLDER in os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return [folder, os.path.join(folder, "switched")] if is_switched else [folder]


def take_drop_ins(api: Any) -> None:
    """Bundle Tympan in place of an original, and with it the run-time hook that `rthooks.dat` names."""
    if _finder.replacement(api.module_name):
        api.add_alias_module("tympan.compat", api.module_name)
