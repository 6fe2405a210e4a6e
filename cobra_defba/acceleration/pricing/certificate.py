"""Extends the duals of a restricted LP to the whole one, and names what they leave a profit on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...formulation.program import Floats, LinearProgram, Mask
from ...solvers.base import Answer, Deadline
from .bound import Bound
from .reduction import Reduction
from .rents import Rents
from .subproblem import PricingProblems

# No cost in a pricing problem exceeds the worth of the dearest state by more than this factor.
_DEAREST = 100
# Demands for externals, in expected sizes. A trace lifts a dual to what the species costs to make.
_TRACE, _LITTLE = 1e-6, 1e-3
# A cost that the solver can just tell from zero, relative to the largest.
_NEEDLESS = 3e-9
# A new flux must bring this share of a node's profit, and a node this share of the largest one.
_FEE, _WORTH_A_LOOK = 0.02, 0.1
# Under this gap few columns are still missing, and a node's next best ones save rounds.
_NEAR, _NEXT_BEST = 1e-2, 2
# An enzyme leaves its group if the rent that it forgoes is this share of the gap.
_MISSED = 0.02
# A reduced cost under this share of its terms is rounding.
_UNLIKE = 1e-7


class Certificate:
    """Duals for all rows of a program, with the ``bound`` that they prove.

    The restricted LP says little about what it does not use. So the rents of the enzymes that a
    cell starts without are raised as far as they go, and each pricing problem finds the highest
    duals for the externals that never appear.
    """

    def __init__(
        self,
        reduction: Reduction,
        problems: PricingProblems,
        program: LinearProgram,
        answer: Answer,
        deadline: Deadline,
    ) -> None:
        self._reduction, self._deadline = reduction, deadline
        self._program, self._given = program, answer.duals
        layout, working = self._layout, self._working = reduction.layout, reduction.working
        window, fluxes, step = layout.window, layout.fluxes, layout.steps.max()
        self._problems = [problems.of(node.piece, window.sizes, step) for node in window.nodes]
        worth = np.abs(answer.duals[layout.dynamics] * window.sizes.lean_point[:-1])
        self._worth, dearest = worth.sum(axis=1), worth.max(axis=1)
        self._dearest = _DEAREST * np.where(dearest > 0, dearest, dearest.max() or 1.0)
        unused = working.unused(layout, program, answer.values) & ~working.alone
        self._absent = layout.network.is_external & (~working.states | unused)
        self._open = program.upper[fluxes] > 0
        # Rows that slack variables loosen are no limits.
        self._loose = np.diff(program.matrix[:, window.width :].indptr) > 0
        gains = (program.cost - answer.duals @ program.matrix)[fluxes]
        bounded = np.where(gains > 0, program.upper[fluxes] < np.inf, program.lower[fluxes] > 0)
        # The restricted LP has settled these by the duals of their bounds.
        settled = np.where(working.fluxes & self._open & bounded, gains, 0.0)
        duals = answer.duals.copy()
        duals[layout.dynamics[:, self._absent]] = 0.0
        duals = (rents := Rents(reduction, program, answer, duals, settled)).duals()
        gains = (program.cost - duals @ program.matrix)[fluxes] - settled
        self._solved: list[tuple[LinearProgram, Answer]] = []
        self._profits = np.array([self._price(node, own, duals) for node, own in enumerate(gains)])
        prices = rents.lowered(duals, np.where(self._open, gains, -np.inf))
        self.bound = Bound(layout, program, duals, prices, settled, self._profits)
        self._forgone = rents.forgone / (abs(answer.objective) or np.inf)
        self._gaps = self.bound.gaps_by_node(answer.values)

    def extend(self, gap: float) -> None:
        """Take the first of these steps towards a gap that changes the working set."""
        layout, working, before = self._layout, self._working, self._working.version
        working.alone |= self._reduction.merged & (self._forgone > _MISSED * gap)
        for allowed in (gap, 0.0):
            found = self._best_fluxes(allowed)
            touched = layout.changes @ found > 0
            working.add(layout, self._with_sources(found))
            if working.version == before:
                # The restricted LP may have known better what these externals are worth.
                eaten = (layout.piece.change < 0) @ found > 0
                working.alone |= eaten & self._absent & working.states
            if working.version == before:
                # It may be the making of an enzyme that pays, apart from the others of its group.
                working.add(layout, found)
                self._split(touched)
            if working.version != before:
                return
        self._split(working.states)

    def _split(self, states: Mask) -> None:
        """Break up the groups in which one of these states would gain from going its own way."""
        layout, program, reduction = self._layout, self._program, self._reduction
        terms = np.abs(program.cost) + np.abs(self._given) @ abs(program.matrix)
        gains = (program.cost - self._given @ program.matrix > _UNLIKE * terms) & (
            program.upper > 0
        )
        built = gains[layout.fluxes].any(axis=0) & layout.builds
        unlike = gains[layout.amounts].any(axis=0) | (layout.changes @ built > 0)
        self._working.alone |= np.isin(
            reduction.leader, reduction.leader[reduction.merged & unlike & states]
        )

    def _price(self, node: int, profits: Floats, duals: Floats) -> float:
        """Return a node's largest profit per biomass.

        This fills in its duals of absent externals, and leaves in ``profits`` what its duals do.
        """
        layout, problem = self._layout, self._problems[node]
        step, absent = layout.steps[node], self._absent[problem.externals]
        # The pricing problem has the bounds per biomass as rows, and finds their duals anew.
        rows = layout.window.flux_rows(node)[0][problem.rates]
        repaid = duals[rows] * ~self._loose[rows]
        profits[:] = np.where(self._open[node], profits, 0.0) + repaid @ problem.rate_terms
        highest = self._highest_duals(duals, node)[problem.externals]
        lp = problem.program(profits, self._open[node], absent * step * highest)
        least = -self._dearest[node] / lp.scale
        least[: len(profits)][self._working.fluxes] = -np.inf
        lp = replace(lp, cost=np.maximum(lp.cost, least))
        lp = lp.with_free_rows(problem.rate_rows[self._loose[rows]])
        demand = _TRACE * problem.trade * (absent & layout.edible[problem.externals])
        answer = problem.solve(lp, self._deadline, demand)
        self._solved.append((lp, answer))
        if not answer.optimal:
            return np.inf
        profits -= (answer.duals @ lp.matrix)[: len(profits)]
        prices = (-answer.duals[problem.external_rows] / step).clip(0)
        duals[layout.dynamics[node, self._absent]] = prices[absent]
        return (answer.objective - repaid @ problem.demanded) / problem.biomass

    def _best_fluxes(self, gap: float) -> Mask:
        """Return the columns of the most profitable steady states, but for those of small use."""
        known, gaps, deadline = self._working.fluxes, self._gaps, self._deadline
        found, least = np.zeros(len(known), dtype=bool), max(_WORTH_A_LOOK * gaps.max(), gap / 2)
        for node in np.argsort(-gaps)[: (gaps > least).sum()]:
            problem, (lp, answer) = self._problems[node], self._solved[node]
            profit = self._profits[node] * problem.biomass
            allowed = profit * gap / gaps[node]
            fee = max(_FEE * profit, 0.1 * allowed) if gap else 1e-4 * profit
            enough = answer.objective - profit + allowed
            for _ in range(1 + _NEXT_BEST * (gaps.max() < _NEAR)):
                if not answer.optimal or answer.objective < enough:
                    break
                new = ~known & ~found & ~self._layout.builds
                values = problem.fewer_new_fluxes(lp, answer, new, fee, deadline).values
                used = values[: len(known)] > 0
                if not (used & new).any():
                    # If known fluxes alone make the profit, the duals are to blame for it.
                    found |= used & (lp.cost @ values > enough)
                    break
                found |= used
                lp = lp.with_fixed(np.flatnonzero(used & new), 0.0)
                answer = problem.solve(lp, deadline)
        return found

    def _with_sources(self, found: Mask) -> Mask:
        """Return some columns, with a way to make each absent external that they take up."""
        layout, problem, lp = self._layout, self._problems[0], self._solved[0][0]
        found, change = found & ~layout.builds, layout.piece.change
        known = self._working.fluxes | found
        wanted = self._absent & ((change < 0) @ found > 0) & ((change > 0) @ known == 0)
        if not (wanted := wanted[problem.externals]).any():
            return found
        cost, dearest = lp.cost.copy(), np.abs(lp.cost * lp.scale).max() / lp.scale
        cost[: len(known)] -= ~known * _NEEDLESS * dearest[: len(known)]
        cost[problem.imports[wanted]] = -dearest[problem.imports[wanted]]
        demand = _LITTLE * problem.trade * wanted
        if (answer := problem.solve(replace(lp, cost=cost), self._deadline, demand)).optimal:
            found |= (answer.values[: len(known)] > 0) & ~layout.builds
        return found

    def _highest_duals(self, duals: Floats, node: int) -> Floats:
        """Return the duals above which it would pay to carry an absent state into a node."""
        layout, worth, parent = self._layout, self._worth, self._layout.parents[node]
        highest = self._dearest[node] / layout.window.sizes.lean_point[:-1]
        if parent < 0:
            return highest
        old, new = layout.carry
        siblings = layout.parents == parent
        share = worth[node] / worth[siblings].sum() if worth[siblings].any() else 1 / siblings.sum()
        carried = share * duals[layout.dynamics[parent]] * new[parent] / np.maximum(old[node], 1e-9)
        return np.clip(carried, 0, highest)
