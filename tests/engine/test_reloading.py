"""A cached template notices what changes its result, and with `auto_reload=False` looks at nothing."""

import pickle
import shutil

import pytest
from namespaces import PY

import tympan

SITES = {
    "itself": ({"main.tmpl": "old"}, "main.tmpl"),
    "base": ({"main.tmpl": "#extends frame\n", "frame.tmpl": "old"}, "frame.tmpl"),
    "include": ({"main.tmpl": "#include 'part.inc'\n", "part.inc": "old"}, "part.inc"),
    "raw include": ({"main.tmpl": "#include raw 'part.inc'\n", "part.inc": "old"}, "part.inc"),
    "layout": ({"main.kid": f"<a {PY} py:layout=\"'frame.kid'\"/>", "frame.kid": "<a>old</a>"}, "frame.kid"),
}


@pytest.mark.parametrize(("files", "changing"), SITES.values(), ids=SITES)
@pytest.mark.parametrize("auto_reload", [True, False])
def test_a_changed_file_is_seen_only_with_auto_reload(tmp_path, write, files, changing, auto_reload):
    write(files)
    environment = tympan.Environment(tmp_path, auto_reload=auto_reload)
    main = next(iter(files))
    assert all("old" in environment.get_template(main).render() for _ in range(2))
    write({changing: files[changing].replace("old", "newer")})
    assert ("newer" if auto_reload else "old") in environment.get_template(main).render()


@pytest.mark.parametrize("files", [files for files, _ in SITES.values()], ids=SITES)
def test_without_auto_reload_the_files_may_go(tmp_path, write, files):
    write(files)
    environment = tympan.Environment(tmp_path, auto_reload=False)
    before = environment.get_template(next(iter(files))).render()
    shutil.rmtree(tmp_path)
    assert environment.get_template(next(iter(files))).render() == before


def test_a_file_that_comes_to_hide_another_is_seen(tmp_path, write):
    write({"stock/page.tmpl": "stock"})
    environment = tympan.Environment([tmp_path / "own", tmp_path / "stock"])
    assert environment.get_template("page.tmpl").render() == "stock"
    write({"own/page.tmpl": "own"})
    assert environment.get_template("page.tmpl").render() == "own"
    (tmp_path / "own/page.tmpl").unlink()
    assert environment.get_template("page.tmpl").render() == "stock"


def test_an_include_follows_the_working_directory(tmp_path, write, monkeypatch):
    write({"a/part.inc": "A", "b/part.inc": "B"})
    template = tympan.Environment([]).from_string("#include 'part.inc'", "cheetah")
    for folder in "aaba":
        monkeypatch.chdir(tmp_path / folder)
        assert template.render() == folder.upper()


def test_a_pickle_keeps_the_setting(tmp_path, write):
    write({"main.tmpl": "#include $name\n", "part.inc": "old"})
    template = pickle.loads(pickle.dumps(tympan.Environment(tmp_path, auto_reload=False).get_template("main.tmpl")))
    template.render(name="part.inc")
    write({"part.inc": "newer"})
    assert template.render(name="part.inc") == "old"
