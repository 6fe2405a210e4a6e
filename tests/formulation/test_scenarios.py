"""Which corners stand for an uncertainty box."""

import numpy as np
import pytest
from pytest import approx

from cobra_defba.formulation.parameters import Parameter
from cobra_defba.formulation.scenarios import corners, including


def box(count):
    """Kcats, and last a maintenance, of which more is worse."""
    kcats = [Parameter(f"r{i}", "kcat", (i,)) for i in range(count - 1)]
    return dict.fromkeys([*kcats, Parameter("m", "maintenance", (0,), more_hurts=True)], (1, 3))


def signs(scenarios):
    return np.array([list(factors.values()) for factors in scenarios.factors]) - 2


def test_corners_are_in_the_order_of_their_weights():
    scenarios = corners(box(2), [1, 0, 0, 3], 4, 0)
    assert signs(scenarios).tolist() == [[-1, -1], [-1, 1], [1, -1], [1, 1]]
    assert scenarios.weights.tolist() == [0.25, 0, 0, 0.75]


def test_a_range_of_no_width_doubles_nothing():
    ranges = dict.fromkeys(box(40), (2, 2)) | box(2)
    assert (len(scenarios := corners(ranges, None, 4, 0)), scenarios.selection) == (4, "corners")


@pytest.mark.parametrize(("values", "most"), [(5, 16), (6, 11), (2000, 16), (9, 100)])
def test_a_sample_is_balanced_and_ends_with_the_slowest_corner(values, most):
    scenarios = corners(box(values), None, most, 0)
    assert len(scenarios) == most // 2 * 2 + 1
    assert scenarios.weights @ signs(scenarios) == approx(0)
    assert signs(scenarios)[-1].tolist() == [-1] * (values - 1) + [1]
    assert scenarios.weights[-1] == 0


@pytest.mark.parametrize("seed", range(3))
def test_up_to_half_as_many_values_as_corners_are_uncorrelated(seed):
    sample = signs(corners(box(8), None, 16, seed))[:-1]
    assert sample.T @ sample == approx(16 * np.eye(8))


@pytest.mark.parametrize(("values", "most"), [(10, 16), (128, 16), (5, 12), (31, 20)])
def test_no_two_values_rise_and_fall_together_if_that_can_be_avoided(values, most):
    for seed in range(20):
        sample = signs(corners(box(values), None, most, seed))[:-1]
        assert np.abs(np.triu(sample.T @ sample, 1)).max() < most


def test_values_that_must_be_tied_still_show_in_the_sampling_error():
    scenarios = corners(box(300), None, 16, 0)
    sample = signs(scenarios)
    first, second = np.argwhere(np.triu(sample[:-1].T @ sample[:-1], 1) == 16)[0]
    # The lesser of two values has the mean 1.5 over all corners, and 2 over this sample.
    assert scenarios.sampling_error(2.0 + sample[:, [first, second]].min(axis=1)) > 0.25 / 2


def test_the_sampling_error_is_that_of_the_mean_of_opposite_pairs():
    values = np.array([1, 5, 3, 3, -99.0])
    assert corners(box(3), None, 4, 0).sampling_error(values) == approx(1 / 3)


def test_the_real_culture_meets_the_slowest_kcats_in_a_sample():
    decay = Parameter("degradation:E", "decay", (0,), more_hurts=True)
    scenarios = including(corners({decay: (1, 2)} | box(20), None, 16, 0), {})
    real = [factors for factors in scenarios.factors if factors.get(decay, 1) == 1]
    assert any([factors[p] for p in box(20)] == [1] * 19 + [3] for factors in real)
