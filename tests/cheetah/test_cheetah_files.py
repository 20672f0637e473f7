"""Where `#include`, `#extends` and `#import` find files, and what happens when those change."""

import pytest

import tympan


@pytest.fixture
def env(tmp_path):
    return tympan.Environment([tmp_path / "first", tmp_path / "second"])


@pytest.mark.parametrize(
    ("source", "files"),
    [
        ("#include 'p.inc'", {"first/sub/p.inc": "right", "first/p.inc": "wrong"}),
        ("#include 'p.inc'", {"first/p.inc": "right", "second/p.inc": "wrong"}),
        ("#include raw 'p.inc'", {"second/p.inc": "right"}),
        ("#include 'p.inc'", {"cwd/p.inc": "right", "first/sub/p.inc": "wrong"}),
        ("#include 'd/p.inc'", {"second/d/p.inc": "#include 'q.inc'", "second/d/q.inc": "right"}),
        ("#include source='#include \"p.inc\"'", {"first/sub/p.inc": "right"}),
        ("#include 'p.inc'", {"first/p.inc": "#extends base", "first/base.tmpl": "right"}),
        ("#extends base", {"first/sub/base.tmpl": "right", "first/base.tmpl": "wrong"}),
        ("#extends base", {"second/base.tmpl": "right"}),
        ("#extends base", {"second/base.html.tmpl": "right"}),
        ("#extends site", {"first/site.tmpl": "right"}),
        ("#extends d.base", {"second/d/base.tmpl": "right"}),
        ("#extends d.base.base", {"second/d/base.tmpl": "right"}),
        ("#extends 'my-layouts/base.tmpl'", {"second/my-layouts/base.tmpl": "right"}),
        ("#extends a\n#def m: ht", {"first/a.tmpl": "#extends b\n#def n: rig", "first/b.tmpl": "$n$m"}),
        ("#from base import base\n#extends base", {"first/base.tmpl": "right"}),
        ("#from lib import lib\n$lib().m", {"first/lib.tmpl": "#def m: right"}),
        ("#import d.lib\n$d.lib.lib().m", {"first/d/lib.tmpl": "#def m: right"}),
        ("#from d import lib\n$lib.word", {"first/d/lib.tmpl": "#set module $word = 'right'"}),
    ],
)
def test_finding(env, write, tmp_path, monkeypatch, source, files):
    write({"first/sub/page.html.tmpl": source, "cwd/other": "", **files})
    monkeypatch.chdir(tmp_path / "cwd")
    assert env.get_template("sub/page.html.tmpl").render() == "right"


def test_a_python_base_is_initialized(env, write, tmp_path, monkeypatch):
    write(
        {
            "lib/cheetah_logic.py": "class cheetah_logic:\n def __init__(self): self.word = 'ready'",
            "first/page.tmpl": "#extends cheetah_logic\n$word $x",
        }
    )
    monkeypatch.syspath_prepend(tmp_path / "lib")
    assert env.get_template("page.tmpl").render(x=1) == "ready 1"


@pytest.mark.parametrize("source", ["#extends middle", "#include 'base.tmpl'", "#from base import base\n$base()"])
def test_a_change_to_another_file_is_noticed(env, write, source):
    write({"first/page.tmpl": source, "first/middle.tmpl": "#extends base", "first/base.tmpl": "old"})
    assert env.get_template("page.tmpl").render() == "old"
    write({"first/base.tmpl": "newer"})
    assert env.get_template("page.tmpl").render() == "newer"


def test_each_render_has_its_own_cache_and_globals(env, write):
    write({"first/page.tmpl": "$*x $getVar('g', '-')#set global $g = 1"})
    template = env.get_template("page.tmpl")
    assert [template.render(x=1), template.render(x=2)] == ["1 -", "2 -"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"first/a.tmpl": "#extends b", "first/b.tmpl": "#extends a"}, r"a\.tmpl -> b\.tmpl -> a\.tmpl"),
        ({"first/a.tmpl": "#extends 'a.tmpl'"}, r"a\.tmpl -> a\.tmpl"),
        ({"first/a.tmpl": "#extends a"}, "no module 'a'"),
        ({"first/a.tmpl": "#import b", "first/b.tmpl": "#import a"}, "depend on each other"),
        ({"first/a.tmpl": "#include 'b.inc'", "first/b.inc": "#include 'a.tmpl'"}, "too deeply"),
    ],
)
def test_cycles(env, write, files, message):
    write(files)
    with pytest.raises(tympan.TemplateError, match=message):
        env.get_template("a.tmpl").render()


def test_an_include_may_recurse_for_a_while(env, write):
    write({"first/a.tmpl": "#if $todo\n$todo.pop()#include 'a.tmpl'\n#end if"})
    assert env.get_template("a.tmpl").render(todo=[1, 2, 3]).split() == ["321"]


@pytest.mark.parametrize(
    "data",
    [
        "#encoding windows-1252\r\n€é\r\n".encode("cp1252"),
        "#unicode cp1252\r€é\r".encode("cp1252"),
        "#encoding utf-8\n€é\n".encode("utf-16"),
        "## encoding latin-1\n€é\n".encode("utf-8-sig"),
    ],
)
def test_encodings_and_line_ends(env, write, data):
    write({"first/a.tmpl": data, "first/b.tmpl": "#include 'a.tmpl'"})
    assert env.get_template("a.tmpl").render() == env.get_template("b.tmpl").render() == "€é\n"


def test_raw_includes_follow_the_declared_encoding(env, write):
    write({"first/a.inc": "#encoding latin-1\né".encode("latin-1"), "first/b.tmpl": "#include raw 'a.inc'"})
    assert env.get_template("b.tmpl").render() == "#encoding latin-1\né"
