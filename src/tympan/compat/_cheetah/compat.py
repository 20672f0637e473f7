"""The names by which CT3 and its applications bridge Python 2 and 3."""

import importlib.util
import sys
from builtins import ModuleNotFoundError, RecursionError  # noqa: A004 - applications import them from here
from importlib.machinery import SourceFileLoader
from importlib.util import cache_from_source
from types import ModuleType

__all__ = [
    "PY2",
    "ModuleNotFoundError",
    "RecursionError",
    "cache_from_source",
    "load_module_from_file",
    "new_module",
    "string_type",
    "unicode",
]

PY2 = False
string_type = unicode = str
new_module = ModuleType


def load_module_from_file(base_name: str, module_name: str, filename: str) -> ModuleType:
    loader = SourceFileLoader(module_name, filename)
    spec = importlib.util.spec_from_file_location(module_name, filename, loader=loader)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    sys.modules[module_name] = module
    return module
