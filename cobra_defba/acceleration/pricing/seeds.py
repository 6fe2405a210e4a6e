"""A first guess at the fluxes of a window: how a cell would eat its way through the medium.

That cell has whatever enzymes it needs, and it is judged on the whole network.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ...formulation.balanced import exponential_bound
from ...formulation.program import Floats, Mask
from ...formulation.slice import Slice
from ...solvers.base import Deadline
from ...solvers.verified import Solver
from .layout import Layout
from .subproblem import THRIFT, PricingProblem, PricingProblems
from .working_set import WorkingSet

# Shares of the fastest cell's uptake. A cell that sees its food run out trades speed for yield.
_LESS_FOOD = (0.6, 0.25)
# The same for a saturating uptake, which may stay anywhere under its vmax.
_LITTLE_FOOD = (*_LESS_FOOD, 0.08)
# A new flux must raise the growth rate by this share, or it is not worth its rows in the LP.
_FEE = 1e-3
# A by-product counts as food from this share of the most food that the run has had.
_TRACE = 1e-2
# A food counts as running out if that takes less than this many times the time that is left.
_IN_SIGHT = 1.5
_MOST_PHASES = 8


@dataclass(frozen=True, eq=False)
class _Way:
    """A way to grow: its rate, and what a unit of biomass gives off (+) or takes up (-)."""

    rate: float
    exchange: Floats


class Seeds:
    """Adds ways to grow to a ``working`` set, each once."""

    def __init__(self, working: WorkingSet, problems: PricingProblems) -> None:
        self.working, self._problems = working, problems
        self._ways: dict[tuple[Slice, bytes], _Way | None] = {}
        self._plenty = 0.0

    def cover(self, layout: Layout, start: Floats, deadline: Deadline) -> None:
        """Follow the first branch of a window."""
        window = layout.window
        if not self.working.fluxes.any():
            self._as_it_is(layout, start, deadline)
        nodes = [window.nodes[index] for index in window.path(window.leaves[0])]
        changes = [b for a, b in pairwise(nodes) if b.jump is not None or b.piece is not a.piece]
        ends = [*(node.start for node in changes), nodes[-1].start + nodes[-1].step]
        point = layout.piece.point(start)
        for node, end in zip([nodes[0], *changes], ends, strict=True):
            point[:-1] = point[:-1] if node.jump is None else node.jump(point[:-1])
            problem = self._problems.of(node.piece, window.sizes, node.step)
            self._follow(layout, problem, point, end - node.start, deadline)

    def add_the_fastest(self, layout: Layout, point: Floats, deadline: Deadline) -> None:
        """Take in the fastest growth on the foods of a window of one step."""
        node = layout.window.nodes[0]
        problem = self._problems.of(node.piece, layout.window.sizes, node.step)
        medium = (point[:-1] + node.step * node.piece.network.inflow)[problem.externals]
        self._way(layout, problem, self._unlimited(layout, problem, medium), deadline)

    def add_a_living(
        self, layout: Layout, point: Floats, enzymes: Mask, most: Floats, deadline: Deadline
    ) -> None:
        """Take in the best that some enzymes can do with what such a window has to eat.

        ``most`` is what the laws of uptake allow of each state, amount/time.
        """
        node = layout.window.nodes[0]
        problem = self._problems.of(node.piece, layout.window.sizes, node.step)
        rates = np.minimum(point[:-1] / node.step + node.piece.network.inflow, most)
        rates /= point[-1] or 1.0
        self._way(layout, problem, (rates * layout.edible)[problem.externals], deadline, enzymes)

    def _as_it_is(self, layout: Layout, start: Floats, deadline: Deadline) -> None:
        """Take in the columns on which the cell grows fastest with the enzymes that it has."""
        piece, rate = layout.piece, 1 / layout.steps.max()
        absent = (start == 0) & (layout.network.inflow == 0)
        lp = exponential_bound(piece, layout.window.sizes, start, rate, absent)
        # Enzymes with time to spare would otherwise do arbitrary work.
        lp.cost[: len(piece.columns)] = (
            -THRIFT * rate * piece.proteome / (piece.point(start)[-1] or 1.0)
        )
        self.working.add(layout, states=start > 0)
        if (answer := Solver().solve(lp, deadline, retry=False)).optimal:
            self.working.keep(layout, (answer.values[: len(piece.columns)] > 0) & ~layout.builds)

    def _follow(
        self,
        layout: Layout,
        problem: PricingProblem,
        point: Floats,
        left: float,
        deadline: Deadline,
    ) -> None:
        """Move a point on by the time that is left, food by food."""
        network, externals = problem.piece.network, problem.externals
        point[externals] += left * network.inflow[externals]
        supplied = np.flatnonzero(network.inflow[externals] > 0)
        for _ in range(_MOST_PHASES if point[-1] > 0 else 0):
            medium, biomass = point[externals], point[-1]
            limits = self._unlimited(layout, problem, medium)
            way = self._way(layout, problem, limits, deadline)
            if way is None or not (eaten := np.flatnonzero((way.exchange < 0) & (limits > 0))).size:
                return
            # How long each food lasts, in biomass times time.
            lasts = medium[eaten] / -way.exchange[eaten]
            first, time = (
                eaten[lasts.argmin()],
                np.log1p(way.rate * lasts.min() / biomass) / way.rate,
            )
            scarce = np.union1d(
                np.intersect1d(eaten, supplied), [first][: int(time < _IN_SIGHT * left)]
            )
            sensed = eaten[layout.sensed[externals[eaten]]]
            for food, share in [*product(scarce, _LESS_FOOD), *product(sensed, _LITTLE_FOOD)]:
                less = np.where(np.arange(len(limits)) == food, -share * way.exchange, limits)
                self._way(layout, problem, less, deadline)
            gain = biomass * np.expm1(way.rate * min(time, left))
            point[externals], point[-1] = (
                (medium + gain / way.rate * way.exchange).clip(0),
                biomass + gain,
            )
            if (left := left - time) <= 0:
                return
            point[externals[first]] = 0.0

    def _unlimited(self, layout: Layout, problem: PricingProblem, medium: Floats) -> Floats:
        """Return limits on the uptake: none on the foods in a medium, and zero on the rest."""
        given = ((layout.network.initial > 0) | layout.window.supplied)[problem.externals]
        medium = medium * layout.edible[problem.externals]
        self._plenty = max(self._plenty, medium.max(initial=0.0))
        return np.where(medium > np.where(given, 0.0, _TRACE * self._plenty), np.inf, 0.0)

    def _way(
        self,
        layout: Layout,
        problem: PricingProblem,
        limits: Floats,
        deadline: Deadline,
        enzymes: Mask | None = None,
    ) -> _Way | None:
        """Take in the fastest growth within limits on the uptake per biomass."""
        piece, working = problem.piece, self.working
        usable = piece.upper > 0
        if enzymes is not None:
            usable &= np.append(enzymes, True)[layout.enzyme]
        if (key := (piece, limits.tobytes() + usable.tobytes())) in self._ways:
            return self._ways[key]
        lp, way = problem.growth(usable, limits * problem.biomass, working.fluxes), None
        if (answer := problem.solve(lp, deadline)).optimal:
            worth, new = abs(answer.objective), ~working.fluxes & usable
            thinned = problem.fewer_new_fluxes(lp, answer, new, _FEE * worth, deadline)
            # Where nearly every flux is new, the fees outweigh the gain.
            kept = thinned if lp.cost @ thinned.values > answer.objective - 0.1 * worth else answer
            fluxes = kept.values[: len(usable)]
            working.keep(layout, (fluxes > 0) & ~layout.builds)
            if answer.objective > 0 and (rate := problem.mass_made @ fluxes) > 0:
                way = _Way(rate, piece.change[problem.externals] @ fluxes / problem.biomass)
        if deadline.remaining:
            self._ways[key] = way
        return way
