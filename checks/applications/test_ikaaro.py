"""Every STL template of the ikaaro CMS compiles, and renders alike through the engine and through the drop-in."""

import re

import pytest

import tympan
from tympan.compat._itools.stl import stl
from tympan.compat._itools.xml import XMLParser


@pytest.fixture(scope="module")
def templates(source_of):
    return sorted(source_of("ikaaro", "0.75.0").glob("**/*.x*ml.??"))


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
