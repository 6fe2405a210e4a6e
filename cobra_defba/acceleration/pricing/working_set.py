"""The part of the network that the LP is solved on."""

from __future__ import annotations

import numpy as np

from ...formulation.balanced import exponential_bound
from ...formulation.program import Floats, LinearProgram, Mask
from ...solvers.base import Deadline
from ...solvers.verified import Solver
from .layout import Layout

# An interior optimum has no exact zeros. This is in expected sizes.
_IN_USE = 1e-6


class WorkingSet:
    """The flux columns and states in use, the same at every node.

    ``alone`` are the states that may not be merged with others, and ``hints`` are columns that
    some demand is known to need.
    """

    def __init__(self, flux_count: int, state_count: int) -> None:
        self.fluxes: Mask = np.zeros(flux_count, dtype=bool)
        self.states: Mask = np.zeros(state_count, dtype=bool)
        self.alone: Mask = np.zeros(state_count, dtype=bool)
        self.hints: Mask = np.zeros(flux_count, dtype=bool)

    @property
    def version(self) -> bytes:
        """A value that differs after any change."""
        return self.fluxes.tobytes() + self.states.tobytes() + self.alone.tobytes()

    def add(self, layout: Layout, fluxes: Mask | bool = False, states: Mask | bool = False) -> None:
        """Take in columns and states, with the enzymes that they need and their synthesis."""
        self.fluxes |= fluxes
        self.states |= states
        before = b""
        while self.version != before:
            before = self.version
            self.states |= layout.changes @ self.fluxes > 0
            self.states[layout.enzyme[self.fluxes & (layout.enzyme >= 0)]] = True
            self.fluxes |= (self.states & ~layout.network.is_external) @ layout.changes > 0

    def seed(self, layout: Layout, program: LinearProgram, deadline: Deadline) -> None:
        """Take in the columns on which the cell grows fastest as it is at the start."""
        window, amounts = layout.window, layout.start_of(program)
        absent = (amounts == 0) & (layout.network.inflow == 0)
        rate = 1 / layout.steps.max()
        growth = exponential_bound(layout.piece, window.sizes, amounts, rate, absent)
        answer = Solver().solve(growth, deadline, retry=False)
        if answer.optimal:
            self.add(layout, answer.values[: window.flux_size] > 0)

    def add_the_unavoidable(self, layout: Layout, program: LinearProgram) -> None:
        """Take in what is present, supplied, demanded or aimed at."""
        aimed_at = layout.network.is_external & program.cost[layout.amounts].any(axis=0)
        states = (layout.start_of(program) > 0) | aimed_at | layout.window.supplied
        for piece in layout.pieces:
            states |= piece.network.quota > 0
        self.add(layout, (program.lower[layout.fluxes] > 0).any(axis=0) | self.hints, states)

    def drop_unused(self, layout: Layout, program: LinearProgram, values: Floats) -> None:
        """Drop the enzymes and externals that an interior optimum leaves at zero."""
        least = _IN_USE * program.scale[layout.amounts] * program.magnitude
        unused = (values[layout.amounts] < least).all(axis=0) & (layout.start_of(program) == 0)
        unused &= layout.is_enzyme | layout.network.is_external
        kept = (
            self.fluxes & (unused @ layout.changes == 0) & ~np.append(unused, False)[layout.enzyme]
        )
        self.fluxes[:], self.states[:] = False, False
        self.add(layout, kept)
        self.add_the_unavoidable(layout, program)
