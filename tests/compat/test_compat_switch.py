"""`tympan switch`, in an environment that is made for the test."""

import os
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

import tympan

pytestmark = pytest.mark.once

ENGINE = "import Cheetah.Template as t; print(t.__name__)"
OURS = "tympan.compat._cheetah.Template\n"


class Installation:
    """Has Tympan and nothing else, under a path that no `#!` line can hold."""

    def __init__(self, folder):
        self.root = folder / "an environment"
        venv.create(self.root, symlinks=True)
        self.packages = Path(sysconfig.get_path("purelib", "venv", {"base": self.root}))
        (self.packages / "tympan").symlink_to(Path(tympan.__file__).parent)

    def add(self, files):
        for name, text in files.items():
            (self.packages / name).parent.mkdir(exist_ok=True)
            (self.packages / name).write_text(text)

    def files(self):
        paths = (Path(folder, name) for folder, _, names in os.walk(self.root) for name in names)
        return {path: path.lstat().st_size for path in paths}

    def run(self, command, *words, data="", status=0):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(
            [self.root / "bin" / command, *words],
            cwd=self.root.parent,
            env=environment,
            input=data,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stderr
        assert status or not done.stderr
        return done.stderr if status else done.stdout

    def switch(self, action, status=0):
        return self.run("python", "-m", "tympan", "switch", action, status=status)


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


def test_on_and_off_without_the_originals(installation, write, tmp_path):
    before = installation.files()
    installation.switch("on")
    assert "kid         Tympan" in installation.switch("on")
    code = (
        "import sys; print(any('tympan' in name for name in sys.modules)); from itools.xml import XMLParser; " + ENGINE
    )
    assert installation.run("python", "-I", "-c", code) == "False\n" + OURS
    assert installation.run("cheetah", "fill", "-", data="${1 + 1}") == "2"
    write({"page.tmpl": ""})
    installation.run("cheetah-compile", "page.tmpl")
    assert "Tympan" in (tmp_path / "page.py").read_text()
    assert "Cheetah     not installed" in installation.switch("off")
    assert installation.files() == before


def test_beside_the_originals(installation):
    installation.add({"Cheetah/__init__.py": "", "Cheetah/Template.py": "", "itools/__init__.py": ""})
    (installation.root / "bin/cheetah").write_text("the original's")
    assert "Cheetah     the original" in installation.switch("status")
    installation.switch("on")
    code = "import sys, itools; print('tympan' in sys.modules); import itools.stl; print(itools.stl.__name__)"
    assert installation.run("python", "-c", code) == "False\ntympan.compat._itools.stl\n"
    installation.switch("off")
    assert (installation.root / "bin/cheetah").read_text() == "the original's"


def test_tympan_is_uninstalled_while_it_is_on(installation):
    installation.add({"Cheetah/__init__.py": "", "Cheetah/Template.py": ""})
    installation.switch("on")
    (installation.packages / "tympan").unlink()
    (installation.packages / "tympan/compat").mkdir(parents=True)
    assert installation.run("python", "-c", ENGINE) == "Cheetah.Template\n"


def test_a_failure_changes_nothing(installation):
    (installation.packages / "tympan-switch.pth").mkdir()
    before = installation.files()
    assert f"cannot change {installation.packages}" in installation.switch("on", status=1)
    assert installation.files() == before


def test_a_comparison_needs_the_original_even_while_it_is_on(installation, write):
    installation.switch("on")
    write({"main.py": ""})
    assert "--compare needs CT3" in installation.run("python", "-m", "tympan", "run", "--compare", "main.py", status=1)
