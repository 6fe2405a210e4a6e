"""The pricing problem of one node: the most profitable steady state of a unit of cells.

Those cells may have any enzymes, as long as they fit into the mass that the quotas leave.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from optlang import interface as status
from scipy import sparse

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.scaling import Sizes
from ...formulation.slice import Slice
from ...formulation.steady import steady_states
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.scaled import Scaler

_PER_BIOMASS = ("maintenance", "lower_bound", "upper_bound", "burning")
# In expected sizes; for when rounding lets an unlimited flux earn a little.
_LARGEST = 1e5
# A basis that is farther than this from the optimum is worse than none.
_MOST_PIVOTS = 800
# In the aim of growth, per step: the cost of enzymes, and that of leaving all maintenance unpaid.
THRIFT, _MAINTENANCE_FIRST = 1e-4, 10.0


class PricingProblem:
    """The steady states of a slice at its expected ``biomass``, solved warm.

    The variables are the fluxes, an import of each of the ``externals``, and an export of each.

    Attributes
    ----------
    rates, rate_terms, demanded : ndarray
        The slice's flux rows that are bounds per biomass, their coefficients, and those bounds.
        Here they are the ``rate_rows``.
    mass_made : ndarray
        The growth rate that a unit of each flux brings.
    trade : ndarray
        The expected size of each import.
    """

    def __init__(self, piece: Slice, sizes: Sizes, step: float, highs: Highs) -> None:
        self.piece, network, rows = piece, piece.network, piece.flux_rows
        self.externals, self.biomass = np.flatnonzero(network.is_external), sizes.point[-1]
        self.trade = sizes.lean_point[self.externals] / step
        lp = steady_states(piece, self.externals, sizes.fluxes, self.trade)
        count, balances = len(self.externals), len(lp.row_lower)
        self.imports = len(piece.columns) + np.arange(count)
        self.external_rows = balances - count + np.arange(count)
        self.rates = np.flatnonzero(np.isin(rows.family, _PER_BIOMASS))
        self.rate_rows = balances + np.arange(len(self.rates))
        rates = rows.select(self.rates)
        self.rate_terms = rates.on_fluxes
        self.demanded = -self.biomass * rates.on_point[:, [-1]].toarray().ravel()
        self._step = step
        self.mass_made = network.weight @ piece.change / self.biomass
        room = self.biomass * (1 - np.delete(network.quota, network.catalysts).sum())
        self._shares, made = piece.shares_of_growth()
        added = sparse.vstack([rates.on_fluxes, sparse.csr_array(piece.proteome[np.newaxis]), made])
        free = np.full(len(self._shares), np.inf)
        self._lp = lp.with_rows(
            sparse.hstack([added, sparse.csr_array((added.shape[0], 2 * count))]),
            np.concatenate([rates.lower + self.demanded, [-np.inf], -free]),
            np.concatenate([rates.upper + self.demanded, [room], free]),
        )
        self._scaler, self._highs = Scaler(self._lp), highs

    def program(self, profits: Floats, fluxes: Mask, import_costs: Floats) -> LinearProgram:
        """Return the LP with some fluxes open, and no limit on the trade."""
        cost = np.concatenate([profits, -import_costs, np.zeros(len(self.trade))])
        upper = np.append(np.where(fluxes, np.inf, 0.0), np.full(2 * len(self.trade), np.inf))
        return replace(self._lp, cost=cost, upper=upper)

    def growth(self, fluxes: Mask, imports: Floats, known: Mask) -> LinearProgram:
        """Return the LP of the growth rate in keeping with the quotas, for limits on imports.

        Food goes to maintenance first, and of equal ways the one with less enzyme is taken. Only
        the ``known`` fluxes make enzymes, since any will do to fill what the quotas leave free.
        """
        piece, respiration = self.piece, self.piece.network.respiration
        gain = self.mass_made - THRIFT * piece.proteome / (self.biomass * self._step)
        if respiration is not None and respiration.fastest:
            gain[piece.burning] = -_MAINTENANCE_FIRST / (
                respiration.fastest * self.biomass * self._step
            )
        # Of each set of isozymes, the known ones and the lightest are all that can matter.
        order = np.lexsort((piece.proteome, ~fluxes))
        matter = np.zeros(len(fluxes), dtype=bool)
        matter[order[np.unique(piece.twins[order], return_index=True)[1]]] = True
        lp = self.program(gain, fluxes & (known | (matter & ~piece.builds)), 0 * self.trade)
        lp.upper[self.imports] = imports
        kept = slice(len(lp.row_lower) - len(self._shares))
        return replace(
            lp,
            row_lower=np.append(lp.row_lower[kept], self._shares.lower),
            row_upper=np.append(lp.row_upper[kept], self._shares.upper),
        )

    def solve(self, lp: LinearProgram, deadline: Deadline, demand: Floats | float = 0.0) -> Answer:
        """Solve one of this problem's programs, with a demand for each external.

        The objective leaves out what that demand costs, so its duals still prove it a bound.
        """
        shift = np.zeros(len(lp.row_lower))
        shift[self.external_rows] = demand
        lp = replace(lp, row_lower=lp.row_lower + shift, row_upper=lp.row_upper + shift)
        answer = self._highs.solve(scaled := self._scaler.scale(lp), deadline, _MOST_PIVOTS)
        if answer.status == status.ITERATION_LIMIT:
            self._highs.forget()
            answer = self._highs.solve(scaled, deadline)
        if not answer.optimal and answer.status not in (status.INFEASIBLE, status.TIME_LIMIT):
            bounded = replace(lp, upper=np.minimum(lp.upper, _LARGEST * lp.scale))
            answer = self._highs.solve(self._scaler.scale(bounded), deadline)
        if not answer.optimal:
            return answer
        answer = self._scaler.unscale(lp, answer)
        return replace(answer, objective=answer.objective - float(answer.duals @ shift))

    def fewer_new_fluxes(
        self, lp: LinearProgram, answer: Answer, new: Mask, fee: float, deadline: Deadline
    ) -> Answer:
        """Solve again with a fee on each ``new`` flux of an answer, and no other new one."""
        used = np.flatnonzero(new & (answer.values[: len(new)] > 0))
        if not len(used):
            return answer
        cost, upper = lp.cost.copy(), lp.upper.copy()
        cost[used] -= fee / np.maximum(answer.values[used], 1e-6 * lp.scale[used])
        upper[np.setdiff1d(np.flatnonzero(new), used)] = 0.0
        charged = self.solve(replace(lp, cost=cost, upper=upper), deadline)
        return charged if charged.optimal else answer


class PricingProblems:
    """The pricing problems of a run, which share a basis."""

    def __init__(self) -> None:
        self._known: dict[tuple[Slice, Sizes], PricingProblem] = {}
        # Most fluxes cost nothing, and without a little perturbation the simplex stalls on them.
        self._highs = Highs("simplex", perturbation=0.01)

    def of(self, piece: Slice, sizes: Sizes, step: float) -> PricingProblem:
        """Return the problem of a slice."""
        if (key := (piece, sizes)) not in self._known:
            self._known[key] = PricingProblem(piece, sizes, step, self._highs)
        return self._known[key]
