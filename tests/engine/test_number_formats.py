"""Native code writes numbers and applies formats itself, and must agree with CPython."""

import html

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tympan

NUMBERS = st.one_of(st.floats(), st.integers(), st.floats(-1e4, 1e4), st.integers(-(2**64), 2**64), st.booleans())
FORMATS = st.from_regex(r"(é?%([-0 ]?[0-9]{0,2}(\.[0-9]{0,2})?[dfs]|[%s]) ?){1,2}", fullmatch=True)
SPECS = st.from_regex(r"([ 0*&]?[<>^=])?[-+ ]?0?[0-9]{0,2}[,_]?(\.[0-9]{1,2})?[sdf%]?", fullmatch=True)
TIES = st.builds(lambda count, power: count / 2**power, st.integers(-(10**7), 10**7), st.integers(0, 6))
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


@seeded
@given(SPECS, st.lists(st.one_of(NUMBERS, TIES, st.text("aé<€", max_size=4)), max_size=8))
def test_a_format_specification_gives_what_python_gives(spec, values):
    environment = tympan.Environment(autoescape=True)
    for code in (f"f'{{value:{spec}}}'", f"'{{:{spec}}}'.format(value)"):
        template = environment.from_string(f"<? {code} ?>", "ptl")
        for value in values:
            expected = outcome(lambda v=value: html.escape(format(v, spec)))
            assert outcome(lambda v=value, t=template: t.render(value=v)) == expected


def test_every_short_integer_is_written_as_str_writes_it():
    template = tympan.Environment().from_string("<? for n in numbers ?><? n ?> <? /for ?>", "ptl")
    assert template.render(numbers=range(-10, 10_010)).split() == [str(n) for n in range(-10, 10_010)]
