"""An expression that plans do not take runs as a Python function of its own. It must keep its meaning."""

import gc
import traceback
import weakref

import pytest
from plan_grammar import Kid
from plan_spies import Log, Spy, environment, explain

import tympan


def render(source, dialect="ptl", **names):
    return tympan.Environment().from_string(source, dialect, "main").render(names)


def failure(source, dialect, plans):
    with pytest.raises(Exception) as caught:  # noqa: PT011
        environment(plans).from_string(source, dialect, "main").render(rows=[1, 0])
    error = caught.value
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == "main"]
    places = [(f.name, f.lineno, f.colno, f.end_colno) for f in frames]
    return type(error), str(error), places, getattr(error, "__notes__", None)


@pytest.mark.parametrize(
    "expression",
    [
        "[n for n in rows]",
        "(lambda: row)()",
        "f'{row} € {row}'",
        "f'{row:>3}'",
        "0 < row < 2",
        "max(*rows)",
        "{row}",
        "0x10",
    ],
)
def test_the_loop_around_it_stays_one_plan(plans, expression):
    template = tympan.Environment().from_string(f"<? for row in rows ?><? {expression} ?>;<? /for ?>", "ptl")
    assert explain(template)[0] == plans
    rows = [1, 2]
    assert template.render(rows=rows) == "".join(f"{eval(expression, {'rows': rows, 'row': row})};" for row in rows)


@pytest.mark.parametrize("statement", ["", "<? import os ?>"], ids=["alone", "in-python-code"])
def test_a_closure_sees_later_assignments(statement):
    source = (
        "<? stmt n = 1; f = lambda: n; g = (n for _ in 'ab') ?><? for n in (2, 3) ?><? f() ?><? next(g) ?><? /for ?>"
    )
    assert render(statement + source) == "2233"


def test_a_closure_outlives_its_call_with_lookups_in_it():
    source = "#def adder($n)\n#return lambda k: $n + $k + $base\n#end def\n#set f = $adder(1)\n#set g = $adder(2)\n"
    assert render(source + "#echo f(10), g(20)", "cheetah", base=100) == "(111, 122)"


def test_each_call_has_variables_of_its_own():
    source = "#def down($n)\n#echo [n for _ in 'a']##if n#$down(n - 1)#end if##echo [n for _ in 'a']\n#end def\n"
    assert render(source + "$down(1)", "cheetah") == "[1][0][0]\n[1]\n"


def test_a_variable_may_have_the_name_of_its_function():
    assert render("#def title\n#set title = 'a'\n#echo [title for _ in 'a']\n#end def\n$title", "cheetah") == "['a']"


def test_its_own_variables_stay_inside():
    assert render("<? stmt x = 'ab' ?><? [x for x in x] ?><? x ?><? [y for y in x] ?><? y ?>", y="!") == (
        "['a', 'b']ab['a', 'b']!"
    )


@pytest.mark.parametrize("outer", ["x", "[x for _ in 'a'][0]", "(lambda: x)()", "int(f'{x}')"])
def test_an_inner_variable_may_hide_an_outer_one_in_part_of_it(outer):
    assert render(f"<? stmt x = 5 ?><? [(lambda: x)() for x in (1,)], {outer} ?>") == "([1], 5)"


def test_a_comprehension_in_an_f_string_may_hide_a_variable_too():
    assert render("<? stmt x = 5 ?><? f'{[(lambda: x)() for x in (1,)]} {x}' ?>") == "[1] 5"


@pytest.mark.parametrize("text", ["f'{é}'", "f'{1} € {é}'[4:]", """f'{["}", é][1]}'"""])
def test_an_f_string_may_name_a_variable_outside_ascii(text):
    assert render(f"<? {text} ?>", é=5) == "5"


@pytest.mark.parametrize("call", ["valueFromFrame('v')", "f\"{valueFromFrame('v')}\"", "run(*['v'])"])
def test_functions_that_read_their_callers_variables(call):
    start = "#from tympan.compat._cheetah.NameMapper import valueFromFrame\n#set v = 5\n"
    assert render(start + "#set run = eval\n" * call.startswith("run") + f"#echo {call}", "cheetah") == "5"


@pytest.mark.parametrize("expression", ["[(n := 2) for _ in 'a'][0]", "f'{(n := 2)}'"])
def test_an_expression_that_assigns_reaches_the_template(expression):
    assert render(f"<? stmt n = 1 ?><? {expression} ?><? n ?>") == "22"


def test_a_variable_is_found_under_the_spelling_that_python_gives_it():
    assert (
        render("<? stmt \u00b5 = 1 ?><? [\u03bc for _ in 'a'] ?><? stmt x = 2 ?><? [\uff58 for _ in 'a'] ?>")
        == "[1][2]"
    )


@pytest.mark.parametrize("earlier_effects", [0, 2])
def test_a_condition_tests_each_operand_once(earlier_effects):
    log = Log()
    log += [""] * earlier_effects
    render("<? if a and {0} ?><? /if ?>", a=Spy(log, "a"))
    assert log[earlier_effects:] == ["bool(a)"]


def test_more_than_are_compiled_at_once():
    source = "".join(f"#set v{n} = {n}\n#echo [v{n} + $step for _ in 'a']\n" for n in range(100))
    template = tympan.Environment().from_string(f"#for _ in 'a'\n{source}#end for", "cheetah")
    expected = "".join(f"[{n + 1}]" for n in range(100))
    assert template.render(step=1) == "".join(template.stream(step=1)) == expected


@pytest.mark.once
@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("ptl", "<? for row in rows ?>\n é <? {1 / row} ?><? /for ?>"),
        ("ptl", "<? import os ?>\n<? [1 / row\nfor row in rows] ?>"),
        ("ptl", "<? stmt total = 1 ?><? {totl} ?>"),
        ("ptl", "<? {late} ?><? stmt late = 1 ?>"),
        ("ptl", "<? [late for _ in rows] ?><? stmt late = 1 ?>"),
        ("ptl", "<? (lambda: 0)(1) ?>"),
        ("ptl", "<? try ?><? {1 / 0} ?><? except KeyError ?><? /try ?>"),
        ("cheetah", "#set total = 1\n#echo {$totl}"),
        ("cheetah", "#def f\n#if {1 / 0}\n#end if\n#end def\n#echo {$f}"),
        ("kid", f'<r {Kid.namespace}>\n<i py:content="list(1 / row for row in rows)"/></r>'),
    ],
)
def test_a_failure_is_reported_as_without_plans(dialect, source):
    planned = failure(source, dialect, True)
    assert planned[2]
    assert planned == failure(source, dialect, False)


@pytest.mark.once
@pytest.mark.parametrize(
    "source",
    [
        "<? [n for n in] ?>",
        "<? stmt a = n for n in rows ?>",
        "<? if *rows ?><? /if ?>",
        "<? for n in a b ?><? /for ?>",
        "<? {1 2} ?>\n<? import 1 ?>",
        "<? stmt if a ?>",
    ],
)
def test_a_syntax_error_is_reported_as_without_plans(source):
    planned = failure(source, "ptl", True)
    assert planned[0] is tympan.TemplateSyntaxError
    assert planned == failure(source, "ptl", False)


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("cheetah", "#set own = $thing\n#echo len([own for _ in 'a' if $thing])"),
        ("ptl", "<? len([thing for _ in 'a']) ?>"),
        ("ptl", "<? stmt own = thing; del own ?>1"),
    ],
)
def test_the_data_is_let_go_without_the_collector(dialect, source):
    template = tympan.Environment().from_string(source, dialect)
    thing = {1}
    watcher = weakref.ref(thing)
    gc.disable()
    try:
        assert template.render(thing=thing) == "1"
        del thing
        assert watcher() is None
    finally:
        gc.enable()
