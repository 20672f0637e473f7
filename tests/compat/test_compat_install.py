"""`tympan.compat.install()` and `tympan run`."""

import os

import pytest

pytestmark = pytest.mark.once

REPORT = "import sys, Cheetah.Template as t; print(t.Template('$a', searchList=[{'a': t.__name__}]), *sys.argv[1:])\n"
OURS = "tympan.compat._cheetah.Template"


def test_the_engine_does_not_import_compat(python):
    code = (
        "import sys, tympan; tympan.Environment().from_string('$a', 'cheetah'); print('tympan.compat' in sys.modules)"
    )
    assert python("-c", code).stdout == "False\n"


def test_without_the_original(python):
    assert python("-S", "-c", f"import tympan; tympan.compat.install(); {REPORT}").stdout == f"{OURS}\n"


def test_from_a_pth_file(python, write):
    write({"environment/tympan.pth": "import tympan; tympan.compat.install()\n"})
    assert python("-c", f"import site; site.addsitedir('environment'); {REPORT}").stdout == f"{OURS}\n"


def test_after_the_original_was_imported(python, write):
    write({"site/Cheetah/__init__.py": "", "site/Cheetah/Template.py": "", "site/Cheetah/Other.py": ""})
    code = f"import Cheetah.Template, tympan; tympan.compat.install(); {REPORT}import Cheetah.Other"
    done = python("-c", code, status=1)
    assert done.stdout == f"{OURS}\n"
    assert "No module named 'Cheetah.Other'" in done.stderr


def test_the_package(installed):
    import Cheetah.Template
    from Cheetah.Version import Version

    import tympan

    first = Cheetah.Template
    tympan.compat.install()
    from Cheetah import Template

    assert Template is first
    assert Cheetah.Version == Version == "3.4.0"
    assert Cheetah.VersionTuple > Cheetah.MinCompatibleVersionTuple
    assert issubclass(Cheetah.Parser.ParseError, ValueError)
    assert issubclass(Cheetah.NameMapper.NotFound, LookupError)


@pytest.mark.parametrize(
    "words", [["app/main.py"], ["-m", "app.main"], ["-m", "app"], ["app"], ["made-up"], ["on-path"]]
)
def test_run(python, write, tmp_path, words):
    write(
        {
            "app/main.py": f"if __name__ == '__main__':\n    {REPORT}",
            "app/__main__.py": REPORT,
            "site/made_up.py": f"def main():\n    {REPORT}",
            "site/made_up-1.dist-info/METADATA": "Name: made-up\nVersion: 1\n",
            "site/made_up-1.dist-info/entry_points.txt": "[console_scripts]\nmade-up = made_up:main\n",
            "bin/on-path": f"#!/usr/bin/env python3\n{REPORT}",
        }
    )
    (tmp_path / "bin/on-path").chmod(0o755)
    path = os.pathsep.join([str(tmp_path / "bin"), os.environ["PATH"]])
    done = python("-m", "tympan", "run", *words, "--help", "-m", "x", PATH=path)
    assert done.stdout == f"{OURS} --help -m x\n"


def test_run_covers_children_and_keeps_their_sitecustomize(python, write):
    program = """
import multiprocessing, subprocess, sys
def work():
    import Cheetah.Template, sitecustomize
    print(Cheetah.Template.__name__, sitecustomize.OWN, flush=True)
if __name__ == "__main__":
    worker = multiprocessing.get_context("spawn").Process(target=work)
    worker.start()
    worker.join()
    subprocess.run([sys.executable, "-c", "import main; main.work()"])
"""
    write({"main.py": program, "site/sitecustomize.py": "OWN = 1"})
    assert python("-m", "tympan", "run", "main.py").stdout == f"{OURS} 1\n" * 2


def test_run_a_module_of_the_drop_in(python):
    assert python("-m", "tympan", "run", "-m", "Cheetah.CheetahWrapper", "version").stdout == "3.4.0\n"


def test_a_script_imports_its_neighbours_and_keeps_its_status(python, write):
    write({"app/main.py": "import sys, near; print(sys.argv[0]); sys.exit(near.STATUS)", "app/near.py": "STATUS = 7"})
    assert python("-m", "tympan", "run", "app/main.py", status=7).stdout == "app/main.py\n"


def test_a_traceback_starts_in_the_program(python, write):
    write({"main.py": "from Cheetah.Template import Template\nTemplate(file='a.tmpl').respond()", "a.tmpl": "\n$x"})
    errors = python("-m", "tympan", "run", "main.py", status=1).stderr
    assert errors.splitlines()[1] == '  File "main.py", line 2, in <module>'
    assert "a.tmpl:2:1: NotFound: cannot find 'x'" in errors


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["absent.py"], 1, "no file or installed command named 'absent.py'"),
        (["-m", "absent"], 1, "no module named 'absent'"),
        (["shell-script"], 1, "is not a Python program"),
        ([], 2, "SCRIPT"),
    ],
)
def test_run_refuses(python, write, tmp_path, words, status, message):
    write({"bin/shell-script": "#!/bin/sh\necho\n"})
    (tmp_path / "bin/shell-script").chmod(0o755)
    errors = python("-m", "tympan", "run", *words, status=status, PATH=str(tmp_path / "bin")).stderr
    assert message in errors
    assert "Traceback" not in errors
