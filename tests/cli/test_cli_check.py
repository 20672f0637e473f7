import json
import re
import shlex
from pathlib import Path

import pytest
import yaml

pytestmark = pytest.mark.once

KID = 'xmlns:py="http://purl.org/kid/ns#"'
CURTAIN = 'xmlns:c="http://curtain.sourceforge.net/NS/curtain"'
STL = 'xmlns:stl="http://www.hforge.org/xml-namespaces/stl"'


def findings(cli, *words):
    result = cli.run("check", "--format", "json", *words)
    return result.returncode, json.loads(result.stdout)


def test_every_faulty_file_is_reported(cli):
    cli.write("site/a.tmpl", "\n#if 1\n")
    cli.write("site/b/B.KID", "<p>\n\n</b>")
    cli.write("site/c.ptl", b"\xe9")
    cli.write("site/good.stl", "<p/>")
    cli.write("site/notes.txt", "#if")
    cli.write("site/.git/x.tmpl", "#if")
    result = cli.run("check", "site", "absent.ct")
    places = re.findall(r"^[^\s:]+(?::\d+)?", result.stdout, re.MULTILINE)
    assert places == ["site/a.tmpl:2", "site/c.ptl:1", "site/b/B.KID:3", "absent.ct"]
    assert (result.returncode, result.stderr) == (1, "tympan: checked 5 templates: 4 errors, 0 warnings\n")


def test_json(cli):
    cli.write("good.tmpl", "$a")
    assert findings(cli, "good.tmpl") == (0, [])
    cli.write("bad.ptl", "a\n <? if a ?>")
    status, (finding,) = findings(cli, ".")
    assert set(finding) == {"file", "line", "column", "end_column", "severity", "message", "hint"}
    assert (status, *list(finding.values())[:3], finding["severity"]) == (1, "bad.ptl", 2, 2, "error")


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("t.tmpl", "#if 1\n#endif\n#end if\n"),
        ("t.kid", f'<p {KID}>\n<b py:contnet="a"/></p>'),
        ("t.ct", f'<p {CURTAIN}>\n<b c:cnot="a"/></p>'),
        ("t.stl", f'<p {STL}>\n<b stl:fi="a"/></p>'),
    ],
)
def test_likely_slip_is_a_warning(cli, name, source):
    cli.write(name, source)
    status, found = findings(cli, name)
    assert (status, [(each["line"], each["severity"]) for each in found]) == (0, [(2, "warning")])
    result = cli.run("check", "--strict", name)
    assert result.returncode == 1
    assert re.match(rf"{name}:2:\d+: warning: ", result.stdout)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("t.tmpl", "#attr $a = open('ran', 'w')\n#import absent_module\n"),
        ("t.tmpl", "#compiler-settings python\nopen('ran', 'w')\n#end compiler-settings\n"),
        ("t.tmpl", "#compiler useNameMapper = bool(open('ran', 'w'))\n"),
        ("t.tmpl", "#defmacro m\n@open('ran', 'w')\n#end defmacro\n#m: x\n"),
        ("t.kid", f"<?python open('ran', 'w') ?><p {KID} py:extends=\"open('ran', 'w')\"/>"),
    ],
)
@pytest.mark.parametrize("command", ["check", "vars", "explain"])
def test_no_template_code_runs(cli, command, name, source):
    cli.write(name, source)
    assert (cli.run(command, name).returncode, cli.files()) == (0, [name])


def test_other_suffixes_need_a_dialect(cli):
    cli.write("ui/page.xml.en", "<p/>")
    assert "no file in ui ends in" in cli.error("check", "ui")
    assert "--dialect" in cli.run("check", "ui/page.xml.en").stdout
    assert findings(cli, "--dialect", "stl", "ui/page.xml.en") == (0, [])


def test_pre_commit_hook(cli):
    (hook,) = yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text())
    names = ["a.tmpl", "b.KID", "c.ct", "d.stl", "e.ptl", "f.py", "contact"]
    chosen = [name for name in names if re.search(hook["files"], name)]
    assert chosen == names[:5]
    for name in chosen:
        cli.write(name, "<p/>")
    program, *words = shlex.split(hook["entry"])
    assert (program, cli.run(*words, *chosen).returncode) == ("tympan", 0)
    cli.write("c.ct", "<p>")
    assert cli.run(*words, *chosen).returncode == 1


def test_vars(cli):
    cli.write("t.tmpl", "#for $row in $rows\n$row.name $len($title)\n#end for\n")
    assert cli.output("vars", "t.tmpl") == "rows\ntitle\n"


def test_explain(cli):
    cli.write("t.kid", "<p>${price * 2}<br/></p>")
    assert "price * 2" in cli.output("explain", "t.kid")
    assert "<br>" in cli.output("explain", "t.kid", "--method", "html")
    cli.write("t.kid", "<p>${price *}</p>")
    assert cli.error("explain", "t.kid").startswith("t.kid:1:")
