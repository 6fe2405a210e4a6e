"""The LP of one node: the most profitable steady-state flux, at given prices of the states.

If no flux has a profit, the duals of this LP are prices of the metabolites that prove it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.scaling import Sizes
from ...formulation.slice import Slice
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.scaled import Scaler

# Demands for externals, in expected sizes.
_TRACE, _LITTLE = 1e-6, 1e-3
# A cost that the solver can just tell from zero, relative to the largest.
_NEEDLESS = 3e-9
_ZOOM = 1e5
# In expected sizes; for when rounding lets an unlimited flux earn a little.
_LARGEST = 1e5


class Market:
    """The steady states of a network and the balances of its externals, solved warm.

    The variables are the fluxes, an import of each external, and an export of each.
    """

    def __init__(self, piece: Slice, sizes: Sizes, step: float) -> None:
        # Holding the network keeps its arrays alive, by whose identity markets are looked up.
        self._network = network = piece.network
        externals = np.flatnonzero(network.is_external)
        trade = sparse.eye_array(len(externals))
        balance = network.balance @ piece.columns.net
        blocks = [[balance, None, None], [piece.change[externals], trade, -trade]]
        matrix = sparse.csr_array(sparse.block_array(blocks))
        self._metabolites, self._fluxes = balance.shape
        self._trade = sizes.point[externals] / step
        scale = np.concatenate([sizes.fluxes, self._trade, self._trade])
        rows, columns = (np.zeros(size) for size in matrix.shape)
        self._lp = LinearProgram(matrix, rows, rows, columns, columns, columns, scale)
        self._scaler, self._highs = Scaler(self._lp), Highs("simplex")

    def offer(
        self, profits: Floats, limits: Floats, import_costs: Floats, dearest: float
    ) -> LinearProgram:
        """Return the LP with limits in expected sizes, for which no cost exceeds ``dearest``."""
        lp, imports = self._lp, import_costs[self._network.is_external]
        cost = np.concatenate([profits, -imports, np.zeros(len(imports))])
        upper = np.append(limits, np.full(2 * len(imports), np.inf)) * lp.scale
        least = -dearest / lp.scale
        least[: self._fluxes][limits == np.inf] = -np.inf
        return replace(lp, cost=np.maximum(cost, least), upper=upper)

    def prices(
        self, offer: LinearProgram, tolerance: Floats, deadline: Deadline
    ) -> tuple[Floats, Floats, Floats]:
        """Return duals for metabolites, prices for externals, and each flux's profit left.

        Should the LP fail, they are merely poor, and prove nothing.
        """
        # Asking for a trace of each external lifts its price to what it costs to make.
        lp = self._demanding(offer, _TRACE)
        duals, left, worst = np.zeros(len(lp.row_lower)), offer.cost, np.inf
        earning = np.zeros(len(left), dtype=bool)
        # The costs span many orders of magnitude, so further solves look closer at small ones.
        for _ in range(3):
            answer = self._solve(lp, deadline)
            if not answer.optimal:
                break
            closer = left - answer.duals @ lp.matrix
            earning |= (answer.values >= lp.upper) & (closer > 0)
            overlooked = (closer * ~earning)[: self._fluxes] / tolerance
            if overlooked.max() >= worst:
                break
            duals, left, worst = duals + answer.duals, closer, overlooked.max()
            if worst <= 1:
                break
            limit = _ZOOM * (left * lp.scale)[: self._fluxes][overlooked > 1].max() / lp.scale
            lp = replace(lp, cost=np.where(left > limit, 0.0, np.maximum(left, -limit)))
        metabolites, externals = np.split(duals, [self._metabolites])
        return metabolites, -externals, left[: self._fluxes]

    def best_fluxes(
        self, offer: LinearProgram, known: Mask, wanted: Mask, deadline: Deadline
    ) -> Mask:
        """Return the flux columns of the most profitable steady state, with no needless one.

        It also makes a little of each ``wanted`` external, if it can.
        """
        cost, count = offer.cost.copy(), self._fluxes
        dearest = np.abs(cost * offer.scale).max() / offer.scale
        cost[:count] -= ~known * _NEEDLESS * dearest[:count]
        imports = count + np.flatnonzero(wanted)
        cost[imports] = -dearest[imports]
        best = self._solve(
            self._demanding(replace(offer, cost=cost), np.where(wanted, _LITTLE, 0.0)), deadline
        )
        return best.values[:count] > 0 if best.optimal else np.zeros(count, dtype=bool)

    def _demanding(self, offer: LinearProgram, externals: Floats | float) -> LinearProgram:
        demand = np.append(np.zeros(self._metabolites), self._trade * externals)
        return replace(offer, row_lower=demand, row_upper=demand)

    def _solve(self, lp: LinearProgram, deadline: Deadline) -> Answer:
        """Solve with no check of the fluxes, since only the certificate as a whole counts."""
        answer = self._highs.solve(self._scaler.scale(lp), deadline)
        if not answer.optimal:
            bounded = replace(lp, upper=np.minimum(lp.upper, _LARGEST * lp.scale))
            answer = self._highs.solve(self._scaler.scale(bounded), deadline)
        return self._scaler.unscale(lp, answer) if answer.optimal else answer
