"""The pricing problem of one node: the steady state with the highest reduced cost.

If that is not above zero, the duals of this LP, one for each metabolite, prove it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.scaling import Sizes
from ...formulation.slice import Slice
from ...formulation.steady import steady_states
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


class PricingProblem:
    """The steady states of a network and the balances of its externals, solved warm.

    The variables are the fluxes, an import of each external, and an export of each.
    """

    def __init__(self, piece: Slice, sizes: Sizes, step: float) -> None:
        # Holding the network keeps its arrays alive, by whose identity problems are looked up.
        self._network = network = piece.network
        externals = np.flatnonzero(network.is_external)
        self._metabolites, self._fluxes = network.balance.shape[0], len(piece.columns)
        self._trade = sizes.point[externals] / step
        self._lp = steady_states(piece, externals, sizes.fluxes, self._trade)
        self._scaler, self._highs = Scaler(self._lp), Highs("simplex")

    def program(
        self, profits: Floats, limits: Floats, import_costs: Floats, dearest: float
    ) -> LinearProgram:
        """Return the LP with limits in expected sizes, for which no cost exceeds ``dearest``."""
        lp, imports = self._lp, import_costs[self._network.is_external]
        cost = np.concatenate([profits, -imports, np.zeros(len(imports))])
        upper = np.append(limits, np.full(2 * len(imports), np.inf)) * lp.scale
        least = -dearest / lp.scale
        least[: self._fluxes][limits == np.inf] = -np.inf
        return replace(lp, cost=np.maximum(cost, least), upper=upper)

    def duals(
        self, priced: LinearProgram, tolerance: Floats, deadline: Deadline
    ) -> tuple[Floats, Floats, Floats]:
        """Return duals for metabolites, prices for externals, and each flux's profit left.

        Should the LP fail, they are merely poor, and prove nothing.
        """
        # Asking for a trace of each external lifts its price to what it costs to make.
        lp = self._demanding(priced, _TRACE)
        duals, left, worst = np.zeros(len(lp.row_lower)), priced.cost, np.inf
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
        self, priced: LinearProgram, known: Mask, wanted: Mask, deadline: Deadline
    ) -> Mask:
        """Return the flux columns of the most profitable steady state, with no needless one.

        It also makes a little of each ``wanted`` external, if it can.
        """
        cost, count = priced.cost.copy(), self._fluxes
        dearest = np.abs(cost * priced.scale).max() / priced.scale
        cost[:count] -= ~known * _NEEDLESS * dearest[:count]
        imports = count + np.flatnonzero(wanted)
        cost[imports] = -dearest[imports]
        best = self._solve(
            self._demanding(replace(priced, cost=cost), np.where(wanted, _LITTLE, 0.0)), deadline
        )
        return best.values[:count] > 0 if best.optimal else np.zeros(count, dtype=bool)

    def _demanding(self, priced: LinearProgram, externals: Floats | float) -> LinearProgram:
        demand = np.append(np.zeros(self._metabolites), self._trade * externals)
        return replace(priced, row_lower=demand, row_upper=demand)

    def _solve(self, lp: LinearProgram, deadline: Deadline) -> Answer:
        """Solve with no check of the fluxes, since only the certificate as a whole counts."""
        answer = self._highs.solve(self._scaler.scale(lp), deadline)
        if not answer.optimal:
            bounded = replace(lp, upper=np.minimum(lp.upper, _LARGEST * lp.scale))
            answer = self._highs.solve(self._scaler.scale(bounded), deadline)
        return self._scaler.unscale(lp, answer) if answer.optimal else answer
