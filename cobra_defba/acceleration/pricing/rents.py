"""Duals for the macromolecules that have no rows of their own in the restricted LP.

An enzyme that the cell starts without may charge any rent for its capacity, node by node, as
long as all the rents ahead of a node do not pay for making it there. High rents make its
reactions look useless. The members of a group share its rent by what each costs to make.
"""

from __future__ import annotations

import numpy as np

from ...formulation.program import Floats, Ints, LinearProgram, Mask
from ...solvers.base import Answer
from .reduction import Reduction

# Each node gets at least this share of the highest rent.
_LEAST_SHARE = 1e-3
# An enzyme that cannot be made asks this many times the usual rent.
_DEAREST = 100
_ROUNDING = 1e-8


class Rents:
    """Works out rents, and the values that follow from them; arrays are nodes by states.

    ``duals`` are those of the answer, but for the externals that are to be priced anew, and
    ``settled`` are the duals of the fluxes' bounds.

    Attributes
    ----------
    forgone : ndarray
        By state: the part of its group's rent that a member cannot ask, as it is cheap to make.
    """

    def __init__(
        self,
        reduction: Reduction,
        program: LinearProgram,
        answer: Answer,
        duals: Floats,
        settled: Floats,
    ) -> None:
        layout, working, network = reduction.layout, reduction.working, reduction.layout.network
        self._layout, self._program = layout, program
        free = (program.upper[layout.amounts] == np.inf).all(axis=0) & layout.is_enzyme
        outside = ~working.states & ~network.is_external
        unowned = outside | (free & (layout.start_of(program) == 0))
        self._states = states = np.flatnonzero(unowned | (free & reduction.merged))
        self._old, self._new = (factors[:, states] for factors in layout.carry)
        self._catalyses = layout.is_enzyme[states]
        places = np.searchsorted(network.catalysts, states[self._catalyses])
        self._capacities, self._dynamics = layout.capacities[:, places], layout.dynamics[:, states]
        rents, self._duals = np.zeros(self._dynamics.shape), duals.copy()
        rents[:, self._catalyses] = duals[self._capacities].clip(0)
        self._duals[self._capacities] = self._duals[self._dynamics] = 0.0
        gains = program.cost - self._duals @ program.matrix
        self._gains = gains[layout.amounts[:, states]]
        self._lowest, self._highest = self._limits(gains[layout.fluxes] - settled)
        rents += outside[states] * self._like_isozymes(working.fluxes, answer.duals)
        rents = self._by_cost(rents, reduction.leader[states], reduction.share[states])
        self._least = rents * (1 + self._most(rents, rents).clip(-1, 0))
        amounts = answer.values[layout.amounts]
        self.forgone = np.zeros(len(network.weight))
        self.forgone[states] = ((rents - self._least) * amounts[:, states]).sum(axis=0)
        # The rent per mass of the enzymes in use shows when it matters.
        earned = layout.window.with_joint_rents(answer.duals)[layout.capacities]
        paid = (earned * amounts[:, network.catalysts]).sum(axis=1).clip(0)
        paid /= np.maximum(amounts @ network.weight, 1e-100)
        paid += _LEAST_SHARE * (paid.max() or 1.0)
        self._profile = np.outer(paid, self._catalyses & unowned[states])

    def duals(self) -> Floats:
        """Return the duals with the highest rents, and the values that follow."""
        rents, duals = self._least.copy(), self._duals.copy()
        times = np.array([node.start for node in self._layout.window.nodes])
        # What late nodes cannot take goes to earlier ones.
        for last in (distinct := np.unique(times))[:: -max(len(distinct) // 20, 1)]:
            shape = self._profile * (times <= last)[:, np.newaxis]
            most = _DEAREST * self._layout.network.weight.max()
            rents += shape * self._most(rents, shape).clip(0, most)
        duals[self._capacities] = rents[:, self._catalyses]
        duals[self._dynamics] = self._values(rents, self._gains, self._lowest)
        return duals

    def lowered(self, duals: Floats, profits: Floats) -> Floats:
        """Return duals with the least rents that leave no profit, given the profits under these."""
        layout, states = self._layout, self._states
        catalysed = np.flatnonzero(layout.enzyme >= 0)
        spare = np.full(layout.amounts.shape, np.inf)
        per_enzyme = -profits[:, catalysed] * np.maximum(layout.kcats[:, catalysed], 1e-100)
        np.minimum.at(spare.T, layout.enzyme[catalysed], per_enzyme.T)
        rents, duals = np.zeros(self._dynamics.shape), duals.copy()
        rents[:, self._catalyses] = duals[self._capacities]
        rents = np.where(self._profile > 0, (rents - spare[:, states].clip(0)).clip(0), rents)
        duals[self._capacities] = rents[:, self._catalyses]
        duals[self._dynamics] = self._values(rents, self._gains, self._lowest)
        return duals

    def _like_isozymes(self, working: Mask, duals: Floats) -> Floats:
        """Return the further rents at which no other isozyme beats those in the working set."""
        layout, program, twins = self._layout, self._program, self._layout.piece.twins
        gains = (program.cost - duals @ program.matrix)[layout.fluxes]
        best = np.full((twins.max() + 1, len(gains)), -np.inf)
        np.maximum.at(best, twins[working], gains.T[working])
        rivals = np.flatnonzero(~working & (layout.enzyme >= 0) & np.isfinite(best[twins, 0]))
        lead = (gains.T[rivals] - best[twins[rivals]]).T
        lead[program.upper[layout.fluxes[:, rivals]] == 0] = 0.0
        rents = np.zeros(layout.amounts.shape)
        np.maximum.at(rents.T, layout.enzyme[rivals], (lead * layout.kcats[:, rivals]).T)
        return rents[:, self._states]

    def _by_cost(self, rents: Floats, leaders: Ints, shares: Floats) -> Floats:
        """Move rent within each group, so that its members' values differ as their costs do."""
        (at_start, at_end), weight = self._layout.shares, self._layout.network.weight[self._states]
        _, group = np.unique(leaders, return_inverse=True)
        mass = np.bincount(group, shares * weight)[group]
        rents, ahead = rents.copy(), np.zeros(rents.shape)
        for node, parent in reversed(list(enumerate(self._layout.parents))) if at_end else []:
            costs = np.where(np.isfinite(self._highest[node]), self._highest[node], np.nan)
            usual = weight * np.bincount(group, shares * costs)[group] / np.maximum(mass, 1e-100)
            moved = np.nan_to_num(((costs - usual) * self._new[node] - ahead[node]) / at_end)
            # No rent may fall under zero.
            most, short = np.ones(len(group)), moved < -rents[node]
            np.minimum.at(most, group[short], rents[node, short] / -moved[short])
            moved *= most[group] * (mass > 0)
            rents[node] += moved
            if parent >= 0:
                value = (ahead[node] + at_end * moved) / self._new[node]
                ahead[parent] += self._old[node] * value + at_start[node] * moved
        return rents.clip(0)

    def _most(self, rents: Floats, shape: Floats) -> Floats:
        """Return for each state how many times a shape can be added to its rents, or must go."""
        rise = self._values(shape, 0 * shape, 0 * shape)
        room = self._highest - self._values(rents, self._gains, self._lowest)
        room += _ROUNDING * np.abs(self._highest)
        return np.divide(room, rise, out=np.full(rise.shape, np.inf), where=rise > 0).min(axis=0)

    def _limits(self, profits: Floats) -> tuple[Floats, Floats]:
        """Return the values below which breaking down pays, and above which making does."""
        layout = self._layout
        change = layout.piece.change[self._states].tocoo()
        is_open = self._program.upper[layout.fluxes[:, change.col]] > 0
        even = -np.where(is_open, profits[:, change.col], -np.inf) / (layout.steps * change.data)
        lowest, highest = np.full(self._gains.shape, -np.inf), np.full(self._gains.shape, np.inf)
        makes = change.data > 0
        np.maximum.at(lowest.T, change.row[~makes], even[:, ~makes].T)
        np.minimum.at(highest.T, change.row[makes], even[:, makes].T)
        return lowest, highest

    def _values(self, rents: Floats, gains: Floats, lowest: Floats) -> Floats:
        """Return the least value of a unit of each macromolecule, given its rents."""
        at_start, at_end = self._layout.shares
        values, ahead = np.zeros(rents.shape), gains + at_end * rents
        for node, parent in reversed(list(enumerate(self._layout.parents))):
            values[node] = np.maximum(ahead[node] / self._new[node], lowest[node])
            if parent >= 0:
                ahead[parent] += self._old[node] * values[node] + at_start[node] * rents[node]
        return values
