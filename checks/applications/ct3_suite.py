"""Runs CT3's own tests against the drop-in, and writes the outcome as JSON.

Only the tests come from CT3's folder. Any other file of CT3's that gets imported is reported.
"""

import importlib
import importlib.metadata
import importlib.util
import json
import sys
import unittest
from pathlib import Path

import tympan

MODULES = ["SyntaxAndOutput", "NameMapper", "Template", "Unicode", "Regressions", "Filters"]

original = Path(str(importlib.metadata.distribution("CT3").locate_file("Cheetah")))
tympan.compat.install()
package = importlib.import_module("Cheetah")
spec = importlib.util.spec_from_file_location("Cheetah.Tests", original / "Tests" / "__init__.py")
package.Tests = sys.modules["Cheetah.Tests"] = importlib.util.module_from_spec(spec)

modules = [importlib.import_module(f"Cheetah.Tests.{name}") for name in MODULES]
# This adds each syntax test again with CRLF, with CR, and with `dict` as the base class.
modules[0].install_eols()
result = unittest.TestResult()
unittest.TestSuite(map(unittest.defaultTestLoader.loadTestsFromModule, modules)).run(result)

files = [Path(file) for module in list(sys.modules.values()) if (file := getattr(module, "__file__", None))]
outcome = {
    "run": result.testsRun,
    "failed": {test.id().removeprefix("Cheetah.Tests."): text for test, text in result.failures + result.errors},
    "skipped": len(result.skipped),
    "engine files": [str(f) for f in files if f.is_relative_to(original) and not f.is_relative_to(original / "Tests")],
}
Path(sys.argv[1]).write_text(json.dumps(outcome))
