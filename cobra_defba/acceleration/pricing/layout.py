"""A window of a one-stage scheme, seen as arrays with one row for each node."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from ...formulation.program import Floats, Ints, LinearProgram
from ...formulation.window import Window

# Under this share of the biomass, what is made is no growth.
_NO_GROWTH = 1e-6


class Layout:
    """Positions in the LP, and what each flux column does.

    Attributes
    ----------
    fluxes, amounts, steady_states, capacities, dynamics, switched_rows : ndarray
        Columns and rows of the LP by node. ``amounts`` are those at the node's end, and
        ``capacities`` go with ``network.catalysts``.
    all_capacities : list of ndarray
        A node that serves several scenarios has further sets of capacity rows, as has a joint.
    enzyme : ndarray
        The state that catalyses each flux column, or -1.
    builds : ndarray of bool
        The flux columns that change an enzyme.
    edible : ndarray of bool
        The externals that some flux takes up.
    sensed : ndarray of bool
        The externals whose concentration limits an uptake.
    switched : ndarray of bool
        The states that a switch senses, or that a reaction changes which one senses or bounds.
    shares : tuple
        The parts that a node's start, by node, and its end have in the cells that its fluxes meet.
    unbounded : ndarray of bool
        The flux columns that range from zero to infinity at every node.
    """

    def __init__(self, window: Window) -> None:
        self.window, nodes = window, window.nodes
        self.pieces = window.pieces
        # The slice of a lag says nothing about the cell.
        awake = [piece for piece in self.pieces if piece.upper.any()] or self.pieces
        self.piece, self.network = awake[0], awake[0].network
        every = range(len(nodes))
        self.fluxes = np.array([window.flux_columns(node)[0] for node in every])
        self.amounts = np.array([window.end_columns(node)[:-1] for node in every])
        self.dynamics = np.array([window.dynamics_rows(node)[0] for node in every])
        self.steady_states = np.array([self._rows(node, "steady_state") for node in every])
        self.switched_rows = np.array([self._rows(node, "switched") for node in every])
        enzymes = self.network.catalysts
        self.all_capacities = [self._rows(n, "capacity").reshape(-1, len(enzymes)) for n in every]
        self.capacities = np.array([rows[0] for rows in self.all_capacities])
        self.all_capacities += [joint.rows.reshape(-1, len(enzymes)) for joint in window.joints]
        self.parents = np.array([node.parent for node in nodes])
        self.steps = np.array([[node.step] for node in nodes])
        self.enzyme = self.network.enzyme[self.piece.columns.reaction]
        self.changes: sparse.csr_array = sum(abs(piece.change) for piece in self.pieces)
        self.is_enzyme = np.isin(np.arange(window.point_size - 1), enzymes)
        self.builds = np.any([piece.builds for piece in self.pieces], axis=0)
        self.edible = self.network.is_external & ((self.piece.change < 0).sum(axis=1) > 0)
        species = [index for piece in self.pieces for law in piece.laws for index in law.species]
        self.sensed = np.isin(np.arange(window.point_size - 1), species)
        self.switched = np.zeros(window.point_size - 1, dtype=bool)
        if (rules := self.network.regulation) is not None:
            changed = abs(self.network.change) @ abs(rules.on_fluxes).sum(axis=0)
            self.switched = changed + abs(rules.on_point).sum(axis=0)[:-1] > 0
        at_start, at_end = window.scheme.stage_states[0]
        self.shares = at_start * window.stays, at_end
        self.unbounded = np.all(
            [(piece.lower == 0) & (piece.upper == np.inf) for piece in awake], axis=0
        )

    @cached_property
    def carry(self) -> tuple[Floats, Floats]:
        """The factors on the old and the new amount in each node's dynamics."""
        window = self.window
        terms = np.array(
            [node.piece.dynamics(window.scheme, node.step)[0] for node in window.nodes]
        )
        carried = np.array([~window.renewed(node) for node in window.nodes])
        return -terms[:, 0] * carried * window.stays[:, np.newaxis], terms[:, 1]

    @cached_property
    def kcats(self) -> Floats:
        """The kcat of each flux column, by node."""
        by_piece = {piece: piece.columns.pick(piece.network.kcat) for piece in self.pieces}
        return np.array([by_piece[node.piece] for node in self.window.nodes])

    def start_of(self, program: LinearProgram) -> Floats:
        """Return the amounts that a program starts from."""
        return program.lower[self.window.end_columns(-1)[:-1]]

    def share_made(self, values: Floats) -> float:
        """Return the mass that is made along the first branch, as a share of the most there is."""
        window, path = self.window, self.window.path(self.window.leaves[0])
        made = (values[self.fluxes[path]] @ self._mass_made) @ self.steps[path, 0]
        most = max(values[window.biomass_columns[path]].max(), values[window.point_size - 1])
        return float(made / (most or 1.0))

    def grows(self, values: Floats) -> bool:
        """Return whether the cell makes any biomass."""
        return self.share_made(values) > _NO_GROWTH

    def may_grow(self, program: LinearProgram) -> bool:
        """Return whether a program lets it. A starved cell may still remake some enzymes."""
        makes = self._mass_made > 0
        growing = makes & ~self.builds if (makes & ~self.builds).any() else makes
        return bool((program.upper[self.fluxes][:, growing] > 0).any())

    @cached_property
    def _mass_made(self) -> Floats:
        return (self.network.weight @ self.piece.change).clip(0)

    def _rows(self, node: int, family: str) -> Ints:
        families = self.window.nodes[node].piece.flux_rows.family
        return self.window.flux_rows(node)[0][families == family]
