"""The least changes of kcats that make the measured rates the cell's best choice.

This is an inverse LP, solved by cutting planes. A state that matches the measurements must fit
the budget, and each rival that the cell prefers must not. Both are linear in 1/kcat.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ...formulation.program import Floats
from ...model import traits_of
from .budget import Budget
from .conditions import Condition, culture
from .kcats import Kcat, Kcats

_ROUNDS = 60
# Rounds without a better fit, after which the search ends.
_PATIENCE = 15
# The share of the leeway that is aimed for, so that what is reached lies well inside it.
_AIM = 0.8
# The share of the budget by which another way must be dearer, for each leeway that it is off.
_MARGIN = 0.001
# A group that takes no more of the budget than this is left alone.
_NEGLIGIBLE = 5e-4
_FURTHEST = 100.0
# Budgets that a match pays for its food. Else it may be a blend of wasteful states, none of which
# fits, and the cell takes no blend.
_THRIFT = 3.0
# For a budget by which a demand is missed, against 1 for a change of about e times. Each has a
# search: the first gives up what is hard to reach, and the last changes much to reach it.
_PRICES_OF_A_MISS = (20.0, 150.0, 1000.0)
# What a unit more and a unit less of 1/kcat count. Near their logarithms, up to a factor of 4.
_SLOWER, _FASTER = 0.6, 1.6
# Short of a full fit, a change must gain this much, in squared leeways.
_WORTH = 0.5


class _Culture:
    """One condition, with its costs gathered by the kcats that may change."""

    def __init__(
        self, kcats: Kcats, groups: dict[Kcat, int], condition: Condition, leeway: Floats
    ) -> None:
        with culture(kcats.model, condition):
            self.budget = Budget(kcats.model, condition)
        self.condition, self.leeway, count = condition, leeway.copy(), max(groups.values()) + 1
        # The last group is what no change touches: the ribosome.
        self._groups = np.full(len(self.budget.costs), count)
        self._groups[: len(self.budget.kcats)] = [groups.get(k, count) for k in self.budget.kcats]
        self._count = count + 1
        self._price_of_food = np.zeros(len(self.budget.costs))
        if (food := condition.food) is not None:
            uptake = self.budget.readout[list(condition.rates).index(food)]
            self._price_of_food = _THRIFT * uptake / condition.rates[food]
        # Products that were not measured may go, but must not grow to make up for the others.
        self.values, first = condition.values, self.budget.fastest(self.budget.costs)
        self.values[-2] = 0.0 if first is None else self.budget.readout[-2] @ first / 2
        self.leeway[-2] += self.values[-2] / _AIM

    def forget_rivals(self) -> None:
        # States that must not fit the budget, and those that must be dearer than the match.
        self._too_fast, self._other_ways = list[Floats](), list[Floats]()

    def costs(self, weights: Floats) -> Floats:
        return self.budget.costs * np.append(weights, 1.0)[self._groups]

    def spending(self, state: Floats, budgets: float) -> Floats:
        """Return what a state spends on each group at the first kcats, less so many budgets."""
        spent = np.bincount(self._groups, self.budget.costs * state, self._count)
        return np.append(spent[:-1], spent[-1] - budgets)

    def misses(self, state: Floats | None) -> Floats:
        """Return how far each value is from its measurement, in leeways."""
        values = 0.0 if state is None else self.budget.readout @ state
        return abs(values - self.values) / self.leeway

    def demands(self, weights: Floats, best: Floats | None) -> list[Floats]:
        """Learn from the cell's best state, and return what the kcats must then meet.

        Each demand is a spending by group that must not be positive. Its last entry is what
        does not depend on the kcats.
        """
        costs, values, aim = self.costs(weights), self.values, _AIM * self.leeway
        match = self.budget.cheapest(costs + self._price_of_food, values - aim, values + aim)
        if best is not None and self.misses(best).max() > 1:
            self._add_rivals(costs, match, best)
        demands = [self.spending(match, budgets=1.0)]
        demands += [-self.spending(state, budgets=1.0) for state in self._too_fast]
        for state in self._other_ways:
            distance = abs(self.budget.readout @ (state - match) / self.leeway).max()
            demands.append(self.spending(match - state, budgets=-_MARGIN * min(distance, 5)))
        return demands

    def _add_rivals(self, costs: Floats, match: Floats, best: Floats) -> None:
        near, far = self.budget.readout @ match, self.budget.readout @ best
        # Where the model cannot come within the leeway, the match is as near as it gets.
        reach = np.maximum(_AIM, self.misses(match) + 1 - _AIM)
        edge = self.values + np.sign(far - near) * reach * self.leeway
        beyond = self.misses(best) > np.maximum(reach, 1)

        def cheapest_at(rate: float) -> Floats:
            low = np.append(np.full(len(near) - 1, -np.inf), rate)
            return self.budget.cheapest(costs, low, np.full(len(near), np.inf))

        if self.condition.is_chemostat:
            # On the way from the match to the cell's choice, the budget must end in the leeway.
            if far[-1] > near[-1] and beyond.any():
                share = ((edge - near)[beyond] / (far - near)[beyond]).min()
                self._too_fast.append(match + share * (best - match))
            return
        if far[-1] > near[-1] and beyond[-1]:
            self._too_fast.append(cheapest_at(edge[-1]))
        if (self.misses(rival := cheapest_at(near[-1])) > np.maximum(reach, 1)).any():
            self._other_ways.append(rival)


class _Trial(NamedTuple):
    """Factors on 1/kcat: one on all, and one for each group. ``misfit`` is in squared leeways."""

    misfit: float
    common: float
    own: Floats

    @property
    def score(self) -> tuple[bool, float]:
        """Lower is better. Any full fit beats all others."""
        return self.misfit > 0, self.misfit + _WORTH * np.count_nonzero(self.own != 1)


def fit_rates(
    kcats: Kcats,
    conditions: Sequence[Condition],
    leeways: Sequence[Floats],
    factor: float,
    max_changes: int,
) -> None:
    """Set the common factor, and others of at most ``factor`` on at most so many reactions."""
    names = {
        (key, direction): (traits_of(kcats.model.reactions.get_by_id(key)).origin or key, direction)
        for key, direction in kcats.old
    }
    # Isozymes change together, or the cell would just take the next one.
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names.values()))}
    groups = {kcat: numbers[name] for kcat, name in names.items()}
    cultures = [_Culture(kcats, groups, *pair) for pair in zip(conditions, leeways, strict=True)]
    best = _Trial(np.inf, 1.0, np.ones(len(numbers)))
    for price in _PRICES_OF_A_MISS:
        trial = _pruned(cultures, _search(cultures, len(numbers), price, factor, max_changes))
        if trial.score > best.score:
            break
        if (best := trial).misfit == 0:
            break
    own = {kcat: 1 / best.own[n] for kcat, n in groups.items() if best.own[n] != 1}
    kcats.set(kcats.common / best.common, own)


def _tried(
    cultures: Sequence[_Culture], common: float, own: Floats
) -> tuple[_Trial, list[Floats | None]]:
    states = [each.budget.fastest(each.costs(common * own)) for each in cultures]
    misses = np.concatenate([each.misses(s) for each, s in zip(cultures, states, strict=True)])
    return _Trial(float((np.maximum(misses - 1, 0) * (1 + misses)).sum()), common, own), states


def _search(
    cultures: Sequence[_Culture], count: int, price: float, factor: float, max_changes: int
) -> _Trial:
    for each in cultures:
        each.forget_rivals()
    best, states = _tried(cultures, 1.0, np.ones(count))
    trial, waited = best, 0
    for _ in range(_ROUNDS):
        if trial.misfit == 0 or waited > _PATIENCE:
            break
        weights, pairs = trial.common * trial.own, zip(cultures, states, strict=True)
        demands = [row for each, state in pairs for row in each.demands(weights, state)]
        trial, states = _tried(cultures, *_least_change(np.array(demands), price, factor))
        waited += 1
        if trial.score < best.score and np.count_nonzero(trial.own != 1) <= max_changes:
            best, waited = trial, 0
        if np.allclose(trial.common * trial.own, weights, rtol=1e-6):
            break
    return best


def _least_change(demands: Floats, price: float, factor: float) -> tuple[float, Floats]:
    """Return the factors on 1/kcat, common and own, that meet the demands best."""
    used = np.flatnonzero(abs(demands[:, :-1]).max(axis=0) > _NEGLIGIBLE)
    part, count = sparse.csr_array(demands[:, used]), len(used)
    # The variables: 1/common, what each group has more and less, and the misses.
    matrix = sparse.hstack([demands[:, -1:], part, -part, -sparse.eye_array(len(demands))])
    sizes = [1, count, count, len(demands)]
    prices = np.repeat([0.0, _SLOWER, _FASTER, price], sizes)
    bounds = [(1 / _FURTHEST, _FURTHEST), (0, factor - 1), (0, 1 - 1 / factor), (0, np.inf)]
    limits = -demands[:, :-1].sum(axis=1)
    values = optimize.linprog(prices, matrix, limits, bounds=np.repeat(bounds, sizes, axis=0)).x
    own = np.ones(demands.shape[1] - 1)
    own[used] += values[1 : count + 1] - values[count + 1 : 2 * count + 1]
    return float(1 / values[0]), np.where(abs(own - 1) > 1e-6, own, 1.0)


def _pruned(cultures: Sequence[_Culture], best: _Trial) -> _Trial:
    """Take back each change that the fit can do without, the smallest first."""
    changed = np.flatnonzero(best.own != 1)
    for group in changed[np.argsort(abs(np.log(best.own[changed])))]:
        own = np.where(np.arange(len(best.own)) == group, 1.0, best.own)
        trial = _tried(cultures, best.common, own)[0]
        if trial.score < best.score:
            best = trial
    return best
