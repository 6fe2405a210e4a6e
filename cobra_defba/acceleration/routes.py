"""The one way in to this package: chooses how each stage of a window is solved."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property
from types import ModuleType

import numpy as np

from ..formulation.program import Floats, Ints, LinearProgram
from ..formulation.tree import Tree
from ..formulation.window import Window
from ..solvers.base import Answer, Deadline, Route
from ..solvers.verified import Solver, is_highs
from .benders import Benders
from .grading import Grading
from .pricing.layout import Layout
from .pricing.one_step import OneStep
from .pricing.priced import WORTH_IT, PricedSolver, Task
from .pricing.seeds import Seeds
from .pricing.subproblem import PricingProblems
from .pricing.working_set import WorkingSet

# The gap on a working set unless another is asked for, and the least that its tolerances allow.
GAP, LEAST_GAP = 1e-4, 1e-6
# Both of those for a decomposition.
_FINE_GAP = 1e-7
# What graded steps are taken to cost, as a share of the objective; see docs/speed.md.
GRADING_LOSS = 1e-3
# Below this many rows one LP for all scenarios is as quick as their decomposition.
DECOMPOSE_FROM = 2000
# Below this many enzymes the whole LP is as quick as a working set.
PRICE_FROM = 50


class Routes:
    """Solves the windows of one run by the fastest route, and keeps the work on each stage.

    Without ``fast_paths``, or with another solver than HiGHS, that is the whole LP.
    """

    def __init__(
        self, tree: Tree, interface: ModuleType, *, fast_paths: bool, gap: float | None, quick: bool
    ) -> None:
        self._tree, self._interface, self._gap, self._quick = tree, interface, gap, quick
        self._fast, self._rehearses = fast_paths and is_highs(interface), False
        self._working = working_set_for(tree) if self._fast else None
        growth_problems, self._problems = PricingProblems(), PricingProblems()
        self.grading = Grading(tree, growth_problems)
        self._seeds = None if self._working is None else Seeds(self._working, growth_problems)
        self._routes: dict[int, Route | PricedSolver] = {}
        self._window: Window

    def for_a_rehearsal(self) -> Routes:
        """Return routes that improve the working set of these on windows of one scenario."""
        routes = copy(self)
        routes._routes, routes._rehearses = {}, True
        return routes

    def take(self, window: Window) -> None:
        """Turn to another window. The work so far goes on serving if it has the same shape."""
        if self._routes and window.program.matrix.shape != self._window.program.matrix.shape:
            self.forget()
        self._window = window
        vars(self).pop("_layout", None)

    def forget(self) -> None:
        """Drop the bases, cuts and duals."""
        self._routes = {}

    def seed(self, start: Floats, deadline: Deadline) -> bool:
        """Prepare a working set for the medium ahead; return whether it has grown."""
        return self._seeds is not None and self._seeds.cover(self._layout, start, deadline)

    def for_one_step(self, window: Window) -> Route:
        """Return a solver for a window of one step, whose answers need not be proven the best."""
        return Solver() if self._seeds is None else OneStep(window, self._seeds)

    def solve(
        self,
        stage: int,
        program: LinearProgram,
        deadline: Deadline,
        rehearse: Callable[[], object] | None = None,
        watch: Callable[[Answer], None] | None = None,
    ) -> Answer:
        """Solve a program of the window, which may have more rows and columns at its end.

        ``rehearse`` and ``watch`` are as for a ``Task``.
        """
        if stage not in self._routes:
            self._routes[stage] = self._choose(stage, program)
        if not isinstance(route := self._routes[stage], PricedSolver):
            return route.solve(program, deadline)
        gap = GAP if self._gap is None else max(self._gap, LEAST_GAP)
        gap = max(gap, GAP) if self._rehearses else gap
        task = Task(self._layout, program, deadline, gap, self._rehearses, rehearse, watch)
        if not self._quick:
            return route.optimum(task)
        if not self._rehearses:
            return route.feasible(task)
        # A product may take many new columns at once, so one round's gain says too little.
        return route.scout(task) if stage == 0 else route.optimum(replace(task, gap=WORTH_IT))

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._window)

    def _choose(self, stage: int, program: LinearProgram) -> Route | PricedSolver:
        window = self._window
        if self._working is not None:
            return PricedSolver(self._working, self._problems)
        # A later stage, or the worst case, has rows that span the branches.
        separable = stage == 0 and len(program.cost) == window.width
        if self._fast and separable and window.row_starts[-1] >= DECOMPOSE_FROM:
            owner = _branch_of_each_variable(window, self._tree.robust_steps)
            if owner.max() > 0:
                return Benders(owner, max(self._gap or 0.0, _FINE_GAP))
        return Solver(self._interface)


def working_set_for(tree: Tree) -> WorkingSet | None:
    """Return an empty working set, if the run is one that gains from it."""
    network = tree.environment.base
    enzymes = network.catalysts
    mostly_absent = len(enzymes) >= PRICE_FROM and (network.initial[enzymes] > 0).mean() < 0.8
    if tree.scheme.stages == 1 and mostly_absent:
        return WorkingSet(len(tree.columns), len(network.weight))
    return None


def _branch_of_each_variable(window: Window, shared_steps: int) -> Ints:
    """Return the branch that each variable belongs to, or -1 in the shared steps."""
    owner = np.full(len(window.nodes), -1)
    for branch, leaf in enumerate(window.leaves):
        owner[window.path(leaf)[shared_steps:]] = branch
    return np.append(np.full(window.point_size, -1), owner.repeat(window.node_width))
