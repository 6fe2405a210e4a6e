"""A first guess at the fluxes of a window: how a cell would eat its way through the medium.

That cell has whatever enzymes it needs, and it is judged on the whole network.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...formulation.balanced import exponential_bound
from ...formulation.program import Floats, LinearProgram
from ...formulation.slice import Slice
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from ...solvers.verified import Solver
from .layout import Layout
from .restricted import Restricted
from .subproblem import PricingProblem, PricingProblems
from .working_set import WorkingSet

# Shares of the fastest cell's uptake. A cell that sees its food run out trades speed for yield.
_THRIFT = (0.6, 0.25)
# A new flux must raise the growth rate by this share, or it is not worth its rows in the LP.
_FEE = 1e-3
# A by-product counts as food from this share of the most food that the run has had.
_TRACE = 1e-2
_MOST_PHASES = 8


@dataclass(frozen=True, eq=False)
class _Way:
    """A way to grow: its rate, and what a unit of biomass gives off (+) or takes up (-)."""

    rate: float
    exchange: Floats


class Seeds:
    """Adds ways to grow to a working set, each once."""

    def __init__(self, working: WorkingSet, problems: PricingProblems) -> None:
        self.working, self._problems = working, problems
        self._ways: dict[tuple[Slice, bytes], _Way | None] = {}
        self._plenty = 0.0

    def cover(self, layout: Layout, start: Floats, deadline: Deadline) -> bool:
        """Follow the medium from the start of a window, and from each change in its first branch.

        Return whether that has led to any medium not met before.
        """
        window, known = layout.window, len(self._ways)
        if not self.working.fluxes.any():
            self._as_it_is(layout, start, deadline)
        nodes = [window.nodes[index] for index in window.path(window.leaves[0])]
        end, amounts = nodes[-1].start + nodes[-1].step, start
        for before, node in zip([None, *nodes], nodes, strict=False):
            amounts = amounts if node.jump is None else node.jump(amounts)
            if before is None or node.jump is not None or node.piece is not before.piece:
                self._follow(layout, node.piece, amounts, end - node.start, deadline)
        return len(self._ways) > known

    def add_a_living(self, layout: Layout, point: Floats, deadline: Deadline) -> None:
        """Take in the fastest growth on what the first step of a window has to eat, if any."""
        node = layout.window.nodes[0]
        problem, network = self._problem(layout, node.piece), node.piece.network
        rates = (point[:-1] / node.step + network.inflow) / (point[-1] or 1.0)
        self._way(layout, problem, (rates * layout.edible)[problem.externals], deadline)

    def _as_it_is(self, layout: Layout, start: Floats, deadline: Deadline) -> None:
        """Take in the columns on which the cell grows fastest with the enzymes that it has."""
        window, absent = layout.window, (start == 0) & (layout.network.inflow == 0)
        growth = exponential_bound(
            layout.piece, window.sizes, start, 1 / layout.steps.max(), absent
        )
        self.working.add(layout, states=start > 0)
        if (answer := Solver().solve(growth, deadline, retry=False)).optimal:
            self.working.keep(layout, (answer.values[: window.flux_size] > 0) & ~layout.builds)

    def _follow(
        self, layout: Layout, piece: Slice, amounts: Floats, duration: float, deadline: Deadline
    ) -> None:
        problem, network = self._problem(layout, piece), piece.network
        biomass, left = float(network.weight @ amounts), duration
        medium = (amounts + duration * network.inflow)[problem.externals]
        supplied = network.inflow[problem.externals] > 0
        given = ((network.initial > 0) | layout.window.supplied)[problem.externals]
        edible = layout.edible[problem.externals]
        self._plenty = max(self._plenty, (medium * edible).max(initial=0.0))
        for _ in range(_MOST_PHASES):
            foods = edible & (medium > np.where(given, 0.0, _TRACE * self._plenty))
            limits = np.where(foods, np.inf, 0.0)
            way = self._way(layout, problem, limits, deadline)
            if way is None or not (eaten := np.flatnonzero(way.exchange * foods < 0)).size:
                return
            # In biomass times time, how long each food lasts.
            lasts = medium[eaten] / -way.exchange[eaten]
            first, grown = eaten[lasts.argmin()], biomass + way.rate * lasts.min()
            time = np.log(grown / biomass) / way.rate
            scarce = {*eaten[supplied[eaten]], *[first] * bool(time < 1.5 * left)}
            for food, share in ((food, share) for food in sorted(scarce) for share in _THRIFT):
                less = np.where(np.arange(len(limits)) == food, -share * way.exchange, limits)
                self._way(layout, problem, less, deadline)
            if (left := left - time) <= 0:
                return
            medium, biomass = (medium + lasts.min() * way.exchange).clip(0), grown
            medium[first] = 0.0

    def _way(
        self, layout: Layout, problem: PricingProblem, limits: Floats, deadline: Deadline
    ) -> _Way | None:
        """Take in the fastest growth within limits on the uptake per biomass."""
        piece, working = problem.piece, self.working
        if (key := (piece, limits.tobytes())) in self._ways:
            return self._ways[key]
        # Any enzyme is as good as any other for what the quotas leave free.
        usable = (piece.upper > 0) & (working.fluxes | ~layout.builds)
        lp, way = problem.growth(usable, limits * problem.biomass), None
        answer = problem.solve(lp, deadline)
        rate = worth = answer.objective
        if not answer.optimal and limits.any() and piece.network.respiration is not None:
            # Food that cannot keep a cell alive still spares some of its biomass.
            lp = problem.upkeep(usable, limits * problem.biomass)
            answer, worth = problem.solve(lp, deadline), piece.network.respiration.fastest
        if answer.optimal:
            new = ~working.fluxes & usable
            thinned = problem.fewer_new_fluxes(lp, answer, new, _FEE * worth, deadline)
            # Where nearly every flux is new, the fees outweigh the gain.
            kept = thinned if lp.cost @ thinned.values > answer.objective - 0.1 * worth else answer
            fluxes = kept.values[: len(usable)]
            working.keep(layout, (fluxes > 0) & ~layout.builds)
            if rate > 0:
                way = _Way(rate, piece.change[problem.externals] @ fluxes / problem.biomass)
        if deadline.remaining:
            self._ways[key] = way
        return way

    def _problem(self, layout: Layout, piece: Slice) -> PricingProblem:
        return self._problems.of(piece, layout.window.sizes, layout.steps.max())


class OneStep:
    """Solves a window of one step on the working set. If nothing grows, it asks the seeds."""

    def __init__(self, window: Window, seeds: Seeds) -> None:
        self._layout, self._seeds = Layout(window), seeds
        self._restricted, self._whole = Restricted(seeds.working), Solver()

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return the best answer on the working set."""
        layout, working = self._layout, self._seeds.working
        working.add_the_unavoidable(layout, program)
        answer, before = self._restricted.vertex(layout, program, deadline), working.version
        if not answer.optimal or layout.stands_still(program, answer.values):
            self._seeds.add_a_living(layout, program.lower[: layout.window.point_size], deadline)
        if working.version != before:
            answer = self._restricted.vertex(layout, program, deadline)
        return answer if answer.optimal else self._whole.solve(program, deadline)
