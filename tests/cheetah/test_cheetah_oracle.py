"""Random templates give CT3's output, byte for byte. `TYMPAN_EXAMPLES=20000` tries more of them."""

import os

import pytest
from cheetah_grammar import Grammar, context
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st


def outcome(render):
    try:
        return "output", render()
    except Exception as error:
        return "error", type(error).__name__


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
@settings(
    max_examples=int(os.environ.get("TYMPAN_EXAMPLES", "200")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow, HealthCheck.differing_executors],
)
@given(source=st.randoms(use_true_random=True).map(lambda random: Grammar(random).template()))
def test_output_equals_ct3(ct3, render, source):
    try:
        theirs = ct3.compile(source, cacheCompilationResults=False)
    except Exception:
        assume(False)
    expected = outcome(lambda: str(theirs(searchList=[context()])))
    assert outcome(lambda: render(source, context())) == expected
