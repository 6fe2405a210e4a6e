"""Extends the duals of a restricted LP to the whole one, or finds what would pay."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.slice import Slice
from ...solvers.base import Answer, Deadline
from .layout import Layout
from .rents import Rents
from .subproblem import PricingProblem
from .working_set import WorkingSet

# The largest scaled reduced cost in a proven optimum: HiGHS's own default.
_DUAL_TOLERANCE = 1e-7
_ROUNDING = 1e-11
# No price exceeds that of the dearest state in use by more than this factor.
_DEAREST = 100
# Limits on the other fluxes in a pricing problem, in expected sizes. Profit lands on the tightest.
_OUTSIDE, _ABSENT_ENZYME, _TRACE = 30.0, 1.0, 1e-4
# Rents leave a margin, so that rounding in a pricing problem cannot push them over the limit.
_SHARE_ASKED = 0.999
_SWEEPS = 4


@dataclass(frozen=True, eq=False)
class Verdict:
    """Duals for all rows, the variables that they leave a profit on, and fluxes worth trying."""

    duals: Floats
    profitable: Mask
    promising: Mask


class Certifier:
    """Prices what lies outside a working set, and keeps the pricing problems warm."""

    def __init__(self) -> None:
        self._problems: dict[tuple[int, int], PricingProblem] = {}

    def judge(
        self,
        layout: Layout,
        working: WorkingSet,
        program: LinearProgram,
        answer: Answer,
        deadline: Deadline,
    ) -> Verdict:
        """Return the verdict on a restricted optimum."""
        problems = [self._problem(layout, node.piece) for node in layout.window.nodes]
        search = _Search(layout, working, program, answer, problems, deadline)
        for _ in range(_SWEEPS):
            duals, profitable = search.sweep()
            if not profitable.any():
                return Verdict(duals, profitable, np.zeros(len(working.fluxes), dtype=bool))
            # Better rents can clear an absent enzyme, but nothing else.
            if profitable[layout.fluxes][:, working.fluxes | ~layout.builds].any():
                break
        return Verdict(duals, profitable, search.promising(profitable))

    def _problem(self, layout: Layout, piece: Slice) -> PricingProblem:
        key = id(piece.network.balance), id(piece.network.change)
        if key not in self._problems:
            self._problems[key] = PricingProblem(piece, layout.window.sizes, layout.steps.max())
        return self._problems[key]


class _Search:
    """Seeks duals for the rows outside a working set: rents first, then prices node by node."""

    def __init__(
        self,
        layout: Layout,
        working: WorkingSet,
        program: LinearProgram,
        answer: Answer,
        problems: list[PricingProblem],
        deadline: Deadline,
    ) -> None:
        self._layout, self._working, self._program = layout, working, program
        self._duals, self._problems, self._deadline = answer.duals, problems, deadline
        external, fluxes = layout.network.is_external, layout.fluxes
        gains, tolerance = _reduced_costs(program, answer.duals)
        self._rents = Rents(layout, ~working.states & ~external, gains[layout.amounts])
        # Every flux is charged a little, so that rounding cannot make a balanced one profitable.
        self._charge, self._open = 0.1 * tolerance[fluxes], program.upper[fluxes] > 0
        profits = np.where(self._open, gains[fluxes] - self._charge, -np.inf)
        # The restricted LP has settled these, by a bound or as members of a group.
        settled = working.fluxes & (layout.builds | ~layout.unbounded)
        profits = np.where(settled, np.minimum(profits, -self._charge), profits)
        self._profits = np.where(program.lower[fluxes] > 0, -self._charge, profits)
        self._limits = np.where(working.fluxes, np.inf, _OUTSIDE)
        self._limits[self._rents.catalysed] = _ABSENT_ENZYME
        self._limits[self._rents.building] = _TRACE
        worth = np.abs(answer.duals[layout.dynamics] * layout.window.sizes.point[:-1])
        self._worth, self._dearest = worth.sum(axis=1), _DEAREST * (worth.max() or 1.0)
        self._absent, self._paid = ~working.states & external, _rent_paid(layout, answer)
        self._claimed = np.zeros(layout.amounts.shape)
        self._solved: list[tuple[PricingProblem, LinearProgram, Floats]] = []

    def sweep(self) -> tuple[Floats, Mask]:
        """Return duals for all rows, and the variables that they leave a profit on."""
        layout, rents, program = self._layout, self._rents, self._program
        duals, absent, fluxes = self._duals.copy(), self._absent, layout.fluxes
        among_externals = absent[layout.network.is_external]
        asked = _SHARE_ASKED * rents.largest(self._profits, self._paid, self._claimed)
        profits, self._solved = rents.charged(self._profits, asked), []
        for node, problem in enumerate(self._problems):
            step, charge = layout.steps[node], self._charge[node]
            imports = absent * step * self._highest_duals(duals, node)
            limits = np.where(self._open[node], self._limits, 0)
            priced = problem.program(profits[node], limits, imports, self._dearest)
            metabolites, externals, left = problem.duals(priced, charge, self._deadline)
            duals[layout.steady_states[node]] += metabolites
            duals[layout.dynamics[node, absent]] = externals[among_externals] / step
            excess = np.where((left > charge) & (limits > _TRACE), left, 0.0)
            self._solved.append((problem, priced.with_fixed(rents.building, 0.0), excess))
        gains, tolerance = _reduced_costs(program, duals)
        profits = np.where(self._open, gains[fluxes] - 0.5 * tolerance[fluxes], -np.inf)
        needed = rents.needed(profits)
        duals[layout.capacities] += needed[:, layout.network.catalysts]
        duals[layout.dynamics] += rents.values(needed, profits)
        gains, tolerance = _reduced_costs(program, duals)
        # A finite bound takes up a profit only for a column that may reach it.
        unlimited = program.upper == np.inf
        unlimited[fluxes] |= ~self._working.fluxes & self._open
        # The next sweep serves first the nodes that needed more rent than they were given.
        self._claimed = np.where(needed > 1.001 * asked, 1.05 * needed, self._claimed)
        return duals, (gains > tolerance) & unlimited

    def promising(self, profitable: Mask) -> Mask:
        """Return the columns of the most profitable steady states in the last sweep."""
        layout, known, deadline = self._layout, self._working.fluxes, self._deadline
        external = layout.network.is_external
        found = profitable[layout.fluxes].any(axis=0) & ~layout.builds
        nothing = np.zeros(external.sum(), dtype=bool)
        overdrawn = layout.changes @ (profitable[layout.fluxes].any(axis=0) & layout.builds) > 0
        guilty = found | np.append(overdrawn, False)[layout.enzyme]
        for problem, priced, excess in reversed(self._solved):
            if excess[guilty].any():
                # Enzymes that can afford the rent which they need are charged it.
                cost = priced.cost.copy()
                cost[: len(excess)] -= excess * ~guilty
                charged = replace(priced, cost=cost)
                found |= problem.best_fluxes(charged, known | found, nothing, deadline)
        # An external with no source in the set would get an absurd price in the next round.
        wanted = (self._absent & (layout.changes @ found > 0))[external]
        if wanted.any():
            problem, priced, _ = self._solved[0]
            found |= problem.best_fluxes(priced, known | found, wanted, deadline)
        return found

    def _highest_duals(self, duals: Floats, node: int) -> Floats:
        """Return the prices above which it would pay to carry an absent state into a node."""
        layout, worth = self._layout, self._worth
        highest, parent = self._dearest / layout.window.sizes.point[:-1], layout.parents[node]
        if parent < 0:
            return highest
        old, new = layout.carry
        share = worth[node] / (worth[layout.parents == parent].sum() or 1.0)
        carried = share * duals[layout.dynamics[parent]] * new[parent] / np.maximum(old[node], 1e-9)
        return np.clip(carried, 0, highest)


def proven_bound(program: LinearProgram, duals: Floats) -> float:
    """Return the bound on the objective that follows from duals which leave no profit."""
    gains, tolerance = _reduced_costs(program, duals)
    prices = np.append(duals, gains)
    lower = np.append(program.row_lower, program.lower)
    limits = np.where(prices > 0, np.append(program.row_upper, program.upper), lower)
    counts = np.isfinite(limits)
    counts[len(duals) :] |= np.abs(gains) > tolerance
    return float(prices[counts] @ limits[counts])


def _reduced_costs(program: LinearProgram, duals: Floats) -> tuple[Floats, Floats]:
    """Return each variable's reduced cost, and how much of it may be rounding."""
    terms = np.abs(program.cost) + np.abs(duals) @ abs(program.matrix)
    unit = np.abs(program.cost * program.scale).max() or 1.0
    tolerance = _DUAL_TOLERANCE * unit / program.scale + _ROUNDING * terms
    return program.cost - duals @ program.matrix, tolerance


def _rent_paid(layout: Layout, answer: Answer) -> Floats:
    """Return the rent that the enzymes in use earn at each node, per mass."""
    amounts, network = answer.values[layout.amounts], layout.network
    rents = layout.window.with_joint_rents(answer.duals)[layout.capacities]
    paid = (rents * amounts[:, network.catalysts]).sum(axis=1)
    return paid.clip(0) / np.maximum(amounts @ network.weight, 1e-100)
