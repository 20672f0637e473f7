"""Runs Kid's own tests against the drop-in, and writes the outcome as JSON.

The argument is the folder of Kid's source, of which only the tests are used. They are converted with lib2to3's fixers.
"""

import importlib
import importlib.util
import json
import shutil
import sys
import traceback
from pathlib import Path

from fissix.refactor import RefactoringTool, get_fixers_from_package

import tympan

tympan.compat.install()
kid = importlib.import_module("kid")
kid.python2 = True

TESTS = Path("suite/package/test").resolve()
shutil.copytree(Path(sys.argv[1], "kid/test"), TESTS)
shutil.copytree(Path(sys.argv[1], "test"), "suite/test")
RefactoringTool(get_fixers_from_package("fissix.fixes")).refactor(["suite"], write=True)
# Python 3.9 took this method away from the standard elements, with which the tests read results.
checker = TESTS / "test_kid.py"
checker.write_text(
    checker.read_text().replace("elm1.getchildren()", "elm1[:]").replace("elm2.getchildren()", "elm2[:]")
)
sys.path.insert(0, str(TESTS.parents[1]))
spec = importlib.util.spec_from_file_location("kid.test", TESTS / "__init__.py")
kid.test = sys.modules["kid.test"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(kid.test)

# The tests compare results with literals that were bytes in Python 2, and are text after the conversion.
serialize = kid.Serializer.serialize


def serialize_as_text(self, stream, encoding=None, *arguments, **keywords):
    return serialize(self, stream, encoding, *arguments, **keywords).decode(encoding or self.encoding)


kid.Serializer.serialize = serialize_as_text
kid.BaseTemplate.__str__ = lambda self: self.serialize()


def failure_of(test, *arguments):
    try:
        test(*arguments)
    except Exception:
        return traceback.format_exc(-2)
    return None


def check_file(path):
    kid.load_template(path, cache=False).write("result.xml")
    importlib.import_module("kid.test.test_kid").check_xml_file("result.xml")


files = {path.name: failure_of(check_file, path) for path in sorted(Path("suite/test").resolve().glob("test_*.kid"))}
functions = {}
for path in sorted(TESTS.glob("test_*.py")):
    names = [line[4:].partition("(")[0] for line in path.read_text().splitlines() if line.startswith("def test")]
    failure = failure_of(importlib.import_module, f"kid.test.{path.stem}")
    module = sys.modules.get(f"kid.test.{path.stem}")
    failure = failure or failure_of(getattr(module, "setup_module", id), module)
    functions |= {f"{path.stem}.{name}": failure or failure_of(getattr(module, name)) for name in sorted(names)}
    failure_of(getattr(module, "teardown_module", id), module)
Path("outcome.json").write_text(json.dumps({"functions": functions, "files": files}))
