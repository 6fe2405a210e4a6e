"""The self-maker grows as exp(t/2) and eats 2 N for each unit that it gains."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.fitting.comparison import predicted


def measured(*rows):
    padded = [(*row, 0.0, math.nan)[:4] if len(row) != 3 else (*row, math.nan) for row in rows]
    return cd.Measurements(pd.DataFrame(padded, columns=["variable", "time", "value", "sd"]))


def run(*events, model=None):
    model = model or self_maker(food=100)
    return cd.defba(model, end_time=3, step=1, scheme="radau3", events=events, progress=False)


def at(solution, variable, *times):
    return predicted(solution, measured(*((variable, time) for time in times)))


def near(*values, rel=1e-3):
    return pytest.approx(list(values), rel=rel, nan_ok=True)


@pytest.fixture(scope="module")
def batch():
    return run()


def test_growth_is_exponential_between_grid_points(batch):
    times = np.array([0, 0.5, 1, 2.25, 3])
    # A straight line would be 3% too high in the middle of a step.
    assert at(batch, "biomass", *times) == near(*np.exp(times / 2), rel=4e-3)
    assert at(batch, "E", *times) == near(*np.exp(times / 2), rel=4e-3)
    assert 102 - at(batch, "N", *times) == near(*2 * np.exp(times / 2), rel=4e-3)


def test_nothing_is_predicted_outside_the_run(batch):
    assert at(batch, "N", -0.1, -1e-12, 3.1) == near(math.nan, 100, math.nan)
    assert np.isfinite(at(batch, "N", 3 + 1e-12))


@pytest.mark.parametrize("order", [1, -1])
def test_jumps_are_not_smeared_over_the_step_before(order):
    events = [cd.Bolus("N", amount=50, time=1), cd.Sample(0.5, time=1)][::order]
    solution, left = run(*events), 102 - 2 * math.exp(0.5)
    # After the sample, the bolus goes into half the volume.
    after = left + (50 if order == 1 else 100)
    assert at(solution, "N", 0.5, 1 - 1e-5, 1) == near(102 - 2 * math.exp(0.25), left, after)
    assert at(solution, "biomass", 0.5, 1.5) == near(math.exp(0.25), math.exp(0.75), rel=4e-3)


def test_the_medium_before_a_shift_counts_the_cells_and_the_feed():
    solution = run(cd.Feed("N", rate=10), cd.MediumShift({}, time=2, wash=True))
    before = 102 + 20 - 2 * math.e
    assert at(solution, "N", 2 - 1e-5) == near(before)
    assert at(solution, "N", 2) == pytest.approx([0], abs=1e-9)


def test_a_feed_dilutes_and_comes_in_steadily():
    model = self_maker(food=100)
    model.volume = 2
    model.add_external("salt")
    solution = run(cd.Feed("salt", flow=1, concentration=10), model=model)
    assert at(solution, "salt", 0.5) == near(5 / 2.5)
    assert at(solution, "biomass", 0.5) == near(math.exp(0.25) / 2.5)


def test_the_errors_of_each_variable():
    idle = run(model=self_maker(food=10, kcat=0))
    rows = [("N", 0, 13, 1), ("N", 2.5, 6, 2), ("N", 9, 100), ("biomass", 1, 1.5), ("E", 4, 1)]
    with pytest.warns(cd.DefbaWarning, match="2 of 5 measured values lie outside the run.* 0 to 3"):
        table = cd.compare(replace(idle, units=cd.Units(amount="mmol", mass="g")), measured(*rows))
    # N stays at 10, so its errors are -3 and 4, or -3 and 2 standard deviations.
    rmse = math.sqrt(12.5)
    assert table.loc["N"].to_dict() == pytest.approx(
        {
            "points": 2, "outside": 1, "rmse": rmse, "range": 7, "relative_rmse": rmse / 7,
            "bias": 0.5, "max_error": 4, "rmse_in_sd": math.sqrt(6.5), "unit": "mM",
        }
    )  # fmt: skip
    assert table.loc["biomass", ["bias", "unit"]].tolist() == [pytest.approx(-0.5), "g/L"]
    assert table.loc["biomass", ["relative_rmse", "rmse_in_sd"]].isna().all()
    assert table.loc["E", ["points", "outside"]].tolist() == [0, 1]


def test_what_cannot_be_compared(batch):
    with pytest.raises(cd.InputError, match="P was measured, but is not in the model"):
        cd.compare(batch, measured(("P", 1)))
    with pytest.raises(cd.InputError, match="Measurements of read_measurements, not a DataFrame"):
        cd.compare(batch, pd.DataFrame())
    with pytest.raises(cd.InputError, match="Expected the Solution"):
        cd.compare(measured(("N", 1)), batch)
    minutes = replace(measured(("N", 1)), units=cd.Units(time="min"))
    with pytest.raises(cd.InputError, match="unit of time is min, but the run's is h"):
        cd.compare(replace(batch, units=cd.Units(time="h")), minutes)
