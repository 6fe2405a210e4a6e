import numpy as np
import pytest
from scipy import stats
from small_models import producer

import cobra_defba as cd

RANGES = {"all": (0.1, 10)}


@pytest.mark.parametrize(
    ("distribution", "law"),
    [("log-uniform", stats.loguniform(0.1, 10)), ("uniform", stats.uniform(0.1, 9.9))],
)
def test_factors_are_independent_and_follow_their_law(distribution, law):
    drawn = cd.sample_factors(producer(), 2000, ranges=RANGES, distribution=distribution)
    assert list(drawn) == ["grow", "secrete"]
    assert all(stats.kstest(drawn[name], law.cdf).pvalue > 0.01 for name in drawn)
    assert abs(drawn.corr().iloc[0, 1]) < 0.07


def test_corners_take_only_the_ends():
    drawn = cd.sample_factors(producer(), 50, ranges=RANGES, distribution="corners")
    assert np.unique(drawn).tolist() == [0.1, 10]
    assert len(drawn.drop_duplicates()) == 4


def test_a_larger_sample_begins_with_the_smaller_one(enzymatic_growth):
    small = cd.sample_factors(enzymatic_growth, 3, seed=4)
    assert cd.sample_factors(enzymatic_growth, 9, seed=4).head(3).equals(small)
    assert not cd.sample_factors(enzymatic_growth, 3, seed=5).equals(small)


@pytest.mark.parametrize(
    ("samples", "ranges", "message"),
    [
        (5, None, "Nothing in 'self_maker' is uncertain"),
        (0, RANGES, "at least 1"),
        (10**9, RANGES, "over the limit"),
        (5, {"supply:N": (0, 1)}, "no logarithm"),
        (5, {"grow": (2, 1)}, "reversed"),
    ],
)
def test_bad_input_is_named(samples, ranges, message):
    with pytest.raises(cd.InputError, match=message):
        cd.sample_factors(producer(), samples, ranges=ranges)
