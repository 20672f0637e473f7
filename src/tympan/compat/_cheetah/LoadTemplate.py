"""Imports a template by its path."""

import importlib.util
import os
import sys
from types import ModuleType
from typing import Any

from tympan.compat._cheetah.ImportHooks import find_in_folder


def loadTemplateModule(templatePath: str, debuglevel: int = 0) -> ModuleType:
    """The module for a template's file, or for its compiled module if that is as new. The suffix may be left out."""
    folder, file = os.path.split(os.fspath(templatePath))
    name, suffix = os.path.splitext(file)
    spec = find_in_folder(name, folder, [suffix if suffix not in ("", ".py") else ".tmpl"])
    if spec is None and os.path.isfile(compiled := os.path.join(folder, f"{name}.py")):
        spec = importlib.util.spec_from_file_location(name, compiled)
    if spec is None or spec.loader is None:
        raise ModuleNotFoundError(f"no template or compiled module at {templatePath!r}", name=name)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    # Templates that extend this one import it by name. But `site.tmpl` must not displace Python's `site`.
    known = sys.modules.get(name)
    if known is None or (isinstance(getattr(known, name, None), type) and hasattr(getattr(known, name), "searchList")):
        sys.modules[name] = module
    return module


def loadTemplateClass(templatePath: str, debuglevel: int = 0) -> Any:
    module = loadTemplateModule(templatePath, debuglevel)
    return getattr(module, module.__name__)
