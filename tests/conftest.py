"""Every test runs with native plans on and off, because they must never change a result."""

import os

import pytest


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("once") is None:
        modes = [pytest.param(True, id="plans"), pytest.param(False, id="python", marks=pytest.mark.plans_off)]
        metafunc.parametrize("plans", modes, indirect=True)


def pytest_runtest_setup(item):
    if item.get_closest_marker("unsanitized") and "libasan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("AddressSanitizer changes how memory and stacks are used")


@pytest.fixture(autouse=True)
def plans(request, monkeypatch):
    """Whether plans are on. An Environment reads the switch when it is made, so make it in the test."""
    enabled = getattr(request, "param", True)
    monkeypatch.setenv("TYMPAN_PLANS", "1" if enabled else "0")
    return enabled


@pytest.fixture
def write(tmp_path):
    """Writes files under the test's folder."""

    def write_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)

    return write_files
