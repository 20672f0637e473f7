"""Every STL template of the ikaaro CMS compiles, and renders alike through the engine and through the drop-in."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import tympan
from tympan.compat._itools.stl import stl
from tympan.compat._itools.xml import XMLParser

FOLDER = Path(__file__).parents[2] / "build" / "ikaaro-0.75.0"


@pytest.fixture(scope="module")
def templates():
    if not any(FOLDER.glob("**/PKG-INFO")):
        FOLDER.mkdir(parents=True, exist_ok=True)
        # pip fails at the archive's setup.py, which is for Python 2, but has unpacked it by then.
        pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-build-isolation", "--no-clean"]
        environment = os.environ | {"TMPDIR": str(FOLDER)}
        done = subprocess.run([*pip, "ikaaro==0.75.0"], cwd=FOLDER, env=environment, capture_output=True, check=False)
        assert any(FOLDER.glob("**/PKG-INFO")), done.stderr.decode()
    return sorted(FOLDER.glob("**/*.x*ml.??"))


class Anything:
    """A namespace in which every path leads somewhere, and every loop has two items."""

    def __init__(self, path):
        self._path = path

    def __getattr__(self, name):
        if name == "render" or name.startswith("_"):
            raise AttributeError(name)
        return Anything(f"{self._path}/{name}")

    def __iter__(self):
        return (Anything(self._path + suffix) for suffix in ("1", "22"))

    def __len__(self):
        return 2

    def __bool__(self):
        return len(self._path) % 3 > 0

    def __str__(self):
        return f"<{self._path}>"


@pytest.mark.parametrize("mode", ["xml", "xhtml", "html"])
def test_every_template(templates, mode, report):
    assert len(templates) == 256
    environment = tympan.Environment(output=mode)
    for path in templates:
        source = path.read_bytes()
        names = {word: Anything(word) for word in re.findall(r"[\w-]+", source.decode())}
        expected = environment.from_string(source, "stl", path.name).render(names)
        assert stl(events=XMLParser(source), namespace=names, mode=mode) == re.sub("<!DOCTYPE[^>]*>", "", expected)
    report(f"ikaaro: {len(templates)} STL templates compile and render as {mode}")
