"""A sample of what `scripts/fuzz SECONDS render` tries."""

import collections
from random import Random

import pytest
from hostile_renders import check


@pytest.mark.once
def test_plans_change_nothing_over_hostile_data():
    endings = collections.Counter(error for seed in range(30) for error in check(Random(seed).randbytes(8)))
    assert endings[None] > endings.total() / 3
    assert endings["TemplateSyntaxError"] < endings.total() / 5
    assert len(endings) > 4
