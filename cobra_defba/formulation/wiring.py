"""Where the rows of the switches lie in a window's LP, and that LP for a pattern or as a MILP.

A *pattern* has the sides of the thresholds for each group of nodes. In deFBA every node is a
group. In a receding window, the nodes that have a setting all go by the first.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from .program import Floats, LinearProgram, Mask
from .regulation import OPEN, Regulation
from .window import Window


class Wiring:
    """Entry i says that the LP's row ``rows[i]`` is at least ``floors[i]``, if its literal holds.

    Attributes
    ----------
    given : ndarray
        The pattern of what is known before any solve.
    groups, literals, places : ndarray
        Those of each entry. Its place is the row of the regulation that it comes from.
    is_threshold : ndarray of bool
        The entries that keep a subject on its side.
    """

    def __init__(self, window: Window) -> None:
        first, sizes = window.nodes[0].piece, window.sizes
        self.regulation = regulation = _regulation(window, 0)
        self.is_shared = regulation.setting is not None
        self.given = np.tile(regulation.sides, (1 if self.is_shared else len(window.nodes), 1))
        least = regulation.with_margins(first.columns.by_reaction(sizes.fluxes), sizes.point).least
        # An amount is judged at the last stage, which the tables show, and a flux at every one.
        judged = np.ones((window.scheme.stages, len(least)), dtype=bool)
        judged[:-1, regulation.is_threshold] = regulation.senses_flux.repeat(2)
        judged[:, regulation.is_threshold] &= (regulation.sides == OPEN).repeat(2)
        closing, directions, reactions = regulation.closures
        positions = np.full((2, first.columns.reaction_count), -1)
        positions[first.columns.direction, first.columns.reaction] = np.arange(len(first.columns))
        closed = positions[directions, reactions]
        entries, columns, levels = [], [], []
        for index, node in enumerate(window.nodes):
            group = 0 if self.is_shared else index
            if self.is_shared and _regulation(window, index).setting is None:
                continue
            rows = window.flux_rows(index)[:, node.piece.flux_rows.family == "switched"]
            added = 0.0 if node.jump is None else regulation.on_point @ node.jump.on_point[1]
            shift = window.scheme.stage_states[:, :1] * added
            used = judged & regulation.owed(node.piece.network.bounds) & np.isfinite(least)
            used[:, closing[closed < 0]] = False
            if index == group:
                exact = regulation.exact_rows
                levels.append((rows[-1, exact], (regulation.least - shift)[-1, exact]))
            else:
                used &= ~regulation.is_threshold
            place = np.nonzero(used)[1]
            entries.append((rows[used], (least - shift)[used], np.full(len(place), group), place))
            shut = window.flux_columns(index)[:, closed[closed >= 0]]
            whose = np.broadcast_arrays(shut, group, regulation.when[closing[closed >= 0]])
            columns.append([part.ravel() for part in whose])
        self.rows, self.floors, self.groups, places = map(
            np.concatenate, zip(*entries, strict=True)
        )
        self.literals, self.is_threshold = regulation.when[places], regulation.is_threshold[places]
        self.places = places
        self._closed = [np.concatenate(part) for part in zip(*columns, strict=True)]
        self._level_rows, self._levels = map(np.array, zip(*levels, strict=True))

    def truth(self, pattern: Floats) -> Floats:
        """Return 1, 0 or ``OPEN`` for the literal of each entry."""
        return self.regulation.truth(pattern)[self.groups, self.literals]

    def applied(
        self, program: LinearProgram, pattern: Floats, *, thresholds: bool = True
    ) -> LinearProgram:
        """Return a program of the window with the rows in force that a pattern decides."""
        holds = (self.truth(pattern) == 1) & (thresholds | ~self.is_threshold)
        row_lower, upper = program.row_lower.copy(), program.upper.copy()
        row_lower[self.rows[holds]] = self.floors[holds]
        columns, groups, literals = self._closed
        upper[columns[self.regulation.truth(pattern)[groups, literals] == 1]] = 0.0
        return replace(program, row_lower=row_lower, upper=upper)

    def shown(self, program: LinearProgram, values: Floats, pattern: Floats) -> Floats:
        """Return a pattern with its open sides as some values have them."""
        met = (program.matrix @ values)[self._level_rows] >= self._levels
        return np.where(pattern == OPEN, met != self.regulation.strict, pattern)

    def shortfalls(self, program: LinearProgram, values: Floats, pattern: Floats) -> Floats:
        """Return by how much of its expected size some values miss each entry under a pattern."""
        rows = program.matrix[self.rows]
        missed = (self.floors - rows @ values).clip(0) * (self.truth(pattern) == 1)
        sizes = abs(rows) @ program.scale * program.magnitude
        return missed / np.where(sizes > 0, sizes, 1.0)

    def mixed(self, program: LinearProgram, pattern: Floats, big: Floats) -> LinearProgram:
        """Return the MILP over a pattern's open sides. An entry may fall short by its ``big`` M.

        The variables of each group come last: a binary for each threshold, and then the gates.
        """
        truth = self.regulation.truth(pattern)[:, ::2]
        program, width = self.applied(program, pattern), len(program.cost)
        free = np.flatnonzero((self.truth(pattern) == OPEN) & (big > 0))
        variable = self.groups[free] * truth.shape[1] + self.literals[free] // 2
        negated = self.literals[free] % 2 == 1
        entries = (np.where(negated, big[free], -big[free]), (self.rows[free], variable))
        columns = sparse.csr_array(entries, shape=(len(program.row_lower), truth.size))
        program.row_lower[self.rows[free]] = self.floors[free] - big[free] * ~negated
        whole = np.zeros(width, dtype=bool) if program.integer is None else program.integer
        is_binary: Mask = np.arange(truth.size) % truth.shape[1] < pattern.shape[1]
        sizes = np.full(truth.size, 1 / program.magnitude)
        program = program.with_columns(columns, np.zeros(truth.size), sizes)
        program.lower[width:], program.upper[width:] = (
            np.floor(truth).ravel(),
            np.ceil(truth).ravel(),
        )
        gates, least = _gate_rows(self.regulation)
        rows = sparse.kron(sparse.eye_array(len(pattern)), gates, format="csr")
        rows = sparse.hstack([sparse.csr_array((rows.shape[0], width)), rows])
        program = program.with_rows(rows, np.tile(least, len(pattern)), np.inf)
        return replace(program, integer=np.append(whole, is_binary))

    def binaries(self, pattern: Floats) -> Floats:
        """Return the values of the MILP's last variables for a whole pattern."""
        return self.regulation.truth(pattern)[:, ::2].ravel()

    def pattern_in(self, binaries: Floats) -> Floats:
        """Return the sides among the MILP's last variables, before any rounding."""
        return binaries.reshape(len(self.given), -1)[:, : self.given.shape[1]]


def _regulation(window: Window, node: int) -> Regulation:
    regulation = window.nodes[node].piece.network.regulation
    assert regulation is not None
    return regulation


def _gate_rows(regulation: Regulation) -> tuple[sparse.csr_array, Floats]:
    """Return rows and their lower bounds: a gate is under each part, and true if all are."""
    count = len(regulation.strict)
    rows = sparse.lil_array(
        (sum(len(g) + 1 for g in regulation.gates), count + len(regulation.gates))
    )
    least: list[float] = []
    for variable, gate in enumerate(regulation.gates, count):
        every = len(least) + len(gate)
        for literal in gate:
            sign = 1 - 2 * (literal % 2)
            rows[len(least), [literal // 2, variable]] = sign, -1
            rows[every, literal // 2] -= sign
            least.append(-(literal % 2))
        rows[every, variable] = 1
        least.append(1 - sum(literal % 2 == 0 for literal in gate))
    return rows.tocsr(), np.array(least, dtype=float)
