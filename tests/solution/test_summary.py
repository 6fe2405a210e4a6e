import math
from dataclasses import replace

import pytest
from small_models import self_maker

import cobra_defba as cd


@pytest.mark.parametrize(
    ("method", "options", "gap", "shown"),
    [
        (cd.defba, {}, 0.0, "0"),
        (cd.defba, {}, 3e-5, "at most 3.0e-05 of the objective"),
        (cd.defba, {}, math.inf, "not known"),
        (cd.defba, {"quick": True}, 0.0025, "an estimated loss of 0.25% of the objective"),
        (cd.sdefba, {"horizon": 1}, 3e-5, "at most 3.0e-05 of a window's objective"),
    ],
)
def test_the_summary_tells_a_proven_gap_from_an_estimate(method, options, gap, shown):
    facts = replace(method(self_maker(), end_time=1, step=0.5, **options), gap=gap).summary()
    assert facts["gap"] == shown
