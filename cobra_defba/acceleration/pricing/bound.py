"""The Lagrangian bound on the optimum of a window."""

from __future__ import annotations

import numpy as np

from ...formulation.program import Floats, LinearProgram
from .layout import Layout

# A better course is taken to exceed no amount of the one at hand by more than this factor.
_FAR = 100.0
_ROUNDING = 1e-11
# An objective counts as at least this share of its largest term's expected size.
_LEAST_OBJECTIVE = 1e-2


class Bound:
    """What some duals prove, for their own program and for those that differ only in bounds.

    No course gains more than the duals' own objective, plus each node's profit per biomass times
    its biomass. If the aim is biomass, then the objective itself limits that.

    Parameters
    ----------
    prices : ndarray
        The duals to report. Rents that are as high as they go say nothing of an enzyme's use.
    settled : ndarray
        The duals of the fluxes' bounds, nodes by columns.
    profits : ndarray
        By node and per biomass, what any steady state earns at most.
    """

    def __init__(
        self,
        layout: Layout,
        program: LinearProgram,
        duals: Floats,
        prices: Floats,
        settled: Floats,
        profits: Floats,
    ) -> None:
        self._duals, self.prices, self._layout, self._program = duals, prices, layout, program
        weight, (at_start, at_end) = layout.network.weight, layout.shares
        gains = program.cost - duals @ program.matrix
        terms = np.abs(program.cost) + np.abs(duals) @ abs(program.matrix)
        self._gains = np.where(np.abs(gains) > _ROUNDING * terms, gains, 0.0)
        self._gains[layout.fluxes] = settled
        self._proves = bool(np.isfinite(profits).all())
        self._profits = np.where(np.isfinite(profits), profits.clip(0), 0.0)
        # By the end of each node, and then for the given point.
        self._charges = np.append(at_end * self._profits, 0.0)
        np.add.at(self._charges, layout.parents, at_start * self._profits)
        least = (program.cost[layout.amounts[:, weight > 0]] / weight[weight > 0]).min(axis=1)
        self._worth = (least + program.cost[layout.window.biomass_columns]).clip(0)

    def serves(self, program: LinearProgram) -> bool:
        """Return whether the duals prove anything for a program."""
        own, fluxes = self._program, self._layout.fluxes
        if program.matrix is not own.matrix or not np.array_equal(program.cost, own.cost):
            return False
        if (np.isinf(program.row_lower) & np.isfinite(own.row_lower)).any():
            return False
        return self._proves and not ((program.upper[fluxes] > 0) & (own.upper[fluxes] == 0)).any()

    def gap(self, program: LinearProgram, values: Floats) -> float:
        """Return how far at most the optimum lies above some values, as a share of it."""
        if not self.serves(program):
            return np.inf
        # A dual of the wrong sign, or a profit on a column with no bound, is rounding.
        activity = program.matrix @ values
        limits = np.where(self._duals > 0, program.row_upper, program.row_lower)
        limits = np.where(np.isinf(limits), np.sign(limits) * _FAR * np.abs(activity), limits)
        far = _FAR * np.maximum(np.abs(values), program.scale * program.magnitude)
        ends = np.where(self._gains > 0, program.upper, program.lower)
        ends = np.where(np.isinf(ends), np.sign(ends) * far, ends)
        bound = float(self._duals @ limits + self._gains @ ends)
        bound += self._charged(values, max(bound, 0.0))
        return max(bound - float(program.cost @ values), 0.0) / _size(program, values)

    def gaps_by_node(self, values: Floats) -> Floats:
        """Return about the gap that each node's profit alone would leave in the own program."""
        size, most = _size(self._program, values), self._most_biomass(values)
        affordable = np.divide(size, self._worth, out=most.copy(), where=self._worth > 0)
        return self._profits * np.minimum(most, affordable) / size

    def _charged(self, values: Floats, objective: float) -> float:
        """Return the most that the profits can add, over all courses of the biomass."""
        charges, worth, most = self._charges[:-1], self._worth, self._most_biomass(values)
        # A knapsack: the objective is spent on the points with the most profit for their worth.
        ratios = np.divide(charges, worth, out=np.full(len(worth), np.inf), where=worth > 0)
        order = np.argsort(-ratios)
        spent = np.diff(np.minimum(np.cumsum((worth * most)[order]), objective), prepend=0.0)
        biomass = np.divide(spent, worth[order], out=most[order], where=worth[order] > 0)
        start = values[self._layout.window.point_size - 1]
        return float(charges[order] @ biomass + self._charges[-1] * start)

    def _most_biomass(self, values: Floats) -> Floats:
        window = self._layout.window
        most = np.append(values[window.biomass_columns], values[window.point_size - 1])
        for node, parent in enumerate(self._layout.parents):
            most[node] = max(most[node], most[parent])
        return _FAR * most[:-1]


def _size(program: LinearProgram, values: Floats) -> float:
    term = np.abs(program.cost * program.scale).max() * program.magnitude
    return max(abs(float(program.cost @ values)), _LEAST_OBJECTIVE * term) or 1.0
