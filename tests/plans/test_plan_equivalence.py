"""Random templates mean the same with plans or none, in each way to render.

`TYMPAN_EXAMPLES=5000` tries more of them.
"""

import os
import re
import sys
from random import Random

import pytest
from hypothesis import HealthCheck, given, note, settings
from hypothesis import strategies as st
from plan_grammar import FILES, GRAMMARS, Curtain
from plan_spies import WAYS, Log, context, environment, explain, outcome

pytestmark = [pytest.mark.once, pytest.mark.filterwarnings("ignore::SyntaxWarning")]

INNER = "<? for item in items[:2] ?>\n<? x.p ?><? /for ?>"
MACRO = f'<m {Curtain.namespace}>\n<c:c c:loop="x a">\n<c:c c:slot="slot"/></c:c></m>'
FAILURES_PER_TEMPLATE = 6
PROLOG = re.compile(r"(<\?xml .*?>\n)?(<!DOCTYPE .*?>\n)?")


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch):
    write(FILES)
    monkeypatch.chdir(tmp_path)


def runner(source, dialect, plans, options):
    """A function that renders the template over fresh data, whose side effect number `fuse` raises."""
    templates = environment(plans, **options)
    template = templates.from_string(source, dialect, "main")
    inner, macro = templates.from_string(INNER, "ptl", "inner"), templates.from_string(MACRO, "curtain", "macro")

    def run(fuse, way="render"):
        log = Log(fuse)
        return outcome(template, {**context(log, inner), "macro": macro}, log, way)

    return run


def listing(template):
    return str(template._module.program.listings())


def example(dialect, random):
    options = {"autoescape": random.random() < 0.5, "output": random.choice(["xml", "html"])}
    grammar = GRAMMARS[dialect](random)
    return grammar.template(), options, grammar.wraps


def comparable(result, fuse, wraps):
    """For a truth test or an iteration that fails inside an expression of several lines, older versions of CPython
    name an earlier line. Plans name the operand's own line, as later versions do."""
    failed = result.effects[fuse] if wraps and result.error == "FuseError" else ""
    if (sys.version_info < (3, 12) and "bool" in failed) or (
        sys.version_info < (3, 13) and re.match(r"next|iter|yield|list.__iter__", failed)
    ):
        return result._replace(places=[file for file, _ in result.places])
    return result


def like_render(result, way, rendered, options):
    """A fragment has no prolog. In HTML its text is escaped further, to be safe wherever it is inserted."""
    if way != "fragment" or not result.output or not rendered.output:
        return result
    return result._replace(
        output=rendered.output if options["output"] == "html" else PROLOG.match(rendered.output)[0] + result.output
    )


@pytest.mark.parametrize("dialect", GRAMMARS)
@settings(
    max_examples=int(os.environ.get("TYMPAN_EXAMPLES", "40")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow, HealthCheck.differing_executors],
)
@given(random=st.randoms(use_true_random=True))
def test_plans_change_nothing(dialect, random):
    source, options, wraps = example(dialect, random)
    note(f"{options}\n{source}")
    planned, plain = (runner(source, dialect, plans, options) for plans in (True, False))
    expected = plain(None)
    for way in WAYS:
        for run in (planned, plain):
            assert like_render(run(None, way), way, expected, options) == expected, way
    steps = range(len(expected.effects))
    for fuse in random.sample(steps, min(len(steps), FAILURES_PER_TEMPLATE)):
        expected = comparable(plain(fuse), fuse, wraps)
        assert comparable(planned(fuse), fuse, wraps) == expected
        run, way = random.choice([planned, plain]), random.choice(list(WAYS))
        assert like_render(comparable(run(fuse, way), fuse, wraps), way, expected, options) == expected, way


@pytest.mark.parametrize("dialect", GRAMMARS)
def test_the_grammar_reaches_plans_and_both_endings(dialect):
    examples = [example(dialect, Random(seed))[:2] for seed in range(40)]
    planned, plain = (
        [explain(environment(plans).from_string(source, dialect)) for source, _ in examples] for plans in (True, False)
    )
    assert not any(is_one_plan for is_one_plan, _ in plain)
    assert sum(is_one_plan for is_one_plan, _ in planned) >= 30
    with_snippets = sum("python{" in listing(environment(True).from_string(s, dialect)) for s, _ in examples)
    # STL has no expression that a plan refuses.
    assert with_snippets >= 4 or dialect == "stl"
    failed = sum(runner(source, dialect, True, options)(None).error is not None for source, options in examples)
    assert 2 <= failed <= 25
