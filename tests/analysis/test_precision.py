"""The analyses that rest on the optimum itself."""

import sys

import pytest
from small_models import self_maker

import cobra_defba as cd

pytestmark = pytest.mark.parametrize("analysis", [cd.sensitivity, cd.variability])
RUN = {"end_time": 1, "step": 0.5}


def test_a_quick_run_is_refused(analysis):
    with pytest.raises(cd.InputError, match=f"{analysis.__name__} needs a proven optimum"):
        analysis(self_maker(), quick=True, **RUN)


def test_the_gap_is_narrow_unless_one_is_given(analysis, monkeypatch):
    gaps = []

    def build_problem(model, **options):
        gaps.append(options["gap"])
        return cd.build_problem(model, **options)

    monkeypatch.setattr(sys.modules[analysis.__module__], "build_problem", build_problem)
    for options in ({}, {"gap": None, "quick": False}, {"gap": 0.01}, {"gap": 0}):
        analysis(self_maker(), **RUN, **options)
    assert gaps == [1e-6, 1e-6, 0.01, 0]
