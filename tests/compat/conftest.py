import os
import subprocess
import sys
from pathlib import Path

import pytest

import tympan


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The drop-in, for this test alone, with the test's folder as the place to work and to import from."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    before = dict(sys.modules)
    tympan.compat.install()
    yield
    # The next test may have plans the other way.
    if "tympan.compat._cheetah._shortcuts" in sys.modules:
        sys.modules["tympan.compat._cheetah._shortcuts"].KNOWN.clear()
    for name, module in list(sys.modules.items()):
        if name != getattr(module, "__name__", name) or str(tmp_path) in str(getattr(module, "__file__", "")):
            del sys.modules[name]
    sys.modules.update(before)


@pytest.fixture
def Template(installed):
    from Cheetah.Template import Template

    return Template


@pytest.fixture
def python(tmp_path):
    """Runs Python in the test's folder, and gives the finished process."""
    path = os.pathsep.join([str(Path(tympan.__file__).parent.parent), str(tmp_path / "site")])

    def run(*words, data="", status=0, **variables):
        done = subprocess.run(
            [sys.executable, "-B", *words],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path} | variables,
            input=data,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == status, done.stderr
        return done

    return run
