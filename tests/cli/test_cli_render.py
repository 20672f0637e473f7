import os
import signal
import stat
import subprocess
import sys

import pytest

import tympan

pytestmark = pytest.mark.once

ENDLESS = "#while True\nline\n#end while\n"


def test_later_data_wins_and_definitions_win_over_data(cli):
    cli.write("t.tmpl", "$a $b $c")
    cli.write("one.json", '{"a": 1, "b": 1, "c": 1}')
    cli.write("two.toml", "b = 2\nc = 2")
    assert cli.output("render", "t.tmpl", "-D", "c=x=y", "-d", "one.json", "-d", "two.toml") == "1 2 x=y"


def test_template_from_standard_input(cli):
    assert cli.output("render", "-", "--dialect", "ptl", "-D", "a=1", data="<? a ?>") == "1"


def test_template_and_includes_on_the_search_path(cli):
    cli.write("pages/t.tmpl", '#include "part.tmpl"')
    cli.write("parts/part.tmpl", "part")
    assert cli.output("render", "t.tmpl", "-I", "pages", "--search-path", "parts") == "part"


def test_python_module_beside_the_template(cli):
    cli.write("site/t.tmpl", "#import shop_prices\n$shop_prices.VAT")
    cli.write("site/shop_prices.py", "VAT = 19")
    assert cli.output("render", "site/t.tmpl") == "19"


def test_template_as_a_value(cli):
    cli.write("t.ptl", "[<? inner.render(a=2) ?>]")
    cli.write("parts/inner.tmpl", "$a")
    assert cli.output("render", "t.ptl", "-T", "inner=parts/inner.tmpl") == "[2]"


@pytest.mark.parametrize(
    ("name", "source", "flags", "expected"),
    [
        ("t.tmpl", "$a", [], "<"),
        ("t.tmpl", "$a", ["--autoescape"], "&lt;"),
        ("t.html.tmpl", "$a", [], "&lt;"),
        ("t.html.tmpl", "$a", ["--no-autoescape"], "<"),
        ("t.html.tmpl", "$a", ["--escape", "shell"], "'<'"),
        ("t.tmpl", " ${$a + chr(10)*2 + $a}", ["--escape", "html", "--keep-indent"], " &lt;\n\n &lt;"),
        ("T.PTL", "<? 7 / 2 ?>", [], "3.5"),
        ("t.ptl", "<? 7 / 2 ?>", ["--python2"], "3"),
        ("t.txt", "$a", ["--dialect", "cheetah", "--cheetah-rules", "guide"], "<"),
    ],
)
def test_environment_flags(cli, name, source, flags, expected):
    cli.write(name, source)
    assert cli.output("render", name, "-D", "a=<", *flags) == expected


def test_output_is_utf8_in_an_ascii_locale(cli):
    cli.environ.update(LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    cli.write("t.tmpl", "é $a $b")
    assert cli.output("render", "t.tmpl", "-D", "a=ü", "-d", "-", data="b: 日本") == "é ü 日本"


def test_render_error_has_place_line_hint_and_callers(cli):
    cli.write("shop/cart.tmpl", '\n#include "row.tmpl"\n')
    cli.write("shop/row.tmpl", "a $prodcut")
    lines = cli.error("render", "shop/cart.tmpl", "-D", "product=1").splitlines()
    assert lines[0].startswith("shop/row.tmpl:1:3: NotFound: ")
    assert lines[1:4] == ["    1 | a $prodcut", "      |   ^^^^^^^^", "  hint: did you mean 'product'?"]
    assert lines[4].startswith("  called from shop/cart.tmpl:2:")


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        (["bad.tmpl"], 1, "bad.tmpl:2:1: "),
        (["god.tmpl"], 1, "did you mean 'good.tmpl'?"),
        (["notes.txt"], 1, "--dialect"),
        (["."], 1, "is a folder"),
        (["good.tmpl", "-d", "absent.json"], 1, "tympan: absent.json: No such file or directory"),
        (["good.tmpl", "-I", "absent"], 1, "absent is not a folder"),
        (["good.tmpl", "-o", "absent/out"], 1, "cannot write absent/out: No such file or directory"),
        (["good.tmpl", "-o", "."], 1, "cannot write .: Is a directory"),
        (["good.tmpl", "-o", "good.tmpl"], 1, "would overwrite good.tmpl"),
        (["good.tmpl", "--output", "page.html"], 2, "use -o page.html"),
        (["good.tmpl", "-D", "name"], 2, "expected a name, '=' and a value"),
        (["-", "-d", "-"], 2, "only once"),
    ],
)
def test_failure_names_its_cause(cli, words, status, expected):
    cli.write("good.tmpl", "$str(1)")
    cli.write("notes.txt", "")
    cli.write("bad.tmpl", "\n#if 1\n")
    assert expected in cli.error("render", *words, status=status)
    assert cli.read("good.tmpl") == "$str(1)"


def test_failed_render_leaves_the_old_file(cli):
    cli.write("t.tmpl", "#for i in range(100000)\nline\n#end for\n$missing")
    cli.write("out.txt", "old")
    assert "missing" in cli.error("render", "t.tmpl", "-o", "out.txt")
    assert (cli.files(), cli.read("out.txt")) == (["out.txt", "t.tmpl"], "old")


def test_replaced_file_keeps_its_mode_and_its_symlink(cli):
    cli.write("t.tmpl", "new")
    target = cli.write("bin/script", "old")
    target.chmod(0o750)
    (cli.folder / "link").symlink_to(target)
    cli.output("render", "t.tmpl", "-o", "link")
    assert (cli.folder / "link").is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", 0o750)


def test_new_file_follows_the_umask(cli):
    cli.write("t.tmpl", "new")
    cli.output("render", "t.tmpl", "-o", "out", umask=0o027)
    assert stat.S_IMODE((cli.folder / "out").stat().st_mode) == 0o640


def test_dev_stdout_appends_to_a_redirected_file(cli):
    cli.write("t.tmpl", "new")
    with cli.write("log", "old ").open("ab") as log:
        cli.output("render", "t.tmpl", "-o", "/dev/stdout", stdout=log)
    assert cli.read("log") == "old new"


def test_named_pipe_is_written_not_replaced(cli):
    cli.write("t.tmpl", "new")
    os.mkfifo(cli.folder / "pipe")
    reader = os.open(cli.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    cli.output("render", "t.tmpl", "-o", "pipe")
    assert os.read(reader, 10) == b"new"
    os.close(reader)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_full_disk(cli):
    cli.write("t.tmpl", "text")
    with open("/dev/full", "wb") as full:
        message = cli.error("render", "t.tmpl", stdout=full)
    assert message == "tympan: cannot write standard output: No space left on device\n"


def test_closed_pipe_ends_quietly(cli):
    cli.write("t.tmpl", ENDLESS)
    process = cli.start("render", "t.tmpl")
    assert process.stdout.readline() == b"line\n"
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (1, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_leaves_the_old_file_and_no_draft(cli, number):
    cli.write("t.tmpl", "#while True\n#pass\n#end while\n")
    cli.write("out", "old")
    process = cli.start("render", "t.tmpl", "-o", "out")
    cli.wait_until(lambda: len(cli.files()) == 3)
    process.send_signal(number)
    assert (process.wait(60), process.stderr.read()) == (128 + number, b"")
    assert (cli.files(), cli.read("out")) == (["out", "t.tmpl"], "old")


def test_colour_only_on_a_terminal(cli):
    cli.write("t.tmpl", "$missing")
    assert "\x1b" not in cli.error("render", "t.tmpl")
    assert "\x1b[1mt.tmpl:1:1:\x1b[0m" in cli.on_terminal("render", "t.tmpl")
    cli.environ["NO_COLOR"] = "1"
    assert cli.on_terminal("render", "t.tmpl").startswith("t.tmpl:1:1: ")


def test_data_in_a_report_cannot_drive_the_terminal(cli):
    cli.write("t.ptl", "<? raise ValueError, a ?>")
    assert "ValueError: \ufffd[2J" in cli.error("render", "t.ptl", "-D", "a=\x1b[2J")


def test_version_and_help(cli):
    assert cli.output("--version") == f"tympan {tympan.__version__}\n"
    assert "examples:\n  tympan render" in cli.output("--help")
    assert "examples:\n  tympan render" in cli.output("render", "--help")
    assert "commands:" in cli.error(status=2)


def test_plain_render_imports_nothing_slow(cli):
    cli.write("t.tmpl", "#import sys\n#echo ' '.join(sys.modules)")
    cli.write("d.json", "{}")
    bare = subprocess.run([sys.executable, "-c", "import sys; print(*sys.modules)"], capture_output=True, check=True)
    imported = set(cli.output("render", "t.tmpl", "-d", "d.json").split()) - set(bare.stdout.decode().split())
    assert "tympan._cli.render" in imported
    assert not imported & {"csv", "logging", "multiprocessing", "pathlib", "sqlite3", "threading", "tomllib", "yaml"}
