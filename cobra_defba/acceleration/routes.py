"""The one way in to this package: chooses how each stage of a window is solved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from types import ModuleType

import numpy as np

from ..formulation.program import Floats, Ints, LinearProgram
from ..formulation.scaling import Sizes
from ..formulation.tree import Step, Tree
from ..formulation.window import Window
from ..solvers.base import Answer, Deadline, Route
from ..solvers.verified import Solver, is_highs
from .benders import Benders
from .grading import Grading
from .pricing.layout import Layout
from .pricing.one_step import OneStep
from .pricing.priced import PricedSolver, Task
from .pricing.seeds import Seeds
from .pricing.subproblem import PricingProblems
from .pricing.working_set import WorkingSet

# The gap on a working set unless another is asked for, and the least that its tolerances allow.
GAP, LEAST_GAP = 1e-4, 1e-6
# The gap of a quick run, where it needs a proof.
QUICK_GAP = 3e-3
# The first two for a decomposition.
_FINE_GAP = 1e-7
# What graded steps are taken to cost, as a share of the objective; see docs/speed.md.
GRADING_LOSS = 1e-3
# Below this many rows one LP for all scenarios is as quick as their decomposition.
DECOMPOSE_FROM = 2000
# Below this many enzymes the whole LP is as quick as a working set.
PRICE_FROM = 150
# From this many, a working set still pays if they have so many capacity rows in a window.
_FEW_ENZYMES, _MANY_CAPACITIES = 50, 1500
# Of so many enzymes most are idle, even if a measured proteome has some of each.
_WHOLE_GENOME = 800


class Routes:
    """Solves the windows of one run by the fastest route, and keeps the work on each stage.

    Without ``fast_paths``, or with another solver than HiGHS, that is the whole LP.
    ``steps`` is about the length of the windows. A ``quick`` run takes a wider gap, and unless
    it ``proves``, its answers are just the best on the working set.
    """

    def __init__(
        self,
        tree: Tree,
        steps: int,
        interface: ModuleType,
        *,
        fast_paths: bool,
        gap: float | None,
        quick: bool,
        proves: bool,
    ) -> None:
        self._tree, self._interface, self._gap, self._proves = tree, interface, gap, proves
        self._default_gap = QUICK_GAP if quick else GAP
        self._fast, self._rehearses = fast_paths and is_highs(interface), False
        self._working = working_set_for(tree, steps) if self._fast else None
        # Two bases, since going from one kind of problem to the other takes many pivots.
        growth_problems, self._problems = PricingProblems(), PricingProblems()
        self._grading = Grading(tree, growth_problems)
        self._seeds = None if self._working is None else Seeds(self._working, growth_problems)
        self._routes: dict[int, Route | PricedSolver] = {}
        self._window: Window

    @property
    def has_working_set(self) -> bool:
        """Whether the windows are solved on one."""
        return self._working is not None

    @property
    def guesses(self) -> bool:
        """Whether answers come from a working set with no proof, and so need rehearsals."""
        return self.has_working_set and not self._proves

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

    def seed(self, steps: Sequence[Step], start: Floats, deadline: Deadline) -> None:
        """Prepare the working set, if there is one, for the medium ahead."""
        if self._seeds is not None:
            # Both begin with the fastest growth, which is then solved only once.
            self._grading.meet(steps, start, self._window.sizes, deadline)
            self._seeds.cover(self._layout, start, deadline)

    def graded(
        self, steps: Sequence[Step], kept: int, amounts: Floats, sizes: Sizes, deadline: Deadline
    ) -> Sequence[Step]:
        """Return the first steps as they are, and then ever longer ones."""
        self._grading.meet(steps, amounts, sizes, deadline)
        return self._grading.graded(steps, kept)

    def coarse(self, steps: Sequence[Step], kept: int, count: int) -> Sequence[Step]:
        """Return the first steps of the seeded window as they are, and then about so many."""
        return (*steps[:kept], *self._grading.coarse(steps[kept:], count))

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
        gap = self._default_gap if self._gap is None else max(self._gap, LEAST_GAP)
        if self._rehearses:
            task = Task(self._layout, program, deadline, max(gap, GAP), trial=True)
            return route.optimum(task) if self._proves else route.scout(task)
        task = Task(self._layout, program, deadline, gap, rehearse=rehearse, watch=watch)
        return route.optimum(task) if self._proves else route.feasible(task)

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


def working_set_for(tree: Tree, steps: int) -> WorkingSet | None:
    """Return an empty working set, if windows of so many steps gain from it."""
    network = tree.environment.base
    enzymes = network.catalysts
    long = len(enzymes) >= _FEW_ENZYMES and len(enzymes) * steps >= _MANY_CAPACITIES
    large = len(enzymes) >= PRICE_FROM or long
    if not large or tree.scheme.stages > 1:
        return None
    mostly_idle = len(enzymes) >= _WHOLE_GENOME or (network.initial[enzymes] > 0).mean() < 0.8
    return WorkingSet(len(tree.columns), len(network.weight)) if mostly_idle else None


def _branch_of_each_variable(window: Window, shared_steps: int) -> Ints:
    """Return the branch that each variable belongs to, or -1 in the shared steps."""
    owner = np.full(len(window.nodes), -1)
    for branch, leaf in enumerate(window.leaves):
        owner[window.path(leaf)[shared_steps:]] = branch
    return np.append(np.full(window.point_size, -1), owner.repeat(window.node_width))
