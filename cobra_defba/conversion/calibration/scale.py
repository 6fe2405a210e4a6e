"""The one factor on all kcats that gives a growth rate."""

from __future__ import annotations

from functools import cache

from scipy import optimize

from ...errors import InfeasibleError, InputError
from ...methods.rba import rba
from ...model import DefbaModel
from ...solution import BalancedGrowth
from .kcats import TOLERANCE, Kcats, check_reachable

_FURTHEST = 1e7
_LONGEST_STRIDE = 30.0


def growth_if_any(model: DefbaModel) -> BalancedGrowth | None:
    """Return balanced growth; None if the cell cannot persist."""
    try:
        return rba(model)
    except InfeasibleError:
        return None


def scale_to(kcats: Kcats, target: float) -> BalancedGrowth:
    """Set the common factor, and return the growth that it gives."""

    @cache
    def growth_at(factor: float) -> BalancedGrowth | None:
        kcats.set(factor)
        return growth_if_any(kcats.model)

    def miss(factor: float) -> float:
        growth = growth_at(factor)
        error = (growth.growth_rate if growth else 0.0) / target - 1
        return error if abs(error) > TOLERANCE / 2 else 0.0

    near = far = kcats.common
    # Growth rises about as the kcats do, or less, so a longer stride should pass the target.
    stride, is_reachable = max(1 + miss(near), 1e-9) ** -1.3, miss(near) > 0
    while miss(near) * miss(far) > 0:
        if near != far and not is_reachable:
            check_reachable(kcats.model, target)
            is_reachable = True
        if not 1 / _FURTHEST < far < _FURTHEST:
            raise InputError(
                f"No factor on the kcats gives a growth rate of {target:g}: at {far:.3g} it is "
                f"{target * (1 + miss(far)):.4g}. Enzymes do not limit this model's growth, so "
                "change its bounds instead."
            )
        stride = min(max(stride, 1 / _LONGEST_STRIDE), _LONGEST_STRIDE)
        near, far, stride = far, far * stride, stride**3
    factor = optimize.brentq(miss, near, far, xtol=1e-20, rtol=1e-9) if miss(far) else far
    growth = growth_at(factor)
    if growth is None or miss(factor):
        raise InputError(
            f"No factor on the kcats gives a growth rate of {target:g}, as the rate jumps past "
            "it. Check the model for bounds that force a flux."
        )
    kcats.set(factor)
    return growth
