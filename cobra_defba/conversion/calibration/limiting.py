"""Raising the most limiting kcats, one after another."""

from __future__ import annotations

import pandas as pd
from scipy import optimize

from ... import _checks
from ...errors import InputError, LimitError
from ...methods.rba import rba
from ...solution import BalancedGrowth
from ..growth_limits import metabolic_reactions
from .kcats import CHANGE_COLUMNS, TOLERANCE, Kcat, Kcats, check_reachable


def raise_limiting(
    kcats: Kcats, growth: BalancedGrowth | None, target: float, factor: float, max_changes: int
) -> tuple[BalancedGrowth, pd.DataFrame]:
    """Go from the model's present growth to the target, and return the changes in order."""
    model, changes = kcats.model, list[tuple]()
    if growth is None or growth.growth_rate == 0:
        state = "does not grow at all" if growth else "cannot even pay for its maintenance"
        raise InputError(
            f"{model.id!r} {state}, so no kcat is the most limiting. Check the medium, the kcats "
            "and their unit."
        )
    if growth.growth_rate > target * (1 + TOLERANCE):
        _checks.warn(
            f"The model grows at {growth.growth_rate:.4g} already, and this method only raises "
            f'kcats. To slow it to {target:g}, use method="scale".'
        )
    elif growth.growth_rate < target * (1 - TOLERANCE):
        check_reachable(model, target)
    while growth.growth_rate < target * (1 - TOLERANCE):
        if len(changes) == max_changes:
            raise LimitError(
                f"{max_changes} changes bring the growth rate to {growth.growth_rate:.4g}, short "
                f"of {target:g}. Raise max_changes or factor."
            )
        limiting = growth.kcat_sensitivity[metabolic_reactions(model)].idxmax()
        kcat = limiting, "forward" if growth.fluxes[limiting] >= 0 else "backward"
        old = kcats[kcat]
        growth = _raise_kcat(kcats, kcat, factor, target)
        changes.append(kcats.row(kcat, old, growth.growth_rate))
    return growth, pd.DataFrame(changes, columns=CHANGE_COLUMNS)


def _raise_kcat(kcats: Kcats, kcat: Kcat, factor: float, target: float) -> BalancedGrowth:
    """Multiply a kcat by the factor, or by less if that reaches the target."""
    old = kcats.own.get(kcat, 1.0)

    def growth_at(cost: float) -> BalancedGrowth:
        kcats.set(own={kcat: old / cost})
        return rba(kcats.model)

    growth = growth_at(1 / factor)
    if growth.growth_rate <= target * (1 + TOLERANCE):
        return growth
    # The growth rate is nearly linear in the enzyme's cost, 1/kcat, so the search is short.
    cost = optimize.brentq(
        lambda cost: growth_at(cost).growth_rate - target, 1 / factor, 1, rtol=TOLERANCE / 10
    )
    return growth_at(cost)
