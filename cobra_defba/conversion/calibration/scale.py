"""The one factor on all kcats that gives a growth rate."""

from __future__ import annotations

import math

from ...errors import InfeasibleError, InputError
from ...methods.rba import rba
from ...model import DefbaModel
from ...solution import BalancedGrowth
from ..growth_limits import metabolic_reactions
from .kcats import TOLERANCE, Kcats, check_reachable

_FURTHEST = 1e7
_LONGEST_STRIDE = 30.0
_MOST_TRIALS = 100


def growth_if_any(model: DefbaModel) -> BalancedGrowth | None:
    """Return balanced growth; None if the cell cannot persist."""
    try:
        return rba(model)
    except InfeasibleError:
        return None


def scale_to(kcats: Kcats, target: float, now: BalancedGrowth | None = None) -> BalancedGrowth:
    """Set the common factor, and return the growth that it gives. ``now`` is the present growth."""
    growth = now or growth_if_any(kcats.model)
    low, high, is_reachable = 0.0, math.inf, False
    for _ in range(_MOST_TRIALS):
        factor, rate = kcats.common, growth.growth_rate if growth else 0.0
        if growth and abs(rate / target - 1) <= TOLERANCE / 2:
            return growth
        if not 1 / _FURTHEST < factor < _FURTHEST:
            raise InputError(
                f"No factor on the kcats gives a growth rate of {target:g}: at {factor:.3g} it is "
                f"{rate:.4g}. Enzymes do not limit this model's growth, so change its bounds "
                "instead."
            )
        low, high = (factor, high) if rate < target else (low, factor)
        if high < low * (1 + 1e-9):
            break
        guess = factor * _stride(kcats, growth, target)
        if high == math.inf and guess >= factor * _LONGEST_STRIDE and not is_reachable:
            check_reachable(kcats.model, target)
            is_reachable = True
        kcats.set(guess if low < guess < high else math.sqrt(low * high))
        growth = growth_if_any(kcats.model)
    raise InputError(
        f"No factor on the kcats gives a growth rate of {target:g}, as the rate jumps past it. "
        "Check the model for bounds that force a flux."
    )


def _stride(kcats: Kcats, growth: BalancedGrowth | None, target: float) -> float:
    """Return the step of Newton's method, as a factor on the kcats.

    The time that a cell takes to make its own enzymes, 1/rate, is nearly linear in 1/factor.
    """
    if growth is None or growth.growth_rate == 0:
        return _LONGEST_STRIDE
    slope = float(growth.kcat_sensitivity[metabolic_reactions(kcats.model)].sum())
    inverse = 1 + (growth.growth_rate / target - 1) / max(slope, 1e-12)
    return _LONGEST_STRIDE if inverse <= 1 / _LONGEST_STRIDE else 1 / min(inverse, _LONGEST_STRIDE)
