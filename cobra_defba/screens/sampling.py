"""Seeded draws of factors on uncertain values."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError, LimitError
from ..formulation.network import freeze
from ..formulation.uncertainty import ranges_of
from ..model import DefbaModel

DISTRIBUTIONS = ("log-uniform", "uniform", "corners")
_MOST_FACTORS = 50_000_000


def sample_factors(
    model: DefbaModel,
    samples: int,
    *,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    distribution: str = "log-uniform",
    seed: int = 0,
) -> pd.DataFrame:
    """Draw independent factors within the ranges of the uncertain values.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    samples : int
        The number of draws. With the same seed, a larger sample begins with the smaller one.
    ranges : mapping, optional
        (low, high) factors by name, as for ``rdefba``; by default ``model.uncertainty``.
    distribution : {"log-uniform", "uniform", "corners"}
        "corners" takes either end of each range with equal chance.
    seed : int
        Seed of the draws.

    Returns
    -------
    pandas.DataFrame
        A row for each draw and a column for each value, as ``check_kcats`` takes it.
    """
    _checks.choice(distribution, DISTRIBUTIONS, "distribution")
    count = _checks.count(samples, "samples")
    limits = ranges_of(freeze(model), ranges)
    if not limits:
        raise InputError(
            f"Nothing in {model.id!r} is uncertain. Give ranges of factors, such as "
            "ranges={'all': (0.5, 2)}."
        )
    if count * len(limits) > _MOST_FACTORS:
        raise LimitError(
            f"{count:,} samples of {len(limits):,} values are over the limit of "
            f"{_MOST_FACTORS:,} factors. Draw fewer."
        )
    names = pd.Index([parameter.name for parameter in limits])
    low, high = np.array(list(limits.values())).T
    place = np.random.default_rng(_checks.count(seed, "seed", least=0)).random((count, len(names)))
    if distribution == "corners":
        factors = np.where(place < 0.5, low, high)
    elif distribution == "uniform":
        factors = low + place * (high - low)
    elif low.all():
        factors = low * (high / low) ** place
    else:
        raise InputError(
            f"The range of {_checks.listing(names[low == 0])} starts at 0, which has no "
            "logarithm. Use distribution='uniform'."
        )
    return pd.DataFrame(factors, pd.RangeIndex(count, name="sample"), names)
