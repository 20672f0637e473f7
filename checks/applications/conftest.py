"""Installs the applications by name, and runs a script with each engine. Nothing installed is part of the project."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PACKAGES = HERE.parents[1] / "build" / f"applications-{sys.implementation.cache_tag}"
# Cobbler's other dependencies need a web server's and LDAP's headers, and its templates use none of them.
APPLICATIONS = ["cobbler==3.3.10", "weewx==5.5.2"]
WITH_DEPENDENCIES = [
    *["CT3==3.4.0.post5", "galaxy-util[template]==26.1.2", "fissix", "Markdown", "Pygments", "PyInstaller"],
    *["configobj", "distro", "netaddr", "Pillow", "PyYAML", "schema"],
]

_figures = []


@pytest.fixture(scope="session")
def packages():
    stamp = PACKAGES / "installed.txt"
    wanted = "\n".join(APPLICATIONS + WITH_DEPENDENCIES)
    if not stamp.exists() or stamp.read_text() != wanted:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--target", PACKAGES]
        subprocess.run([*pip, *WITH_DEPENDENCIES], check=True)
        subprocess.run([*pip, "--no-deps", *APPLICATIONS], check=True)
        stamp.write_text(wanted)
    return PACKAGES


@pytest.fixture(scope="session")
def source_of():
    """Gives the unpacked archive of a package for Python 2."""

    def unpack(name, version):
        folder = PACKAGES.with_name(f"{name}-{version}")
        if not any(folder.glob("**/PKG-INFO")):
            folder.mkdir(parents=True, exist_ok=True)
            # pip fails at the archive's setup.py, but has unpacked it by then.
            pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-build-isolation", "--no-clean"]
            environment = os.environ | {"TMPDIR": str(folder)}
            done = subprocess.run(
                [*pip, f"{name}=={version}"], cwd=folder, env=environment, capture_output=True, check=False
            )
            assert any(folder.glob("**/PKG-INFO")), done.stderr.decode()
        return min(folder.glob("**/PKG-INFO"), key=lambda path: len(path.parts)).parent

    return unpack


@pytest.fixture
def python(packages, tmp_path):
    """Runs Python with the applications importable, and gives its output and the seconds that it took."""
    path = os.pathsep.join([str(packages), *filter(None, [os.environ.get("PYTHONPATH")])])

    def run(*arguments):
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path, "TZ": "UTC", "PYTHONUTF8": "1"},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout, time.perf_counter() - started

    return run


@pytest.fixture
def report():
    """Adds a line to the figures that are printed at the end."""
    return _figures.append


def pytest_terminal_summary(terminalreporter):
    for line in _figures:
        terminalreporter.write_line(line)
