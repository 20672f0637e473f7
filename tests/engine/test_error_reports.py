import pickle
import traceback
from types import SimpleNamespace

import pytest

import tympan


def syntax_error_of(source, dialect="ptl"):
    with pytest.raises(tympan.TemplateSyntaxError) as caught:
        tympan.Environment().from_string(source, dialect, "page")
    return caught.value


def render_error_of(source, dialect="ptl", **names):
    template = tympan.Environment().from_string(source, dialect, "page")
    with pytest.raises(Exception) as caught:  # noqa: PT011 - the tests check its type
        template.render(names)
    return caught.value


def test_a_syntax_error_has_each_part_as_an_attribute():
    error = syntax_error_of("one\né <? if a ?>\nthree")
    assert isinstance(error, tympan.TemplateError)
    assert (error.filename, error.lineno, error.offset, error.end_offset) == ("page", 2, 3, 13)
    assert (error.msg, error.text, error.hint) == ("'if' is never closed", "é <? if a ?>", "add <? /if ?>")
    assert str(error).splitlines() == [
        "page:2:3: 'if' is never closed",
        "    2 | é <? if a ?>",
        "      |   ^^^^^^^^^^",
        "  hint: add <? /if ?>",
    ]


@pytest.mark.parametrize(("dialect", "source"), [("ptl", "\n語 <? 1 +* 2 ?>"), ("cheetah", "\n語 $f(1 +* 2)")])
def test_pythons_own_faults_are_placed_in_the_template(dialect, source):
    error = syntax_error_of(source, dialect)
    assert (error.lineno, error.text[error.offset - 1]) == (2, "*")


@pytest.mark.parametrize(
    ("before", "shown", "columns"),
    [("\t", "    ", 4), ("日本", "日本", 4), ("e\u0301", "e\u0301", 1), ("\x1b\x0b\x1c\u2028", "\ufffd" * 4, 4)],
)
def test_the_caret_stands_under_the_fault_on_a_terminal(before, shown, columns):
    _, line, carets = str(syntax_error_of(before + "<? /a ?>")).splitlines()
    assert line == f"    1 | {shown}<? /a ?>"
    assert carets == "      | " + " " * columns + "^" * 8


def test_a_long_line_is_trimmed_around_the_caret():
    _, line, carets = str(syntax_error_of("a" * 5000 + "<? /a ?>" + "b" * 5000)).splitlines()
    assert len(line) < 130
    assert line.index("<?") == carets.index("^")


@pytest.mark.parametrize(
    "make",
    [
        lambda: syntax_error_of("<? if a ?>"),
        lambda: render_error_of("<? nobody ?>"),
        lambda: render_error_of("$nobody", "cheetah", unpicklable=lambda: 0),
        lambda: tympan.TemplateNotFoundError("no template"),
    ],
)
def test_errors_survive_pickling(make):
    error = make()
    copy = pickle.loads(pickle.dumps(error))
    assert type(copy) is type(error)
    assert traceback.format_exception_only(copy) == traceback.format_exception_only(error)


def test_a_render_error_keeps_its_type_and_gains_a_report():
    error = render_error_of("<? for product in [1] ?>\n<td><? prodcut.price ?><? /for ?>")
    assert type(error) is NameError
    assert error.__notes__[0].splitlines() == [
        "page:2:8: NameError: name 'prodcut' is not defined",
        "    2 | <td><? prodcut.price ?><? /for ?>",
        "      |        ^^^^^^^",
        "  hint: did you mean 'product'?",
    ]


@pytest.mark.parametrize(
    ("dialect", "source", "hint"),
    [
        ("ptl", "<? usre ?>", "did you mean 'user'?"),
        ("ptl", "<? sortde(row) ?>", "did you mean 'sorted'?"),
        ("ptl", "<? user.emial ?>", "did you mean 'email'?"),
        ("ptl", "<? row.total ?>", "it is a key: write ['total']"),
        ("ptl", "<? row['totla'] ?>", None),
        ("ptl", "<? something_else ?>", None),
        ("cheetah", "$usre", "did you mean 'user'?"),
        ("cheetah", "$row.totla", "did you mean 'total'?"),
        ("cheetah", "#echo user", "'user' is in the context, which a plain Python name cannot reach here: write $user"),
    ],
)
def test_hints(dialect, source, hint):
    (report,) = render_error_of(source, dialect, user=SimpleNamespace(email=""), row={"total": 1}).__notes__
    assert (report.partition("hint: ")[2] or None) == hint


def test_the_traceback_has_a_frame_for_each_template_and_no_other(tmp_path):
    (tmp_path / "page.tmpl").write_text("#def row\n$part.render(n=0)\n#end def\n\n$row\n")
    (tmp_path / "part.ptl").write_text("\n\n<? 1 / n ?>")
    environment = tympan.Environment(tmp_path)
    with pytest.raises(ZeroDivisionError) as caught:
        environment.get_template("page.tmpl").render(part=environment.get_template("part.ptl"))
    frames = traceback.extract_tb(caught.tb)[1:]
    assert [(frame.filename, frame.lineno, frame.line) for frame in frames] == [
        (str(tmp_path / "page.tmpl"), 5, "$row"),
        (str(tmp_path / "page.tmpl"), 2, "$part.render(n=0)"),
        (str(tmp_path / "part.ptl"), 3, "<? 1 / n ?>"),
    ]
    (report,) = caught.value.__notes__
    assert report.startswith(f"{tmp_path}/part.ptl:3:4: ZeroDivisionError")
    assert [line.rpartition(":")[0] for line in report.splitlines()[3:]] == [
        f"  called from {tmp_path}/page.tmpl:2",
        f"  called from {tmp_path}/page.tmpl:5",
    ]


def test_the_traceback_shows_the_lines_of_a_template_with_no_file():
    error = render_error_of("\n<? 1 / 0 ?>")
    assert traceback.extract_tb(error.__traceback__)[-1].line == "<? 1 / 0 ?>"


def test_the_datas_own_exception_comes_through_whatever_it_does():
    class OddError(Exception):
        def __str__(self):
            raise RuntimeError

    raised = OddError()
    raised.add_note("mine")

    def fail():
        raise raised

    error = render_error_of("<? fail() ?>", fail=fail)
    assert error is raised
    assert [note.splitlines()[0] for note in error.__notes__] == ["mine", "page:1:4: OddError"]
    assert traceback.extract_tb(error.__traceback__)[-1].name == "fail"


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("ptl", "<? if 0 ?><? stmt total = 1 ?><? /if ?><? total ?>"),
        ("ptl", "<? [total for _ in 'a'] ?><? stmt total = 1 ?>"),
        ("kid", '<a xmlns:py="http://purl.org/kid/ns#"><b py:for="total in []"/>$total</a>'),
    ],
)
def test_a_name_that_is_only_set_elsewhere_is_not_defined(dialect, source):
    [note] = render_error_of(source, dialect).__notes__
    assert "Error: name 'total' is not defined" in note
    assert "hint: the template sets 'total', but not on the way to this place" in note


def test_an_unbound_local_of_the_applications_keeps_pythons_words():
    def fail():
        total += 1  # noqa: F821, F841

    [note] = render_error_of("<? fail() ?>", fail=fail).__notes__
    assert "local variable 'total'" in note
    assert "hint" not in note
