"""The part of the network that the LP is solved on."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...formulation.program import Floats, LinearProgram, Mask
from .layout import Layout

# An interior optimum has no exact zeros. This is in expected sizes.
_IN_USE = 1e-6


class WorkingSet:
    """The flux columns and states in use, the same at every node.

    Attributes
    ----------
    kept : ndarray of bool
        The columns that are never dropped.
    alone : ndarray of bool
        The states that keep their own rows and duals, since a guess at those has failed.
    bold : bool
        Whether enzymes may share their rows if only the balances and quotas tie their loads.
    merged : tuple
        Where the reductions of all windows keep the pathways that they share.
    """

    def __init__(self, flux_count: int, state_count: int) -> None:
        self.fluxes: Mask = np.zeros(flux_count, dtype=bool)
        self.states: Mask = np.zeros(state_count, dtype=bool)
        self.kept: Mask = np.zeros(flux_count, dtype=bool)
        self.alone: Mask = np.zeros(state_count, dtype=bool)
        self.bold = True
        self.merged: tuple[Any, Any] | None = None

    @property
    def version(self) -> bytes:
        """A value that differs after any change."""
        return np.concatenate([self.fluxes, self.states, self.alone, [self.bold]]).tobytes()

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

    def keep(self, layout: Layout, fluxes: Mask) -> None:
        """Take in columns for good."""
        self.kept |= fluxes
        self.add(layout, fluxes)

    def add_the_unavoidable(self, layout: Layout, program: LinearProgram) -> None:
        """Take in what is present, supplied, demanded or aimed at."""
        demanded = (program.lower[layout.fluxes] > 0).any(axis=0)
        if (respiration := layout.network.respiration) is not None:
            burning = [respiration.reaction, *respiration.upkeep]
            demanded |= np.isin(layout.piece.columns.reaction, burning)
        self.add(layout, demanded | self.kept, _unavoidable(layout, program))

    def unused(self, layout: Layout, program: LinearProgram, values: Floats) -> Mask:
        """Return the enzymes and externals that an interior optimum leaves at zero."""
        least = _IN_USE * program.scale[layout.amounts] * program.magnitude
        unused = (values[layout.amounts] < least).all(axis=0) & ~_unavoidable(layout, program)
        return unused & (layout.is_enzyme | layout.network.is_external)

    def in_use(self, layout: Layout, program: LinearProgram, values: Floats) -> Mask:
        """Return the columns that need none of those."""
        unused = self.unused(layout, program, values)
        return (
            self.fluxes & (unused @ layout.changes == 0) & ~np.append(unused, False)[layout.enzyme]
        )

    def reset(self, layout: Layout, program: LinearProgram, fluxes: Mask) -> None:
        """Go back to some columns."""
        self.fluxes, self.states = fluxes.copy(), np.zeros_like(self.states)
        self.add_the_unavoidable(layout, program)


def _unavoidable(layout: Layout, program: LinearProgram) -> Mask:
    aimed_at = layout.network.is_external & program.cost[layout.amounts].any(axis=0)
    states = (layout.start_of(program) > 0) | aimed_at | layout.window.supplied | layout.sensed
    states |= layout.switched
    return states | np.any([piece.network.quota > 0 for piece in layout.pieces], axis=0)
