"""`tympan run --compare`."""

import re

import pytest

pytestmark = pytest.mark.once
pytest.importorskip("Cheetah.Template")


def rows_of(errors):
    """The counts of each template: the same, different and skipped."""
    found = re.findall(r"^ *(\d+) +(\d+) +(\d+) +\d+\.\d\d +\d+\.\d\d  (?:.*/)?(.*)$", errors, re.MULTILINE)
    return {name: tuple(map(int, counts)) for *counts, name in found}


def test_the_program_keeps_ct3s_results_and_its_data(python, write):
    program = """
import sys
from Cheetah.Template import Template
data = {"f": lambda: "ab", "seen": [], "rows": (n for n in [1, 2])}
for name in ["same", "same", "other", "once", "fails", "mended"]:
    try:
        print(Template(file=name, searchList=[data]))
    except LookupError as error:
        print(type(error).__module__, error)
print(data["seen"])
sys.exit(3)
"""
    write({"main.py": program, "same": "#silent $seen.append(1)\n$seen#include 'part'", "part": "$len($seen)"})
    write({"other": "first\n<$f()[0]>\nlast", "once": "$list($rows)", "fails": "$nothing"})
    write({"mended": "#set $n = 1\n#echo list($n for _ in 'a')"})
    done = python("-m", "tympan", "run", "--compare", "main.py", status=3)
    assert done.stdout == python("main.py", status=3).stdout
    assert "other differs\n  at line 2, column 3 of the output\n  CT3    | '<ab[0]>\\n'\n  Tympan | '<a>\\n'\n" in (
        done.stderr
    )
    assert "mended differs\n  CT3    | fails: NotFound: cannot find 'n'\n  Tympan | gives '[1]'\n" in done.stderr
    assert "once is not compared: its data has an iterator" in done.stderr
    assert rows_of(done.stderr) == {
        "same": (2, 0, 0),
        "fails": (1, 0, 0),
        "other": (0, 1, 0),
        "mended": (0, 1, 0),
        "once": (0, 0, 1),
        "in all": (3, 2, 1),
    }


def test_subclasses_filters_compiled_modules_and_children(python, write):
    program = """
import multiprocessing
from Cheetah.Filters import Filter
from Cheetah.Template import Template

class Loud(Filter):
    def filter(self, val, **keywords):
        return str(val).upper()

class Host(Template.compile("#def macro: made by $type($self).__mro__[-2].__module__")):
    @classmethod
    def compile(cls, source=None, file=None, **keywords):
        steps = [lambda source, file: (source.replace("::", "$"), None)]
        return super().compile(source, file, preprocessors=steps, baseclass=Host, **keywords)

    def helper(self):
        return super().getVar("x")

def work():
    from page import page
    print(page(searchList={"x": 2}))

if __name__ == "__main__":
    template = Host.compile("::helper ::own #include source='::helper'")(searchList={"x": "a"}, filter=Loud)
    template.own = "b"
    print(template)
    template.macro()
    worker = multiprocessing.get_context("spawn").Process(target=work)
    worker.start()
    worker.join()
"""
    write({"main.py": program, "frame.tmpl": "[$writeBody|$title]\n#def title: t"})
    write({"page.tmpl": "#extends frame\n$x#slurp\n#def title: #super#!"})
    python("-c", "from Cheetah.CheetahWrapper import _cheetah; _cheetah()", "compile", "page", "frame")
    done = python("-m", "tympan", "run", "--compare", "main.py")
    assert sorted(done.stdout.split("\n")) == ["", "", "A B A", "[2|t!]"]
    rows = rows_of(done.stderr)
    assert rows["page.tmpl"] == (1, 0, 0)
    # The macro shows which engine ran it.
    assert rows["in all"] == (1, 1, 0)
    assert "made by TYMPAN." in done.stderr
