"""Famine in a cycle, for a cell that can both starve and lay up a store.

A cell with no store decides which steps are starved, and no food can be kept for them. In those
steps the store pays as much of the maintenance as is best, and biomass the rest. The cell may also
go on growing on its store for the first steps of a famine, but then it burns nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...formulation.program import Floats, Ints, LinearProgram, Mask
from ...formulation.slice import Slice
from ...formulation.window import Window
from ...solvers.base import Deadline
from .appetite import Meal
from .starvation import STARVED, Appetites, Starvation

# A share of the expected amount, and one of the biomass.
_GONE, _SOME = 1e-9, 1e-3


def draws(piece: Slice) -> Mask:
    """Return the flux variables that use a macromolecule other than an enzyme, and burn none."""
    network, balance = piece.network, piece.network.balance @ piece.columns.net
    stock, others = ~network.is_external, np.ones(len(piece.columns), dtype=bool)
    stock[network.catalysts], others[piece.burning] = False, False
    fuel = (balance < 0) @ ~others & ~((balance < 0) @ others)
    return others & stock @ (piece.change < 0) & ~(fuel @ (balance > 0))


class Provision(Starvation):
    """The kinds of the steps of a cycle, and how far the cell lives on its store.

    Attributes
    ----------
    stores : ndarray of bool
        The states that can be drawn on.
    on_store : ndarray of bool
        The steps that, if starved, burn nothing and may grow.
    is_exhaustive : bool
        Whether the last ``prospects`` had all that may gain, in any number of famines.
    """

    def __init__(self, window: Window, appetites: Appetites) -> None:
        first = window.nodes[0].piece
        network, made, drawing = first.network, first.change > 0, draws(first)
        self.stores = (first.change < 0) @ drawing & ~network.is_external
        self._spare = self.stores & (network.quota == 0)
        closed = drawing | (self._spare @ made & ~((~self._spare & ~network.is_external) @ made))
        bare = {p: replace(p, upper=np.where(closed, p.lower, p.upper)) for p in window.pieces}
        super().__init__(window, lambda piece, step: appetites(bare[piece], step), prepared=True)
        self.on_store = np.zeros(len(window.nodes), dtype=bool)
        self._all_grow, self.is_exhaustive = False, True

    def applied(self, program: LinearProgram) -> LinearProgram:
        """Return a program of the window in which each node acts as its kind does."""
        program, starved = super().applied(program), self.kinds == STARVED
        program.row_upper[self._from_food[starved]] = np.inf
        program = program.with_fixed(self._burning[starved & self.on_store].ravel(), 0.0)
        # Once it burns, the store pays no more than before. Else the cell would burn first, and
        # keep the store for the end, when it is small and needs less.
        paid, stages = program.matrix[self._from_food.ravel()], self._from_food.shape[1]
        burns = np.repeat(starved & ~self.on_store & (not self._all_grow), stages)
        foodless = np.repeat(starved & (self._paid == 0), stages)
        most = np.where(burns[:-1] & foodless[1:], 0.0, np.inf)
        return program.with_rows(paid[1:] - paid[:-1], -np.inf, most)

    def prospects(self, gain: Callable[[], float]) -> list[tuple[float, Mask]]:
        """Return each ``on_store`` that differs in one famine and may gain, with that gain.

        ``gain`` judges the program as it is then applied, and is under 0 if that is no better.
        """
        kept, found, famines = self.on_store, [], self._famines()
        self.is_exhaustive = len(famines) < 2 or not kept.any()
        for famine in famines:
            self.on_store = kept.copy()
            self.on_store[famine] = False
            for index in famine:
                self.on_store[index] = True
                # A cell that may both burn and grow in the other steps bounds all longer spans.
                self._all_grow = True
                bound, self._all_grow = gain(), False
                if bound < 0:
                    break
                self.is_exhaustive &= len(famines) < 2
                if (self.on_store != kept).any() and (own := gain()) >= 0:
                    found.append((own, self.on_store.copy()))
        self.on_store = kept
        return found

    def unspent(self, values: Floats) -> Ints:
        """Return the stores of which some is left after a famine that ends with burning."""
        network, left = self._window.nodes[0].piece.network, np.zeros_like(self.stores)
        for last in (famine[-1] for famine in self._famines()):
            end = values[self._window.end_columns(last)]
            if values[self._burning[last]].any():
                left |= network.weight * end[:-1] > (network.quota + _SOME) * end[-1]
        return np.flatnonzero(left & self.stores)

    def _famines(self) -> list[Ints]:
        """Return the runs of starved steps. One may span the end of the period."""
        starved = self.kinds == STARVED
        order = np.roll(np.arange(len(starved)), -starved.argmin())
        runs = np.split(order, np.flatnonzero(np.diff(starved[order])) + 1)
        return [run for run in runs if starved[run[0]]]

    def _judge(
        self, index: int, start: Floats, deadline: Deadline, *, adapted: bool
    ) -> tuple[int, float, Meal]:
        """Judge by a cell of the same mass that has the best enzymes in place of its stores."""
        network = self._window.nodes[index].piece.network
        lean = start * ~self._spare
        lean[~network.is_external] *= network.weight @ start / (network.weight @ lean or 1.0)
        return super()._judge(index, lean, deadline, adapted=True)

    def _idle(self, index: int) -> Ints:
        piece, sizes = self._window.nodes[index].piece, self._window.sizes.point[:-1]
        gone = piece.network.is_external & (self.starts[index] <= _GONE * sizes)
        closed = (gone & (piece.network.inflow == 0)) @ (piece.change < 0) > 0
        if not (self.on_store[index] or self._all_grow):
            closed |= self._appetite(index).growing
        return self._fluxes[index][:, closed].ravel()
