"""The one way in to this package: chooses how each stage of a window is solved."""

from __future__ import annotations

from types import ModuleType

import numpy as np

from ..formulation.program import Ints, LinearProgram, Mask
from ..formulation.tree import Tree
from ..formulation.window import Window
from ..solvers.base import Answer, Deadline, Route
from ..solvers.verified import Solver, is_highs
from .benders import Benders
from .pricing import PricedSolver, WorkingSet

# Below this many rows one LP for all scenarios is as quick as their decomposition.
DECOMPOSE_FROM = 2000
# Below this many enzymes the whole LP is as quick as a working set.
PRICE_FROM = 150


class Routes:
    """Solves the windows of one run by the fastest exact route, and keeps the work on each stage.

    Without ``fast_paths``, or with another solver than HiGHS, that is the whole LP.
    """

    def __init__(self, tree: Tree, interface: ModuleType, *, fast_paths: bool) -> None:
        self._tree, self._interface = tree, interface
        self._fast = fast_paths and is_highs(interface)
        self.working_set = working_set_for(tree) if self._fast else None
        self._routes: dict[int, Route] = {}
        self._window: Window

    def take(self, window: Window) -> None:
        """Turn to another window. The work so far goes on serving if it has the same shape."""
        if self._routes and window.program.matrix.shape != self._window.program.matrix.shape:
            self.forget()
        self._window = window

    def forget(self) -> None:
        """Drop the bases, cuts and duals."""
        self._routes = {}

    def hint(self, fluxes: Mask) -> None:
        """Name flux columns that some demand is known to need."""
        if self.working_set is not None:
            self.working_set.hints |= fluxes

    def solve(self, stage: int, program: LinearProgram, deadline: Deadline) -> Answer:
        """Solve a program of the window, which may have more rows and columns at its end."""
        if stage not in self._routes:
            self._routes[stage] = self._choose(stage, program)
        return self._routes[stage].solve(program, deadline)

    def _choose(self, stage: int, program: LinearProgram) -> Route:
        window = self._window
        if self.working_set is not None:
            return PricedSolver(lambda: self._window, self.working_set)
        # A later stage, or the worst case, has rows that span the branches.
        separable = stage == 0 and len(program.cost) == window.width
        if self._fast and separable and window.row_starts[-1] >= DECOMPOSE_FROM:
            owner = _branch_of_each_variable(window, self._tree.robust_steps)
            if owner.max() > 0:
                return Benders(owner)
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
