import os
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def run_alone(tmp_path):
    """Runs code in a process of its own, since a fault would end or hang this one. Returns the lines it prints."""

    def run(code):
        preamble = f"import sys; sys.path.insert(0, {os.path.dirname(__file__)!r}); from spellings import *\n"
        command = [sys.executable, "-X", "faulthandler", "-c", preamble + textwrap.dedent(code)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.splitlines()

    return run
