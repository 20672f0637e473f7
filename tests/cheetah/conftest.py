import sys
import types

import pytest
from cheetah_grammar import FILES

import tympan


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    """The working directory, with the files that the cases and the grammar name."""
    write(FILES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def ct3(folder, monkeypatch):
    """The original's Template class. It finds a base only as a module."""
    template = pytest.importorskip("Cheetah.Template").Template
    assert sys.modules["Cheetah"].__name__ == "Cheetah"
    base = types.ModuleType("grammar_base")
    base.grammar_base = template.compile(FILES["grammar_base.tmpl"], className="grammar_base")
    monkeypatch.setitem(sys.modules, "grammar_base", base)
    return template


@pytest.fixture
def render(tmp_path):
    def render_source(source, context=None, **options):
        return tympan.Environment(tmp_path, **options).from_string(source, "cheetah", "t.tmpl").render(context)

    return render_source
