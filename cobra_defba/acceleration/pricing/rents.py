"""Duals for the absent macromolecules.

An absent enzyme may charge any rent for its capacity, node by node, as long as all the rents
ahead of a node do not pay for making it there. High rents make its reactions look useless.
"""

from __future__ import annotations

import numpy as np

from ...formulation.program import Floats, Mask
from .layout import Layout

# Each node gets at least this share of the highest rent.
_LEAST_SHARE = 1e-3


class Rents:
    """Works out rents and values; all arrays are nodes by states.

    Parameters
    ----------
    absent : ndarray of bool
        The macromolecules outside the working set.
    gains : ndarray
        The reduced cost of each amount while its own rows have no duals.
    """

    def __init__(self, layout: Layout, absent: Mask, gains: Floats) -> None:
        self._layout, self._absent, self._gains = layout, absent, gains
        self._old, self._new = layout.carry
        change = layout.piece.change.tocoo()
        own = absent[change.row]
        self._states, self.building, self._yields = (
            change.row[own],
            change.col[own],
            change.data[own],
        )
        self.catalysed = np.flatnonzero((layout.enzyme >= 0) & absent[layout.enzyme])
        self._enzymes = layout.enzyme[self.catalysed]
        pieces = (node.piece for node in layout.window.nodes)
        self._kcats = np.array([p.columns.pick(p.network.kcat)[self.catalysed] for p in pieces])

    def largest(self, profits: Floats, profile: Floats, first: Floats) -> Floats:
        """Return rents that are as high as they can be.

        They are ``first``, as far as that is possible, and the rest follows a profile over nodes.
        """
        lowest, highest = self._limits(profits)
        nothing = np.zeros(lowest.shape)
        times = np.array([node.start for node in self._layout.window.nodes])

        def most(rents: Floats, shape: Floats) -> Floats:
            rise = self._values(shape, nothing, nothing)
            room = highest - self._values(rents, self._gains, lowest)
            factors = np.divide(room, rise, out=np.full(rise.shape, np.inf), where=rise > 0)
            return factors.min(axis=0).clip(0, 1e100)

        rents = first * np.minimum(most(nothing, first), 1.0)
        profile = (profile + _LEAST_SHARE * (profile.max() or 1.0))[:, np.newaxis] + nothing
        # What late nodes cannot take goes to earlier ones.
        for last in np.unique(times)[::-1]:
            shape = profile * (times <= last)[:, np.newaxis]
            rents += shape * most(rents, shape)
        return rents * self._absent

    def needed(self, profits: Floats) -> Floats:
        """Return the least rents at which no reaction of an absent enzyme has a profit."""
        rents = np.zeros(self._gains.shape)
        open_profits = profits[:, self.catalysed].clip(0)
        np.maximum.at(rents.T, self._enzymes, (open_profits * self._kcats).T)
        return rents

    def values(self, rents: Floats, profits: Floats) -> Floats:
        """Return the least value of a unit of each absent macromolecule, given its rents."""
        return self._values(rents, self._gains, self._limits(profits)[0]) * self._absent

    def charged(self, profits: Floats, rents: Floats) -> Floats:
        """Return the profits of the flux columns, after rents and with the values of products."""
        layout = self._layout
        profits = profits + layout.steps * (self.values(rents, profits) @ layout.piece.change)
        profits[:, self.catalysed] -= rents[:, self._enzymes] / np.maximum(self._kcats, 1e-100)
        return profits

    def _limits(self, profits: Floats) -> tuple[Floats, Floats]:
        """Return the values below which breaking down pays, and above which making does."""
        even = -profits[:, self.building] / (self._layout.steps * self._yields)
        lowest, highest = np.full(self._gains.shape, -np.inf), np.full(self._gains.shape, np.inf)
        makes = self._yields > 0
        np.maximum.at(lowest.T, self._states[~makes], even[:, ~makes].T)
        np.minimum.at(highest.T, self._states[makes], even[:, makes].T)
        return lowest, highest

    def _values(self, rents: Floats, gains: Floats, lowest: Floats) -> Floats:
        at_start, at_end = self._layout.window.scheme.stage_states[0]
        values, ahead = np.zeros(self._gains.shape), gains + at_end * rents
        for node, parent in reversed(list(enumerate(self._layout.parents))):
            values[node] = np.maximum(ahead[node] / self._new[node], lowest[node])
            if parent >= 0:
                ahead[parent] += self._old[node] * values[node] + at_start * rents[node]
        return values
