"""The Lagrangian bound on the optimum of a window."""

from __future__ import annotations

import numpy as np

from ...formulation.program import Floats, LinearProgram
from .layout import Layout

# A better course is taken to exceed no amount of the one at hand by more than this factor.
_FAR = 100.0
_ROUNDING = 1e-11


class Bound:
    """What some duals prove, for their own program and for those that differ only in bounds.

    No course gains more than the duals' own objective, plus each node's profit per biomass times
    its biomass. If the aim is biomass, then the objective itself limits that.

    Parameters
    ----------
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
        settled: Floats,
        profits: Floats,
    ) -> None:
        self.duals, self._layout, self._program = duals, layout, program
        window, weight = layout.window, layout.network.weight
        gains = program.cost - duals @ program.matrix
        terms = np.abs(program.cost) + np.abs(duals) @ abs(program.matrix)
        self._gains = np.where(np.abs(gains) > _ROUNDING * terms, gains, 0.0)
        self._gains[layout.fluxes] = settled
        self._profits = profits.clip(0)
        # By point, the given one last: the profit per biomass, and its least worth in the aim.
        self._charges = np.zeros(len(profits) + 1)
        for share, points in zip(
            layout.shares, (layout.parents, np.arange(len(profits))), strict=True
        ):
            if share:
                np.add.at(self._charges, points, share * self._profits)
        massive = layout.amounts[:, weight > 0]
        self._worth = (program.cost[massive] / weight[weight > 0]).min(axis=1)
        self._worth = (self._worth + program.cost[window.biomass_columns]).clip(0)

    def ranks(self) -> Floats:
        """Return for each node how much its profit stands in the way of a proof."""
        worth = np.maximum(self._worth, self._worth.max() / _FAR) if self._worth.any() else 1.0
        return np.nan_to_num(self._profits / worth)

    def serves(self, program: LinearProgram) -> bool:
        """Return whether the duals prove anything for a program."""
        own, fluxes = self._program, self._layout.fluxes
        if program.matrix is not own.matrix or not np.array_equal(program.cost, own.cost):
            return False
        opened = (program.upper[fluxes] > 0) & (own.upper[fluxes] == 0)
        return not opened.any() and bool(np.isfinite(self._charges).all())

    def gap(self, program: LinearProgram, values: Floats) -> float:
        """Return how far at most the optimum lies above some values, as a share of it."""
        if not self.serves(program):
            return np.inf
        limits = np.where(self.duals > 0, program.row_upper, program.row_lower)
        activity = program.matrix @ values
        far = _FAR * np.maximum(np.abs(values), program.scale * program.magnitude)
        # The sum of what each row and column could still add, by complementary slackness.
        slack = np.where(np.isfinite(limits), limits - activity, _FAR * np.abs(activity))
        total = np.where(np.isfinite(limits), self.duals * slack, np.abs(self.duals) * slack).sum()
        ends = np.where(self._gains > 0, program.upper, program.lower)
        ends = np.where(np.isfinite(ends), ends, np.sign(ends) * far)
        objective = float(program.cost @ values)
        total += self.duals @ activity + self._gains @ ends - objective
        unit = np.abs(program.cost * program.scale).max() * program.magnitude
        return max(total + self._charged(values, objective + total), 0.0) / (
            max(abs(objective), 1e-2 * unit) or 1.0
        )

    def _charged(self, values: Floats, objective: float) -> float:
        """Return the most that the profits can add, over all courses of the biomass."""
        window, charges, worth = self._layout.window, self._charges[:-1], self._worth
        start = values[window.point_size - 1]
        most = np.append(values[window.biomass_columns], start)
        for node, parent in enumerate(self._layout.parents):
            most[node] = max(most[node], most[parent])
        most = _FAR * most[:-1]
        # A knapsack: the objective is spent on the points with the most profit for their worth.
        ratios = np.divide(charges, worth, out=np.full(len(worth), np.inf), where=worth > 0)
        order = np.argsort(-ratios)
        spent = np.minimum(np.cumsum((worth * most)[order]), max(objective, 0.0))
        taken = np.diff(spent, prepend=0.0)
        biomass = np.divide(taken, worth[order], out=most[order], where=worth[order] > 0)
        return float(charges[order] @ biomass + self._charges[-1] * start)
