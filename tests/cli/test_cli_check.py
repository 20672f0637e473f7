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
    assert set(finding) == {"file", "line", "column", "end_column", "severity", "name", "message", "hint"}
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


@pytest.mark.parametrize("command", ["vars", "explain"])
def test_a_folder_is_no_template(cli, command):
    assert ". is a folder, not a template" in cli.error(command, ".")


def test_explain(cli):
    cli.write("t.kid", "<p>${price * 2}<br/></p>")
    assert "price * 2" in cli.output("explain", "t.kid")
    assert "<br>" in cli.output("explain", "t.kid", "--method", "html")
    cli.write("t.kid", "<p>${price *}</p>")
    assert cli.error("explain", "t.kid").startswith("t.kid:1:")


def places(cli, *words):
    return [(each["file"], each["line"], each["name"]) for each in findings(cli, *words)[1]]


def test_named_files_are_followed_whatever_their_suffix(cli):
    cli.write("skin/sub/page.tmpl", '#extends base\n#include "a.inc"\n#include raw "raw.txt"\n#include "b.icn"\n')
    cli.write("skin/sub/base.tmpl", "#if\n")
    cli.write("skin/a.inc", '#include "a.inc"\n${1 +}\n#end if\n')
    cli.write("skin/raw.txt", "#if")
    cli.write("skin/sub/b.inc", "#if")
    cli.write("skin/p.kid", f"<p {KID} py:layout=\"'frame.html'\"/>")
    cli.write("skin/frame.html", "<p>${1 +}</p>")
    assert places(cli, "skin/sub/page.tmpl", "skin/p.kid") == [
        ("skin/sub/page.tmpl", 4, "missing-file"),
        ("skin/sub/base.tmpl", 1, None),
        ("skin/a.inc", 2, None),
        ("skin/a.inc", 3, None),
        ("skin/frame.html", 1, None),
    ]
    assert "did you mean 'b.inc'?" in cli.run("check", "skin").stdout


@pytest.mark.parametrize(
    ("tested", "included", "warns"),
    [
        ("sub/a.inc", "a.inc", False),
        ("a\\\\b.inc", "a\\\\b.inc", False),
        ("a.inc.bak", "a.inc", True),
        ("b.a.inc", "a.inc", True),
    ],
)
def test_only_a_test_for_the_file_itself_excuses_a_missing_include(cli, tested, included, warns):
    cli.write("a.tmpl", f'#if os.path.exists("{tested}")\n#include "{included}"\n#end if\n')
    assert places(cli, ".") == [("a.tmpl", 2, "missing-file")] * warns


def test_a_test_for_a_file_that_is_no_text_hides_no_finding(cli):
    cli.write("a.tmpl", '#if os.path.exists(b"a" + "b")\n#include "a.inc"\n#end if\n')
    assert places(cli, ".") == [("a.tmpl", 2, "missing-file")]


def test_sound_code_gives_no_alarm(cli):
    cli.write("helpers.py", "raise SystemExit")
    cli.write("a.tmpl", '#if os.path.exists("own.inc")\n#include "own.inc"\n#end if\n#extends helpers.Base\n')
    cli.write("b.tmpl", '#try\n#include "own.inc"\n#except\n#end try\n#from app import Base\n#extends Base\n')
    cli.write("c.h.tmpl", "#ifndef ${name}_H\n\\#if A\n#endif\n#endif\n")
    cli.write("d.sh.tmpl", "#!/bin/sh\n# if $x is set\n#sets $x to one\n#Include the rest\n#If $x fails, stop\n")
    cli.write("e.tmpl", "$title <p>{{ message }}</p><script>f({title}, '{{ title }}')</script>")
    cli.write("f.kid", f'<p {KID} xmlns:c="urn:other" c:if="a"/>')
    assert places(cli, ".") == []
    cli.write("g.tmpl", "#extends helper.Base\n")
    assert places(cli, ".") == [("g.tmpl", 1, "missing-file")]


def test_warnings_can_be_silenced(cli):
    cli.write("t.tmpl", "#endif\n## tympan: ignore\n#endif\n#endif ## tympan: ignore[mistyped-directive]\n#include 'x'")
    assert places(cli, ".") == [("t.tmpl", 1, "mistyped-directive"), ("t.tmpl", 5, "missing-file")]
    assert places(cli, ".", "--ignore", "missing-file") == [("t.tmpl", 1, "mistyped-directive")]
    cli.write("tympan.toml", 'ignore = ["mistyped-directive"]')
    cli.write("u.tmpl", "#include 'x'\n${1 +}\n## tympan: ignore-file")
    assert places(cli, ".") == [("t.tmpl", 5, "missing-file"), ("u.tmpl", 2, None)]
    assert "the warnings are" in cli.error("check", ".", "--ignore", "typo", status=2)


def test_a_project_chooses_the_files_of_a_folder(cli):
    cli.write("tympan.toml", 'exclude = ["old"]\n[dialects]\n"snippets/" = "cheetah"')
    for name in ("snippets/network", "old/a.tmpl", "notes"):
        cli.write(name, "#if")
    assert places(cli, ".") == [("snippets/network", 1, None)]


def test_github_annotations(cli):
    cli.write("a,b.tmpl", "#if 5 % 2\n#endif\n")
    error, warning = cli.run("check", "--format", "github", ".").stdout.splitlines()
    assert error.startswith("::error file=a%2Cb.tmpl,line=1,col=1,endColumn=4::'#if' is never closed%0Ahint: ")
    assert warning.startswith("::warning file=a%2Cb.tmpl,line=2,col=1,endColumn=7,title=mistyped-directive::'#endif'")


def test_escaping_by_context_is_checked_in_whole_pages(cli):
    cli.write("tympan.toml", 'autoescape = "context"')
    cli.write("part.tmpl", '#if $a\n<a href="\n#end if\n')
    assert places(cli, ".") == [("part.tmpl", 1, None)]
    cli.write("page.tmpl", '<script>\n#include "part.tmpl"\n</script>')
    assert places(cli, ".") == []
