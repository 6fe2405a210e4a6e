"""The LP on a working set, in pathways and groups of enzymes: a restriction of the whole."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...formulation.program import Floats, Ints, LinearProgram, Mask, diagonal
from ...solvers.base import Answer
from .enzyme_groups import SAME, enzyme_groups, random_fluxes
from .layout import Layout
from .pathways import CANCELLED, merge_pathways
from .working_set import WorkingSet


class Reduction:
    """Maps programs with one matrix to small ones, and their answers back.

    The variables are ``spread @ small variables``, and the small rows are ``gather @ rows``.
    Rows and columns beyond those of the window stay as they are.
    """

    def __init__(self, layout: Layout, working: WorkingSet, program: LinearProgram) -> None:
        window, weight = layout.window, layout.network.weight
        self.layout, self.working = layout, working
        self._source, self._version = program, working.version
        self._start = window.end_columns(-1)
        pathways, met, draws = _merged(layout, working)
        candidates = working.states & ~working.alone & ~layout.switched
        self.leader, self.share = enzyme_groups(layout, candidates, draws, layout.start_of(program))
        share = self.share
        self.merged: Mask = np.bincount(self.leader)[self.leader] > 1
        masses = np.where(self.merged, weight, 1.0)
        keys, used = np.append(self.leader, len(weight)), np.append(working.states, True)
        point = _by_key(keys, np.append(share, 1.0) * used)
        fluxes = sparse.hstack([pathways, self._building(layout, working, share)], format="csc")

        def whole(on_fluxes: sparse.csc_array, on_point: sparse.csc_array) -> sparse.csc_array:
            blocks = [on_point, *[on_fluxes, on_point] * len(window.nodes)]
            extra = len(program.cost) - window.width
            return sparse.block_diag(blocks + [sparse.eye_array(extra)] * (extra > 0), format="csc")

        self._spread = sparse.csc_array(whole(fluxes, point))
        # Merged fluxes all range from zero to infinity, so any sum of their bounds will do.
        self._bounds = whole(fluxes, _by_key(keys, np.append(masses, 1.0) * used)).T.tocsr()
        self._gather_rows(layout, program, met, masses)
        self._scale = _sizes(self._spread, program.scale)

    def fits(self, program: LinearProgram) -> bool:
        """Return whether this serves a program, and the working set as it is now."""
        source = self._source
        if program.matrix is not source.matrix or program.scale is not source.scale:
            return False
        start = program.lower[self._start]
        kept = (self._spread @ (self._bounds @ np.nan_to_num(program.lower)))[self._start]
        return self._version == self.working.version and np.allclose(kept, start, 20 * SAME, 0)

    def reduce(self, program: LinearProgram) -> LinearProgram:
        """Return the small program."""
        closed = (program.upper == 0) @ self._spread > 0
        return LinearProgram(
            self._matrix,
            self._gather @ program.row_lower,
            self._gather @ program.row_upper,
            self._bounds @ program.lower,
            np.where(closed, 0.0, self._bounds @ program.upper),
            program.cost @ self._spread,
            self._scale,
            program.magnitude,
        )

    def expand(self, program: LinearProgram, answer: Answer) -> Answer:
        """Return an answer in the whole program's shape. Rows that were left out have no dual."""
        values = np.clip(self._spread @ answer.values, program.lower, program.upper)
        objective = float(program.cost @ values)
        return replace(
            answer, values=values, duals=answer.duals @ self._gather, objective=objective
        )

    def _building(self, layout: Layout, working: WorkingSet, share: Floats) -> sparse.csc_array:
        """Return the columns that change enzymes; a group's members share theirs."""
        change = layout.piece.change
        keys = np.arange(change.shape[1])
        factors = (working.fluxes & layout.builds).astype(float)

        def own(state: int) -> tuple[Ints, Floats]:
            span = slice(*change.indptr[state : state + 2])
            order = np.lexsort((change.indices[span], change.data[span] > 0))
            return change.indices[span][order], np.abs(change.data[span][order])

        for state in np.flatnonzero(self.merged).tolist():
            columns, yields = own(state)
            keys[columns], factors[columns] = own(self.leader[state])[0], share[state] / yields
        return _by_key(keys, factors)

    def _gather_rows(
        self, layout: Layout, program: LinearProgram, met: Mask, masses: Floats
    ) -> None:
        """Sum the rows of each group by mass, and leave out those that say nothing."""
        count, enzymes = len(program.row_lower), layout.network.catalysts
        keys, factors = np.arange(count), np.ones(count)
        factors[layout.steady_states[:, met]] = 0
        keys[layout.dynamics], factors[layout.dynamics] = layout.dynamics[:, self.leader], masses
        leading = np.searchsorted(enzymes, self.leader[enzymes])
        for rows in layout.all_capacities:
            keys[rows], factors[rows] = rows[:, leading], masses[enzymes]
        gather = _by_key(keys, factors).T.tocsr()
        matrix = gather @ program.matrix @ self._spread
        terms = gather @ abs(program.matrix) @ self._spread
        matrix = sparse.csr_array(matrix.multiply(abs(matrix) > CANCELLED * terms))
        matrix.eliminate_zeros()
        # In the window's own rows every variable is at least zero.
        rises, falls = ((sign * matrix > 0).sum(axis=1) > 0 for sign in (1, -1))
        lower, upper = gather @ program.row_lower, gather @ program.row_upper
        binding = (
            (lower > 0) | (upper < 0) | (rises & (upper < np.inf)) | (falls & (lower > -np.inf))
        )
        # The row of a switch that is free now may be in force in the next program.
        later = np.arange(count) >= layout.window.program.matrix.shape[0]
        later[layout.switched_rows] = True
        extra = gather @ later > 0
        kept = np.flatnonzero(binding | extra)
        self._gather, self._matrix = gather[kept], matrix[kept]


def _merged(layout: Layout, working: WorkingSet) -> tuple[sparse.csc_array, Mask, Floats]:
    """Return the pathways, the steady states that they meet, and random fluxes on them."""
    piece, removable = layout.piece, _removable(layout, working)
    balance = piece.flux_rows.on_fluxes[layout.steady_states[0]]
    bold = working.bold and all(p.network.balance is piece.network.balance for p in layout.pieces)
    key = (working.fluxes.tobytes(), removable.tobytes(), bold, id(piece.network.balance))
    if working.merged is None or working.merged[0] != key:
        columns = np.flatnonzero(working.fluxes & ~layout.builds)
        pathways, met = merge_pathways(balance, columns, removable)
        makes = working.fluxes & layout.builds & (layout.network.weight @ piece.change > 0)
        columns = sparse.hstack(
            [pathways, _by_key(np.arange(len(makes)), 1.0 * makes)], format="csc"
        )
        # What has a fixed share of the biomass is made in that share, unless some parts decay.
        shares, made = piece.shares_of_growth()
        ties = sparse.vstack([balance[~met], made[shares.lower == shares.upper]], format="csr")
        sizes = _sizes(sparse.csc_array(columns), layout.window.sizes.fluxes)
        draws = random_fluxes(sparse.csc_array(columns), sizes, ties if bold else ties[:0])
        working.merged = key, (pathways, met, draws)
    return working.merged[1]


def _removable(layout: Layout, working: WorkingSet) -> Mask:
    """Return the steady states that pathways may take over.

    Those of precursors stay, because the rents of absent enzymes need their duals.
    """
    absent = ~working.states & ~layout.network.is_external
    staying = layout.builds | (absent @ layout.changes > 0) | (working.fluxes & ~layout.unbounded)
    first, *others = (piece.flux_rows.on_fluxes[layout.steady_states[0]] for piece in layout.pieces)
    removable = abs(first) @ staying == 0
    for other in others:
        removable &= abs(other - first).sum(axis=1) == 0
    return removable


def _by_key(keys: Ints, factors: Floats) -> sparse.csc_array:
    """Return the matrix with one column for each key, which holds its members' factors."""
    members = np.flatnonzero(factors)
    distinct, columns = np.unique(keys[members], return_inverse=True)
    entries = (factors[members], (members, columns))
    return sparse.csc_array(entries, shape=(len(keys), len(distinct)))


def _sizes(combinations: sparse.csc_array, sizes: Floats) -> Floats:
    """Return for each combination the size at which its first member reaches its own."""
    relative = sparse.csc_array(diagonal(1 / sizes) @ combinations)
    return (
        1 / np.maximum.reduceat(relative.data, relative.indptr[:-1]) if relative.nnz else sizes[:0]
    )
