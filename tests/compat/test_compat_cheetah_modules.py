"""Compiled modules, and `tympan cheetah`."""

import importlib
import pickle
import traceback
from pathlib import Path

import pytest

import tympan

FORMAT_1 = Path(__file__).with_name("cheetah_format_1.txt")


@pytest.fixture
def cheetah(python):
    def run(*words, **options):
        done = python("-m", "tympan", "cheetah", *words, **options)
        assert "Traceback" not in done.stderr
        return done

    return run


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_format_1_still_loads(installed, write):
    """The file is a module as the first release wrote it. It must never be written again."""
    write({"receipt.py": FORMAT_1.read_bytes(), "footer.inc": "bye"})
    receipt = importlib.import_module("receipt").receipt
    assert str(receipt(searchList={"prices": [1.5, 2]})) == "Café $1.5\nCafé $2\n4 bye"
    with pytest.raises(LookupError) as caught:
        str(receipt())
    frame = traceback.extract_tb(caught.value.__traceback__)[-1]
    assert (frame.filename, frame.lineno, frame.line) == ("receipt.tmpl", 2, "#for @price in @prices")


def test_a_later_format_is_refused(installed, write):
    write({"receipt.py": FORMAT_1.read_text().replace("format=1", "format=99, novelty=1")})
    with pytest.raises(tympan.TemplateError, match=r"receipt\.py has format 99"):
        importlib.import_module("receipt")


@pytest.mark.parametrize("text", ["", "'''\"\"\"\\\0\f\u2028\ud800{x}", "a\r\nb\rc\n", "#shBang #!/bin/é\n"])
def test_any_text_survives(Template, text):
    names = {"__name__": "m"}
    exec(Template.compile(text, className="page", returnAClass=False), names)
    assert str(names["page"]()) == str(Template(text))


def test_a_base_class_is_stored_by_its_import_path(Template):
    names = {"__name__": "m"}
    exec(Template.compile("$x", className="page", baseclass=dict, returnAClass=False), names)
    assert str(names["page"](x=1)) == "1"


def test_a_setting_that_cannot_be_stored(Template):
    with pytest.raises(tympan.TemplateError, match="macroDirectives"):
        Template.compile("a", returnAClass=False, compilerSettings={"macroDirectives": {"m": str}})


@pytest.mark.once
def test_compile_a_tree_and_use_it(cheetah, python, write, tmp_path):
    write({"src/web/page.tmpl": "#extends out.web.base.frame\n$x", "src/web/base/frame.tmpl": "[$writeBody]"})
    done = cheetah("compile", "-R", "--idir", "src", "--odir", "out", "--shbang", "#!/bin/py")
    assert "Compiling src/web/page.tmpl -> out/web/page.py\n" in done.stdout
    assert files_in(tmp_path / "out") == [
        *["__init__.py", "web/__init__.py", "web/base/__init__.py", "web/base/frame.py", "web/page.py"]
    ]
    assert (tmp_path / "out/web/page.py").read_text().startswith("#!/bin/py\n")
    assert python("-c", "from out.web.page import page; print(page(searchList={'x': 1}))").stdout == "[1]\n"
    assert python("-m", "out.web.page", "--env", x="2").stdout == "[2]\n"


@pytest.mark.once
def test_modules_that_ct3_compiled_still_run(python, write):
    pytest.importorskip("Cheetah.Template")
    source = (
        "#errorCatcher Echo\n$missing\n#set global $g = '<'\n#filter WebSafe\n$g\n#block b\nbase\n#end block\n"
        "#end filter\n#include source='$g'\n#include raw source='$g'\n#call str.upper: $writeBody\n"
    )
    write({"old.tmpl": source, "new.tmpl": "#extends old\n#def b: [#super#]\nbody"})
    python("-c", "from Cheetah.CheetahWrapper import _cheetah; _cheetah()", "compile", "old")
    assert python("-m", "tympan", "cheetah", "fill", "-p", "new").stdout == "$missing\n&lt;\n[base\n]<$gBODY\n"


@pytest.mark.once
@pytest.mark.parametrize(
    ("words", "results"),
    [
        (["fill", "a", "d/b.tmpl"], ["a.html", "d/b.html"]),
        (["f", "-R", "d", "--flat", "--oext", "txt"], ["b.txt"]),
        (["fill", "--odir=o", "-R", "--parallel=2"], ["o/a.html", "o/d/b.html"]),
        (["fill", "--iext", ".in", "--oext", "", "c"], ["c"]),
        (["c", "a.tmpl", "--quiet"], ["a.py"]),
    ],
)
def test_where_results_go(cheetah, write, tmp_path, words, results):
    sources = {"a.tmpl": "a", "d/b.tmpl": "b", "c.in": "c"}
    write(sources)
    cheetah(*words)
    assert files_in(tmp_path) == sorted([*sources, *results])


@pytest.mark.once
def test_fill_with_data(cheetah, write):
    write({"a.tmpl": "@j @p @e é", "j.json": '{"j": 1}', "p.pickle": pickle.dumps({"p": 2, "j": 0})})
    options = ["--pickle", "p.pickle", "--env", "--settings", "cheetahVarStartToken='@'"]
    assert cheetah("fill", "-p", "--json", "j.json", *options, "a", e="3").stdout == "1 2 3 é"
    assert cheetah("fill", "-p", "--json", "-", *options, "a", e="3", data='{"j": 4}').stdout == "4 2 3 é"
    assert cheetah("fill", "--json", "j.json", "-", data="$j").stdout == "1"


@pytest.mark.once
def test_backups_and_failures_lose_nothing(cheetah, write, tmp_path):
    write({"a.tmpl": "new", "a.html": "old", "b.tmpl": "\n$x", "b.html": "kept", "c.tmpl": "#if 1"})
    errors = cheetah("fill", "-R", status=1).stderr
    assert "b.tmpl:2:1: NotFound" in errors
    assert "c.tmpl:1:1: '#if' is never closed" in errors
    assert [(tmp_path / name).read_text() for name in ("a.html", "a.html.bak", "b.html")] == ["new", "old", "kept"]
    cheetah("fill", "--nobackup", "a")
    assert (tmp_path / "a.html.bak").read_text() == "old"


@pytest.mark.once
@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["fill"], 2, "add -R"),
        (["fill", "d"], 1, "is a folder"),
        (["fill", "absent"], 1, "absent.tmpl"),
        (["fill", "-R", "--flat"], 1, "would both be written to a.html"),
        (["fill", "a", "--oext", "tmpl"], 1, "replaced by its own result"),
        (["fill", "a", "--json", "a.tmpl"], 1, "cannot read a.tmpl"),
        (["fill", "a", "--settings", "x"], 2, "expected literals"),
        (["compile", "not-a-name"], 1, "cannot be the name of a Python module"),
    ],
)
def test_refusals(cheetah, write, words, status, message):
    write({"a.tmpl": "a", "d/a.tmpl": "a", "not-a-name.tmpl": ""})
    assert message in cheetah(*words, status=status).stderr
