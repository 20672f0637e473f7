"""Each application gives the same result with Tympan as with CT3. The scripts here know nothing of Tympan."""

import json
import re
from pathlib import Path

HERE = Path(__file__).parent
LAUNCHERS = {"CT3": [], "Tympan": ["-m", "tympan", "run"]}
# docs/migration.md gives the reason for each.
EXPECTED_FAILURES = re.compile(
    r"SyntaxAndOutput\.(CGI(_\w+)?\.test[1-4]|ExtendsDirective(_\w+)?\.test[1-4]|EmptyTemplate(_\w+)?\.test1)"
    r"|Template\.ClassMethods_compile\.test_moduleFileCaching"
    r"|Regressions\.Mantis_Issue_11_Regression_Test\.test_FailingBehavior"
)


def outcome(python, engine, script, *arguments):
    """What a script found, and the seconds it took. It must have used the engine that was meant."""
    output, seconds = python(*LAUNCHERS[engine], HERE / script, *arguments)
    found = json.loads(output.splitlines()[-1])
    assert found.pop("engine").startswith("tympan.") == (engine == "Tympan")
    return found, seconds


def test_ct3s_own_tests(python, report, tmp_path):
    python(HERE / "ct3_suite.py", "outcome.json")
    found = json.loads((tmp_path / "outcome.json").read_text())
    passed = found["run"] - len(found["failed"]) - found["skipped"]
    report(f"CT3's tests: {passed} of {found['run']} pass ({passed / found['run']:.1%})")
    assert found["engine files"] == []
    assert {name: text for name, text in found["failed"].items() if not EXPECTED_FAILURES.fullmatch(name)} == {}
    assert found["run"] == 2114
    assert passed >= 0.98 * found["run"]


def test_kids_own_tests(python, source_of, report, tmp_path):
    python(HERE / "kid_suite.py", source_of("kid", "0.9.6"))
    found = json.loads((tmp_path / "outcome.json").read_text())
    functions, files = (list(found[kind].values()) for kind in ("functions", "files"))
    report(
        f"Kid's tests: {functions.count(None)} of {len(functions)} pass, and {files.count(None)} of {len(files)} files"
    )
    assert functions.count(None) >= 128
    assert [name for name, failure in found["files"].items() if failure] == ["test_def.kid"]


def test_every_bundled_template_compiles(python, packages, report):
    theirs, _ = outcome(python, "CT3", "compile_bundled.py", packages)
    ours, _ = outcome(python, "Tympan", "compile_bundled.py", packages)
    report(
        f"Bundled templates: {ours['count']} compile in {ours['seconds']:.3f} s,"
        f" and in {theirs['seconds']:.3f} s with CT3 ({theirs['seconds'] / ours['seconds']:.0f}x)"
    )
    assert ours["failed"] == {}
    assert ours["count"] > 130


def test_weewx_reports(python, report, tmp_path):
    python(HERE / "weewx_reports.py", "archive")
    seconds = {engine: [] for engine in LAUNCHERS}
    files = {}
    for attempt in range(3):
        for engine in LAUNCHERS:
            found, taken = outcome(python, engine, "weewx_reports.py", "reports", f"{engine}{attempt}")
            assert found["errors"] == []
            seconds[engine].append(taken)
            folder = tmp_path / f"{engine}{attempt}"
            files[engine] = {
                # The machine's uptime and the station's are the only values that follow the clock.
                path.relative_to(folder): re.sub(rb"\d+ days?, \d+ hours?, \d+ minutes?", b"UPTIME", path.read_bytes())
                for path in folder.rglob("*")
                if path.is_file()
            }
    ours, theirs = min(seconds["Tympan"]), min(seconds["CT3"])
    report(f"WeeWX: {len(files['CT3'])} files in {ours:.2f} s, and in {theirs:.2f} s with CT3 ({theirs / ours:.1f}x)")
    assert len(files["CT3"]) >= 25
    assert files["Tympan"] == files["CT3"]


def test_a_console_script_runs(python):
    output, _ = python(*LAUNCHERS["Tympan"], "weectl", "--version")
    assert "5.5.2" in output


def test_cobbler_kickstarts(python, packages, report):
    theirs, _ = outcome(python, "CT3", "cobbler_kickstarts.py", packages)
    ours, _ = outcome(python, "Tympan", "cobbler_kickstarts.py", packages)
    report(f"Cobbler: {len(ours)} renders of its templates and scripts")
    assert len(theirs) >= 50
    assert "192.0.2.10" in theirs["system templates/sample.ks"]["text"]
    assert ours == theirs


def test_galaxy_tools(python, report):
    theirs, _ = outcome(python, "CT3", "galaxy_tools.py")
    ours, _ = outcome(python, "Tympan", "galaxy_tools.py")
    report(f"Galaxy: {len(ours)} renders of tool templates")
    # These fail under CT3 with version 3, and work here at the first try.
    for name in ("old operator", "old operator and division", "old operator and builtins", "local in a comprehension"):
        assert theirs[f"3 {name}"].startswith("raises ")
        theirs[f"3 {name}"] = theirs[f"2.7 {name}"]
    assert ours == theirs
