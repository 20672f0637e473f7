"""A text of many megabytes is written straight into the string that `render` returns."""

import sys
import tracemalloc

import pytest

import tympan

pytestmark = pytest.mark.once

LONG = "a" * 1_000_000
PARTS = "<? for part in parts ?><? part ?><? /for ?>"


def assert_same(text, expected):
    # Python takes strings of different forms for different, and an ASCII one has a shorter header.
    assert (text == expected, sys.getsizeof(text)) == (True, sys.getsizeof(expected))


@pytest.mark.parametrize("place", [0, 5, 12])
@pytest.mark.parametrize("others", ["", "é", "語", "😀", "é語😀"])
def test_any_character_may_come_at_any_time(others, place):
    template = tympan.Environment().from_string(PARTS, "ptl")
    parts = [LONG] * 12
    parts[place:place] = others
    # The second render starts with the room that the first needed.
    for _ in range(2):
        assert_same(template.render(parts=parts), "".join(parts))


def test_escaped_text_widens_it_too():
    template = tympan.Environment(autoescape=True).from_string(PARTS, "ptl")
    parts = [LONG * 5, "<é", "語<", "<😀"]
    assert_same(template.render(parts=parts), "".join(parts).replace("<", "&lt;"))


def test_a_template_gives_texts_of_any_length_in_turn():
    template = tympan.Environment().from_string(PARTS, "ptl")
    for count in (6, 0, 40, 1, 5):
        assert_same(template.render(parts=[LONG] * count), LONG * count)


@pytest.mark.parametrize("taken_back", ["é", "語", "😀"])
@pytest.mark.parametrize("kept", ["", "a", LONG * 5, "é" + LONG * 5], ids=["nothing", "short", "long", "latin"])
def test_characters_that_were_taken_back_leave_no_trace(taken_back, kept):
    template = tympan.Environment().from_string("$kept#capture gone\n$dropped#end capture", "cheetah")
    assert_same(template.render(kept=kept, dropped=taken_back + LONG * 6), kept)


def test_a_method_returns_a_long_text():
    template = tympan.Environment().from_string("#def f\n$text#slurp\n#end def\n$f$f", "cheetah")
    assert_same(template.render(text="語" + LONG * 5), ("語" + LONG * 5) * 2)


def test_an_output_that_was_handed_out_cannot_change_the_result():
    kept = []
    text = (
        tympan.Environment()
        .from_string("#silent $kept.append(trans)#$text", "cheetah")
        .render(kept=kept, text=LONG * 5)
    )
    kept[0].write("!")
    assert_same(text, LONG * 5)
    assert_same(kept[0].getvalue(), LONG * 5 + "!")


def test_the_text_is_not_held_twice():
    template = tympan.Environment().from_string(PARTS, "ptl")
    tracemalloc.start()
    try:
        at_the_end = []
        parts = (
            LONG if number < 7 else at_the_end.append(tracemalloc.get_traced_memory()[0]) or "" for number in range(8)
        )
        text = template.render(parts=parts)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(text) <= at_the_end[0] <= peak < at_the_end[0] + len(LONG)
