import json
import os
import re
import signal
import sys

import pytest

from tympan._cli.file_names import FileNames

pytestmark = pytest.mark.once

EACH = ("render", "t.tmpl", "--each", "r.csv", "-o", "out/{id}.txt")
both_ways = pytest.mark.parametrize("jobs", [(), ("-j", "2")], ids=["serial", "parallel"])


@both_ways
def test_one_file_for_each_record(cli, jobs):
    cli.write("t.tmpl", "$greeting $record['full name'] $sign")
    cli.write("r.csv", "id,full name,sign\n" + "".join(f"{n},é{n},?\n" for n in range(300)))
    cli.output(*EACH, *jobs, "-d", "-", "-D", "sign=!", data='{"greeting": "Hi", "id": "unused"}')
    assert {name: cli.read(f"out/{name}") for name in cli.files("out")} == {
        f"{n}.txt": f"Hi é{n} !" for n in range(300)
    }


@both_ways
def test_bad_records_are_named_and_the_rest_written(cli, jobs):
    cli.write("t.tmpl", "${10 // int($n)}")
    cli.write("r.csv", 'id,n\na,"1\n"\nb,0\n\nc\na,2\nd,5\n')
    cli.write("out/b.txt", "old")
    lines = [line for line in cli.error(*EACH, *jobs).splitlines() if not line.startswith(" ")]
    assert lines.pop(1).startswith("t.tmpl:1:")
    assert lines == [
        "r.csv:4: this record failed to render",
        "r.csv:6: the row has 1 value for the 2 headings on line 1",
        "r.csv:7: out/a.txt is already the file of the record on line 2",
        "tympan: wrote 2 files; 3 records failed",
    ]
    assert {name: cli.read(f"out/{name}") for name in cli.files("out")} == {"a.txt": "10", "b.txt": "old", "d.txt": "2"}


def test_values_cannot_move_a_file_out_of_the_folder(cli):
    cli.write("t.tmpl", "x")
    (cli.folder / "out").mkdir()
    (cli.folder / "elsewhere").mkdir()
    (cli.folder / "out/link").symlink_to(cli.folder / "elsewhere")
    values = [
        "..",
        "../up",
        str(cli.folder / "absolute"),
        "a\\b",
        "",
        ".",
        "a\0",
        None,
        ["a"],
        "x" * 300,
        "link",
        "good",
    ]
    lines = "\n".join(json.dumps({"id": value}) for value in values)
    errors = cli.error("render", "t.tmpl", "--each", "-", "-o", "out/{id}/index.html", data=lines).splitlines()
    assert [line.split(": ")[0] for line in errors] == [*(f"<stdin>:{n}" for n in range(1, len(values))), "tympan"]
    assert cli.files() == ["out/good/index.html", "t.tmpl"]


def test_record_cannot_overwrite_an_input(cli):
    cli.write("t.tmpl", "x")
    cli.write("r.csv", "id\nr.csv\nt.tmpl\n")
    assert cli.error("render", "t.tmpl", "--each", "r.csv", "-o", "{id}").count("is an input") == 2
    assert cli.read("r.csv").startswith("id")


def test_value_names_a_plain_file_and_never_a_stream(cli):
    cli.write("t.tmpl", "x")
    os.mkfifo(cli.folder / "pipe")
    result = cli.run("render", "t.tmpl", "--each", "-", "-o", "{id}", data="id\n-\npipe\n")
    assert (result.stdout, cli.read("-")) == ("", "x")
    assert "<stdin>:3: cannot write pipe: it is not a plain file" in result.stderr


@pytest.mark.parametrize(
    ("style", "value", "expected"),
    [
        ("_>6", "01234", "_01234"),
        (".2", "01234", "01"),
        ("04", "7", "0007"),
        (".2f", "4.5", "4.50"),
        ("x", "255", "ff"),
    ],
)
def test_only_a_format_for_numbers_makes_digits_a_number(style, value, expected):
    names = FileNames(f"{{n:{style}}}", [])
    assert names.claim(1, {"n": value}) == expected
    names.close()


def test_a_number_too_large_for_its_format_fails_only_its_record(cli):
    cli.write("t.tmpl", "x")
    cli.write("r.csv", f"id\n{'9' * 400}\n2\n")
    assert "does not fit the format" in cli.error("render", "t.tmpl", "--each", "r.csv", "-o", "out/{id:.1f}")
    assert cli.files("out") == ["2.0"]


def test_nested_definition_wins_over_a_record(cli):
    cli.write("t.tmpl", "$user.name $user.role")
    cli.write("r.yaml", "- {id: 1, user: {name: a, role: b}}")
    cli.output("render", "t.tmpl", "--each", "r.yaml", "-o", "{id}", "-D", "user.role=c")
    assert cli.read("1") == "a c"


def test_pattern_takes_formats_and_nested_keys(cli):
    cli.write("t.tmpl", "x")
    cli.write("r.jsonl", '{"n": "7", "user": {"name": "a"}}')
    cli.output("render", "t.tmpl", "--each", "r.jsonl", "-o", "out/{user.name}/{n:03}.txt")
    assert cli.files("out") == ["a/007.txt"]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ([], 2, "--each needs a pattern"),
        (["-o", "out.txt"], 1, "fields by name"),
        (["-o", "{id"], 1, "bad pattern"),
        (["-o", "{Id}"], 1, "r.csv:2: no 'Id' for the file's name; the record has 'id'"),
        (["-o", "{id.__class__}"], 1, "no 'id.__class__'"),
        (["-o", "{id}", "-j", "x"], 2, "number of processes"),
        (["-o", "{id}", "--encoding", "x"], 2, "unknown encoding"),
    ],
)
def test_bad_flags(cli, flags, status, message):
    cli.write("t.tmpl", "x")
    cli.write("r.csv", "id\n1\n")
    assert message in cli.error("render", "t.tmpl", "--each", "r.csv", *flags, status=status)


def test_records_as_one_list(cli):
    cli.write("t.tmpl", "$len($rows) $rows[1].id")
    cli.write("r.csv", "id\na\nb\n")
    assert cli.output("render", "t.tmpl", "-d", "rows=r.csv") == "2 b"


def test_progress_bar_on_a_terminal(cli):
    cli.write("t.tmpl", "x")
    cli.write("r.csv", "id\n1\n2\n3\n")
    shown = cli.on_terminal(*EACH)
    assert "100%" in shown
    assert "3/3" in shown


@both_ways
def test_ctrl_c_ends_every_process_and_leaves_no_draft(cli, jobs):
    cli.write("t.tmpl", "#while True\n#pass\n#end while\n")
    cli.write("r.csv", "id\n" + "\n".join(map(str, range(100))))
    process = cli.start(*EACH, *jobs)
    cli.wait_until(lambda: len(cli.files("out")) == (2 if jobs else 1))
    process.send_signal(signal.SIGINT)
    # The pipes close only when the workers have gone too.
    assert process.communicate(timeout=60) == (b"", b"")
    assert (process.returncode, cli.files("out")) == (130, [])


@pytest.mark.parametrize("work", ["#while True\n#pass\n#end while", "$time.sleep(600)"], ids=["busy", "blocked"])
def test_workers_end_when_their_parent_is_killed(cli, work):
    # One worker is done with its record and waits for another.
    cli.write("t.tmpl", f"#if $id == 'slow'\n{work}\n#end if\n")
    cli.write("r.csv", "id\nslow\nquick\n")
    process = cli.start(*EACH, "-j", "2")
    cli.wait_until(lambda: len(files := cli.files("out")) == 2 and "quick.txt" in files)
    process.kill()
    # The pipes close only when the workers have gone too.
    process.communicate(timeout=60)
    assert cli.files("out") == ["quick.txt"]


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="later versions pickle as deep as they parse")
def test_a_record_too_deep_for_a_worker_is_reported(cli):
    cli.write("t.tmpl", "$id")
    cli.write("r.jsonl", f'{{"id": 1, "a": {"[" * 700}{"]" * 700}}}\n')
    assert "leave out -j" in cli.error("render", "t.tmpl", "--each", "r.jsonl", "-o", "out/{id}.txt", "-j", "2")


def test_dead_worker_is_reported(cli):
    cli.write("t.tmpl", "#import os\n$os._exit(3)")
    cli.write("r.csv", "id\n1\n")
    assert "a worker process died" in cli.error(*EACH, "-j", "2")


SIGNAL_TWICE = """
import os, signal

def send(number):
    def interrupted(path, unlink=os.unlink):
        os.unlink = unlink
        signal.raise_signal(number)
        unlink(path)

    os.unlink = interrupted
    signal.raise_signal(number)
"""


@pytest.mark.parametrize(("name", "jobs", "status"), [("SIGINT", "1", 130), ("SIGTERM", "1", 143), ("SIGTERM", "2", 1)])
def test_a_second_signal_during_the_clean_up_leaves_no_draft(cli, name, jobs, status):
    cli.write("twice.py", SIGNAL_TWICE)
    cli.write("t.tmpl", f"#import signal, twice\n$twice.send(signal.{name})")
    cli.write("r.csv", "id\n1\n")
    assert (cli.run(*EACH, "-j", jobs).returncode, cli.files("out")) == (status, [])


@both_ways
def test_a_template_that_catches_sigterm_does_not_finish_its_file(cli, jobs):
    cli.write("t.tmpl", "#try\n$open('busy', 'w').close()\n#while True\n#pass\n#end while\n#except\n#end try")
    cli.write("r.csv", "id\n1\n2\n")
    process = cli.start(*EACH, *jobs)
    cli.wait_until(lambda: "busy" in cli.files())
    process.terminate()
    assert (process.wait(60), cli.files("out"), process.stderr.read()) == (143, [], b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "work",
    ["sum(range(10**14))", "threading.Thread(target=time.sleep, args=[600]).start()"],
    ids=["in a long call", "idle with a thread"],
)
def test_a_signal_ends_a_worker_that_would_not_end(cli, work, number):
    wait = "#if $id == '2'\n$open('2', 'w').close()$time.sleep(600)\n#end if\n"
    cli.write("t.tmpl", f"#import threading\n{wait}$open('1', 'w').close()${{{work}}}")
    cli.write("r.csv", "id\n1\n2\n")
    process = cli.start(*EACH, "-j", "2")
    cli.wait_until(lambda: (cli.folder / "1").exists() and (cli.folder / "2").exists())
    process.send_signal(number)
    assert (process.communicate(timeout=60), process.returncode) == ((b"", b""), 128 + number)


def test_a_worker_that_dies_in_the_middle_of_its_answer_is_reported(cli):
    cli.write(
        "half.py",
        "import os\nfrom multiprocessing.connection import Connection\n"
        "Connection._send = lambda self, data: (os.write(self.fileno(), data[:9]), os._exit(3))",
    )
    cli.write("t.tmpl", "#if True\n#silent __import__('half')\n#end if")
    cli.write("r.csv", "id\n1\n")
    assert "a worker process died" in cli.error(*EACH, "-j", "2")


def test_ending_a_process_that_the_template_forked_keeps_the_output(cli):
    cli.write(
        "child.py",
        "import os, signal\ndef run():\n"
        "    if not os.fork(): signal.raise_signal(signal.SIGTERM)\n"
        "    return os.waitstatus_to_exitcode(os.wait()[1])",
    )
    cli.write("t.tmpl", "#import child\n$child.run()")
    cli.write("r.csv", "id\n1\n")
    cli.output(*EACH, "-j", "2")
    assert cli.read("out/1.txt") == "143"


@both_ways
def test_a_template_may_exit_once_the_records_before_it_are_done(cli, jobs):
    cli.write("t.tmpl", "#if $id == 'exit'\n#raise SystemExit(7)\n#end if\n$time.sleep(float($id))")
    cli.write("r.csv", "id\n0.5\nbad\nexit\n")
    assert "ValueError" in cli.error(*EACH, *jobs, status=7)
    assert cli.files("out") == ["0.5.txt"]


def test_reports_keep_their_order_behind_a_slow_record(cli):
    cli.write("t.tmpl", "#silent time.sleep(0.5 if $id == '0' else 0)\n#raise ValueError('bad ' + $id)")
    cli.write("r.csv", "id\n" + "\n".join(map(str, range(300))))
    assert re.findall(r"ValueError: bad (\d+)", cli.error(*EACH, "-j", "3")) == list(map(str, range(300)))


def test_a_worker_that_is_still_starting_leaves_ctrl_c_to_its_parent(cli):
    hook = "import signal, sys\nif '--multiprocessing-fork' in sys.orig_argv: signal.raise_signal(signal.SIGINT)"
    cli.environ["PYTHONPATH"] += os.pathsep + str(cli.write("hook/sitecustomize.py", hook).parent)
    cli.write("t.tmpl", "$id")
    cli.write("r.csv", "id\n1\n")
    cli.output(*EACH, "-j", "2")
    assert cli.files("out") == ["1.txt"]
