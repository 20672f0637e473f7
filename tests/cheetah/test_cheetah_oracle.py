"""Random templates give CT3's output, byte for byte. `TYMPAN_EXAMPLES=20000` tries more of them."""

import os
from random import Random

import pytest
from cheetah_grammar import Grammar, context

EXAMPLES = int(os.environ.get("TYMPAN_EXAMPLES", "200"))


def outcome(render, *arguments):
    try:
        return "output", render(*arguments)
    except Exception as error:
        return "error", type(error).__name__


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_output_equals_ct3(ct3, render):
    # Seeds of our own, since those that Hypothesis picks change with its version and Python's.
    compared = 0
    for seed in range(2 * EXAMPLES):
        source = Grammar(Random(seed)).template()
        try:
            theirs = ct3.compile(source, cacheCompilationResults=False)
        except Exception:
            continue
        expected = outcome(str, theirs(searchList=[context()]))
        assert outcome(render, source, context()) == expected, f"seed {seed}: {source!r}"
        compared += 1
        if compared == EXAMPLES:
            return
    pytest.fail(f"CT3 compiled only {compared} of {2 * EXAMPLES} templates")
