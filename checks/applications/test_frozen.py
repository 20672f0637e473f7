"""An application that PyInstaller freezes needs no flags for Tympan."""

import subprocess

import pytest

USE = """
from Cheetah.Template import Template
import kid
page = kid.Template(source='<a xmlns:py="http://purl.org/kid/ns#"><b py:match="len(item)">${item[0].tag}</b></a>')
print(Template("#filter WebSafe\\n$x\\n#end filter", searchList={"x": "<"}), page.serialize(fragment=True).decode())
"""
LIBRARY = """
import tympan
sources = {"cheetah": "$x", "kid": "<a>$x</a>", "stl": "<a>${x}</a>", "ptl": "<? x ?>", "curtain": "<a>1</a>"}
assert all("1" in tympan.Environment().from_string(text, name).render(x=1) for name, text in sources.items())
tympan.compat.install()
"""


@pytest.mark.parametrize(
    ("start", "launcher"), [(LIBRARY, []), ("", ["-m", "tympan", "run"])], ids=["calls", "switched"]
)
def test_a_frozen_application(python, tmp_path, start, launcher):
    (tmp_path / "app.py").write_text(start + USE)
    python(*launcher, "-m", "PyInstaller", "app.py")
    done = subprocess.run([tmp_path / "dist/app/app"], env={}, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("&lt;\n <a />\n", "")
