"""Chooses the fastest exact way to solve a window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..formulation.program import Ints
from ..formulation.tree import Step, Tree
from ..methods.setup import Setup
from ..solvers.base import Route
from ..solvers.verified import Solver, is_highs
from .benders import Benders
from .pricing import PricedSolver, WorkingSet

if TYPE_CHECKING:
    from ..methods.planning.planner import Planner

# Below this many rows one LP for all scenarios is as quick as their decomposition.
DECOMPOSE_FROM = 2000
# Below this many enzymes the whole LP is as quick as a working set.
PRICE_FROM = 150
# A first working set is found on a grid of at most this many steps.
_FEW_STEPS = 8


def working_set_for(setup: Setup, tree: Tree) -> WorkingSet | None:
    """Return an empty working set, if the run is one that gains from it."""
    network = setup.network
    enzymes = network.catalysts
    mostly_absent = len(enzymes) >= PRICE_FROM and (network.initial[enzymes] > 0).mean() < 0.8
    if _may_be_fast(setup) and setup.scheme.stages == 1 and mostly_absent:
        return WorkingSet(len(tree.columns), len(network.weight))
    return None


def choose_solver(planner: Planner, stage: int) -> Route:
    """Return a solver for one stage of a planner's windows."""
    setup, window = planner.setup, planner.window
    if planner.working_set is not None:
        return PricedSolver(lambda: planner.window, planner.working_set)
    # A later stage, or the worst case, has rows that span the branches.
    separable = stage == 0 and len(planner.program().cost) == window.width
    if _may_be_fast(setup) and separable and window.row_starts[-1] >= DECOMPOSE_FROM:
        owner = _branch_of_each_variable(planner)
        if owner.max() > 0:
            return Benders(owner)
    return Solver(setup.interface)


def coarser(steps: Sequence[Step]) -> Sequence[Step]:
    """Join steps in threes, except across an event; few steps stay as they are."""
    joined: list[Step] = []
    count = 0
    for step in steps:
        alike = joined and step.phase == joined[-1].phase and step.jump is None
        if alike and count < 3 and len(steps) > _FEW_STEPS:
            joined[-1] = replace(joined[-1], length=joined[-1].length + step.length)
            count += 1
        else:
            joined.append(step)
            count = 1
    return joined


def _may_be_fast(setup: Setup) -> bool:
    return setup.fast_paths and is_highs(setup.interface)


def _branch_of_each_variable(planner: Planner) -> Ints:
    """Return the branch that each variable belongs to, or -1 in the shared steps."""
    window = planner.window
    owner = np.full(len(window.nodes), -1)
    for branch, (leaf, _, _) in enumerate(planner.branches):
        owner[window.path(leaf)[planner.tree.robust_steps :]] = branch
    return np.append(np.full(window.point_size, -1), owner.repeat(window.node_width))
