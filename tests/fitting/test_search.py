"""The search and the intervals on formulas, which allow hundreds of trials."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cobra_defba as cd
from cobra_defba.fitting.intervals import intervals
from cobra_defba.fitting.landscape import Landscape
from cobra_defba.fitting.misfit import Misfit
from cobra_defba.fitting.search import search
from cobra_defba.fitting.space import Space

TIMES = np.linspace(0.25, 3, 12)


def measured(values, sd=np.nan, variables="y"):
    times = np.resize(TIMES, len(values))
    return cd.Measurements(
        pd.DataFrame({"variable": variables, "time": times, "value": values, "sd": sd})
    )


def fitted(formula, data, ranges, seed=0):
    """Return the values, and the low and high ends of their intervals."""
    count, misfit = len(ranges), Misfit([data])
    ends = np.transpose(ranges).astype(float)
    space = Space(list("abc"[:count]), *ends, np.ones(count), np.zeros(count))

    def evaluate(points):
        return [misfit.residuals(formula(*space.values(point))) for point in points]

    land = Landscape(space, misfit, evaluate)
    point = search(land, 1, seed).point
    found = intervals(land, point)
    return space.values(point), space.values(found.low), space.values(found.high)


def growth(rate, start):
    biomass = start * np.exp(rate * TIMES)
    return np.concatenate([biomass, 40 - 2 * (biomass - start)])


@pytest.mark.parametrize(("scatter", "stated"), [(0.01, 0.1), (0.3, 0.1)])
def test_with_stated_noise_the_interval_of_a_mean_is_the_textbook_one(scatter, stated):
    values = 10 + scatter * (-1.0) ** np.arange(12)
    value, low, high = fitted(lambda a: np.full(12, a), measured(values, stated), [(1, 100)])
    error = max(stated / np.sqrt(12), stats.sem(values))
    assert value == pytest.approx(10, rel=1e-3)
    assert (high - low) / 2 == pytest.approx(1.96 * error, rel=0.01)


def test_with_unknown_noise_the_interval_of_a_mean_is_students():
    values = np.random.default_rng(0).normal(10, 0.1, 6)
    _, low, high = fitted(lambda a: np.full(6, a), measured(values), [(1, 100)])
    assert (high - low) / 2 == pytest.approx(stats.t.ppf(0.975, 5) * stats.sem(values), rel=0.01)


def test_a_variable_counts_alike_however_often_it_is_measured():
    values = np.array([1.0, 3.0] * 30 + [3.0, 5.0] * 2)
    data = measured(values, variables=["probe"] * 60 + ["sample"] * 4)
    assert fitted(lambda a: np.full(64, a), data, [(1, 10)])[0] == pytest.approx(3, rel=1e-3)


def test_replicates_that_agree_get_no_infinite_weight():
    data = measured([1.0, 2.0, 3.0], sd=[0, 0.5, np.nan])
    assert fitted(lambda a: np.full(3, a), data, [(0.1, 10)])[0] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_crosses_plateaus_ripples_and_failures(seed):
    def formula(rate, start, limit):
        if rate * start > 8:
            return np.full(24, np.nan)
        ripple = 1 + 0.003 * np.sin(300 * np.log(rate))
        return np.concatenate([start * np.exp(rate * TIMES), min(limit, 0.02) * TIMES]) * ripple

    data = measured(formula(0.8, 0.1, 0.015), variables=["x"] * 12 + ["y"] * 12)
    values, _, _ = fitted(formula, data, [(0.05, 4), (0.001, 100), (0.012, 1000)], seed)
    assert values == pytest.approx([0.8, 0.1, 0.015], rel=0.03)


def test_an_interval_goes_on_over_a_plateau_that_the_data_allow():
    values = 0.95 + 0.3 * (-1.0) ** np.arange(12)
    value, low, high = fitted(lambda a: np.full(12, min(a, 1)), measured(values), [(0.1, 50)])
    assert (value, high) == (pytest.approx(0.95, rel=0.01), 50)
    assert 0.7 < low < 0.8


def test_a_jump_beside_the_fit_does_not_narrow_its_interval():
    values = np.random.default_rng(0).normal(10, 0.5, 12)
    edge = 0.99 * values.mean()
    _, _, high = fitted(lambda a: np.full(12, a * (a > edge)), measured(values), [(1, 100)])
    assert high == pytest.approx(values.mean() + 2.2 * stats.sem(values), rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("noise", ["even", "proportional", "stated"])
def test_intervals_hold_the_truth_in_95_percent_of_trials(noise):
    truth, rng, held = np.array([0.8, 0.5]), np.random.default_rng(1), []
    sd = np.repeat([0.05, 0.6], 12) if noise == "even" else 0.03 * growth(*truth)
    for _ in range(150):
        values = rng.normal(growth(*truth), sd)
        data = measured(values, sd if noise == "stated" else np.nan, ["x"] * 12 + ["n"] * 12)
        _, low, high = fitted(growth, data, [(0.1, 2), (0.1, 10)])
        held.append((low < truth) & (truth < high))
    assert 0.91 <= np.mean(held) <= 0.985
