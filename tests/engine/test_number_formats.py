"""Native code writes numbers and applies `%` formats itself, and must agree with CPython."""

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tympan

NUMBERS = st.one_of(st.floats(), st.integers(), st.floats(-1e4, 1e4), st.integers(-(2**64), 2**64), st.booleans())
FORMATS = st.from_regex(r"(é?%([-0 ]?[0-9]{0,2}(\.[0-9]{0,2})?[dfs]|[%s]) ?){1,2}", fullmatch=True)
seeded = settings(derandomize=True, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck))


def outcome(function):
    try:
        return function()
    except Exception as error:
        return type(error)


@seeded
@given(st.lists(NUMBERS, max_size=20))
def test_a_number_is_written_as_str_writes_it(numbers):
    template = tympan.Environment().from_string("<? for n in numbers ?><? n ?>,<? /for ?>", "ptl")
    assert template.render(numbers=numbers) == "".join(f"{number}," for number in numbers)


@seeded
@given(FORMATS, st.lists(st.one_of(NUMBERS, st.tuples(NUMBERS, st.one_of(NUMBERS, st.text(max_size=3)))), max_size=8))
def test_a_constant_format_gives_what_python_gives(pattern, values):
    template = tympan.Environment().from_string(f"<? {pattern!r} % value ?>", "ptl")
    for value in values:
        assert outcome(lambda v=value: template.render(value=v)) == outcome(lambda v=value: pattern % v)
