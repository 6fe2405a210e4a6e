"""Raising the kcats that are too low for the measured level of their enzyme."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from ..physiology import Physiology
from .budget import Budget
from .conditions import Condition
from .kcats import Kcats

# An enzyme then works at this share of its cap, so that the budget of protein limits growth.
_FILL = 0.98


def fit_under_caps(kcats: Kcats, free: Physiology) -> None:
    """Keep the rates that the cell has without caps, and let each enzyme do its part within one."""
    rates = (-free.uptake).to_dict() | free.products.to_dict()
    condition = Condition("with protein_caps", free.growth_rate, rates)
    budget = Budget(kcats.model, condition)
    state = budget.cheapest(budget.costs, condition.values, condition.values)
    spent = (budget.costs * budget.least_overload(state))[: len(budget.kcats)]
    changeable = np.array([kcat in kcats.old for kcat in budget.kcats])
    loads = np.bincount(budget.enzymes[changeable], spent[changeable], len(budget.caps))
    caps, room = _FILL * budget.caps, 1 - spent[~changeable].sum()

    def spare(common: float) -> float:
        return room - np.minimum(loads / common, caps).sum()

    # What the raised kcats save goes to the other enzymes, unless the caps leave it unused.
    common = optimize.brentq(spare, 0.5, 2) if spare(0.5) < 0 < spare(2) else 1.0
    over = np.divide(loads / common, caps, np.zeros(len(caps)), where=caps > 0)
    raised = {
        kcat: kcats.own.get(kcat, 1.0) * over[enzyme]
        for kcat, enzyme, share in zip(budget.kcats, budget.enzymes, spent, strict=True)
        if kcat in kcats.old and share > 0 and over[enzyme] > 1
    }
    kcats.set(kcats.common * common, raised)
