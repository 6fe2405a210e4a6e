"""An aim as a list of costs, each maximised in turn among the optima of those before it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from optlang import interface as status
from scipy import sparse

from ...formulation import objectives
from ...formulation.objectives import Product
from ...formulation.program import Floats, LinearProgram
from ...formulation.window import Window
from ...solvers.base import Answer
from .options import Options
from .starvation import Starvation

# How much of an optimum a later stage may give up; the next is tried if rounding forbids one.
_SLACKS = (1e-10, 1e-8, 1e-7)
# The same where uptakes saturate, since an optimum is then only as exact as its mismatch.
ROUGH_SLACKS = (1e-5, 1e-3)


class Stages:
    """The LPs of an aim on a window. The last rows of each hold the costs of those before it.

    ``leaves`` are the last nodes of the branches, and ``starvation`` is given if some steps count
    for less. With ``early``, ties in an aim at the window's end go to the plan that is soonest.

    Attributes
    ----------
    whole_aim : ndarray
        The first cost, with starved steps counted in full.
    """

    def __init__(
        self,
        options: Options,
        window: Window,
        program: LinearProgram,
        leaves: Sequence[int],
        starvation: Starvation | None,
        *,
        early: bool,
    ) -> None:
        self._window, self._leaves, aim = window, leaves, options.objective
        if aim == "final_biomass":
            self._by_node = objectives.final_amount(window, window.point_size - 1)
        else:
            self._by_node = objectives.biomass_integral(window, options.discount)
        weights = np.array([node.weight for node in window.nodes])
        self.whole_aim = weights @ self._by_node
        if starvation is not None:
            self._by_node = starvation.weighted(self._by_node)
        costs, worth = [weights @ self._by_node], options.network.weight
        if isinstance(aim, Product):
            position = options.network.labels.find_state(aim.species)
            costs.append(weights @ objectives.final_amount(window, position))
            worth = (np.arange(len(worth)) == position).astype(float)
        if early and aim != "biomass_integral":
            # A receding run never reaches the end of a window, so what is put off is never done.
            costs.append(weights @ objectives.integral(window, worth))
        if options.parsimonious:
            costs.append(-objectives.total_flux(window))
        if options.worst_case:
            # One more variable lies under every branch's objective; the weighted sum breaks ties.
            program = program.with_column(-np.inf, np.inf, np.abs(costs[0]) @ program.scale)
            below = sparse.hstack([self.by_branch(), np.full((len(leaves), 1), -1.0)])
            program = program.with_rows(below, 0.0, np.inf)
            costs = [np.append(np.zeros(window.width), 1.0), *(np.append(c, 0.0) for c in costs)]
        # A product leaves other steps starved than growth does, so its floor counts them all.
        kept = [self.whole_aim, *costs[1:]] if isinstance(aim, Product) else costs
        self.programs = [replace(program, cost=costs[0])]
        for row, cost in zip(kept, costs[1:], strict=False):
            self.programs.append(replace(self.programs[-1].with_rows(row, 0.0, np.inf), cost=cost))

    def by_branch(self) -> sparse.csr_array:
        """Return the first cost of each branch, as a row."""
        paths = sparse.lil_array((len(self._leaves), len(self._window.nodes)))
        for row, leaf in enumerate(self._leaves):
            paths[row, self._window.path(leaf)] = 1.0
        return paths.tocsr() @ self._by_node

    def standstill(self, values: Floats) -> float:
        """Return the biomass integral of a culture that stays as it starts in these values."""
        window = self._window
        start = values[window.end_columns(-1)]
        still = np.concatenate(
            [np.zeros(window.flux_columns(0).size), *[start] * window.scheme.stages]
        )
        return float(self.whole_aim @ np.append(start, np.tile(still, len(window.nodes))))


class Ladder:
    """Solves stages above ``floors``: what each of the stages before must keep.

    ``program`` gives the LP of a stage, and ``solve`` answers a stage's LP.
    """

    def __init__(
        self, program: Callable[[int], LinearProgram], solve: Callable[[int, LinearProgram], Answer]
    ) -> None:
        self.program, self.solve = program, solve
        self.floors: list[float] = []
        self.slacks: tuple[float, ...] = _SLACKS

    def floored(self, stage: int, slack: float = _SLACKS[-1]) -> LinearProgram:
        """Return the LP of a stage with the floors in place."""
        bare, floors = self.program(stage), self.floors - slack * np.abs(self.floors)
        kept = bare.row_lower[: len(bare.row_lower) - stage]
        return replace(bare, row_lower=np.append(kept, floors))

    def attempt(self, stage: int) -> Answer:
        """Solve a stage, with floors as high as rounding allows."""
        for slack in self.slacks if stage else [0.0]:
            answer = self.solve(stage, self.floored(stage, slack))
            if answer.status not in (status.INFEASIBLE, status.NUMERIC):
                break
        return answer
