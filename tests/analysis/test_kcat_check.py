import itertools

import numpy as np
import pandas as pd
import pytest
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd


@pytest.mark.parametrize("scheme", ["midpoint", "euler", "radau2", "radau3"])
def test_a_saturated_enzyme_is_overloaded_by_the_inverse_of_the_factor(scheme):
    solution = cd.defba(
        self_maker(), end_time=2, step=0.5, scheme=scheme, objective="final_biomass"
    )
    assert cd.check_kcats(solution, {"all": 1.0}).empty
    assert cd.check_kcats(solution, {"grow": 2}).empty
    rows = cd.check_kcats(solution, {"grow": 0.8}, by_step=True)
    assert rows["time"].tolist() == [0, 0.5, 1, 1.5]
    np.testing.assert_allclose(rows["saturation"], 1.25)


def test_the_worst_step_and_the_span_are_named():
    model = self_maker()
    events = [
        cd.BoundChange("grow", bounds=(0, 0), end=1),
        cd.BoundChange("grow", bounds=(0, 0), start=2),
    ]
    solution = cd.defba(model, end_time=3, step=0.5, events=events)
    (row,) = cd.check_kcats(solution, {"E": 0.5}).to_dict("records")
    present = (1 + midpoint_factor(0.5, 0.5)) / 2
    assert row == pytest.approx(
        {"scenario": 0, "enzyme": "E", "time": 1, "needed": 2 * present, "present": present}
        | {"saturation": 2, "first_time": 1, "last_time": 2, "duration": 1}
    )
    assert cd.check_kcats(solution, {"E": 0.5}, tolerance=1.1).empty


def test_a_model_gives_its_own_kcats_even_zero(tmp_path):
    cd.defba(self_maker(), end_time=1, step=0.5).save(tmp_path / "run.zip")
    solution, slower = cd.load_solution(tmp_path / "run.zip"), self_maker(kcat=0.2)
    assert cd.check_kcats(solution, slower)["saturation"].tolist() == pytest.approx([2.5])
    slower.set_kcat("grow", forward=0)
    assert cd.check_kcats(solution, slower)["saturation"].tolist() == [np.inf]


@pytest.mark.slow
def test_robust_steps_fit_every_corner_and_nominal_ones_do_not(core_carbon):
    ranges = dict(core_carbon.uncertainty)
    corners = pd.DataFrame(itertools.product(*ranges.values()), columns=list(ranges))
    run = {"end_time": 2, "step": 1, "horizon": 20}
    assert cd.check_kcats(cd.rdefba(core_carbon, **run), corners).empty
    broken = cd.check_kcats(cd.sdefba(core_carbon, **run), corners)
    assert broken["scenario"].tolist() == corners.index[corners["v_T"] < 1].tolist()
    assert set(broken["enzyme"]) == {"E_T"}
    np.testing.assert_allclose(broken["saturation"], 1 / 0.7, rtol=1e-6)


def test_all_stands_for_the_kcats_without_a_name():
    solution = cd.defba(producer(), end_time=1, step=0.5)
    scenarios = [{"all": 0.5, "grow": 1}, {"all": 0.5, "kcat:secrete": 1}]
    assert cd.check_kcats(solution, scenarios)["scenario"].tolist() == [1]


@pytest.mark.parametrize(
    ("kcats", "message"),
    [
        ({"grwo": 0.5}, "Did you mean 'grow'"),
        ({"grow": 0}, "is zero"),
        ({"grow": np.nan}, "is NaN"),
        ({"grow": (0.5, 2)}, "must be a number"),
        ({"grow": 0.5, "E": 0.5}, "name the same value"),
        ({"feed:N": 0.5}, "is no kcat"),
        ([], "at least"),
        (self_maker(), "lacks the solution's reactions secrete"),
    ],
)
def test_bad_input_is_named(kcats, message):
    with pytest.raises(cd.InputError, match=message):
        cd.check_kcats(cd.defba(producer(), end_time=1, step=1), kcats)
