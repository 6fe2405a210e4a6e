"""The terms of a window's LP that depend on the state of the culture.

Those are the limits of saturating uptakes, the gas that dissolves in a changing volume, and the
medium that a cell with no foresight counts on. A *course* is an array of nodes by points by the
entries of a point, with each node's start taken after its jump.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .kinetics import Law
from .program import Floats, Ints, LinearProgram
from .slice import Slice
from .window import Window

# A mismatch is relative to the true limit plus this share of vmax.
_FLOOR = 1e-2
# Under this share of vmax a term or a slack is none, and so is a concentration of its constant.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class _Uptake:
    """A law in the nodes that have it. Its ``rows`` are nodes by stages."""

    law: Law
    nodes: Ints
    rows: Ints
    piece: Slice


@dataclass(frozen=True, eq=False)
class _Tangent:
    """An uptake's limit near a course: ``rate * biomass + slopes @ (amounts - felt)``.

    All are nodes by stages, and then by species. ``weights`` turn a node's points into the amounts.
    """

    weights: Floats
    felt: Floats
    biomass: Floats
    rate: Floats
    slopes: Floats


class Surroundings:
    """Writes those terms into the programs of a window.

    Attributes
    ----------
    course : ndarray
        That on which the limits are exact.
    """

    def __init__(self, window: Window) -> None:
        self.window, nodes = window, window.nodes
        self._steps = np.array([node.step for node in nodes])
        self._renewed = np.array([window.renewed(node).any() for node in nodes])
        self._columns = np.array([window.point_columns(index) for index in range(len(nodes))])
        self._keep = np.ones((len(nodes), window.point_size))
        self._add = np.zeros(self._keep.shape)
        for index, node in enumerate(nodes):
            if node.jump is not None:
                self._keep[index], self._add[index] = node.jump.on_point
        self._uptakes = list(self._find_uptakes())
        self._rows = np.concatenate([[], *(u.rows.ravel() for u in self._uptakes)]).astype(int)
        matrix = window.program.matrix
        own = matrix[self._rows].tocoo()
        on_point = np.isin(own.col, self._columns)
        # The slices have each limit as it is in the starting medium.
        self._stale = _sparse(matrix, self._rows[own.row], own.col, own.data * on_point)
        self._fluxes = matrix - self._stale

    @staticmethod
    def matter_in(window: Window) -> bool:
        """Return whether a window has any such terms."""
        varies = any(piece.laws or piece.network.gassing.any() for piece in window.pieces)
        return varies or window.lasting is not None

    @property
    def saturates(self) -> bool:
        """Whether some terms depend on the course, and not just on the start."""
        return bool(self._uptakes)

    def start_at(self, amounts: Floats, volume: float) -> None:
        """Take the state and the volume that the window starts with."""
        window = self.window
        self._start, self._volumes = window.nodes[0].piece.point(amounts), window.volumes(volume)
        self._gas, entries = np.zeros(len(window.program.row_lower)), [_NO_ENTRIES]
        for index, node in enumerate(window.nodes):
            network, rows = node.piece.network, window.dynamics_rows(index)
            more = window.scheme.stage_states @ self._volumes[index] - network.volume
            gas, renewed = node.step * np.outer(more, network.gassing), window.renewed(node)
            self._gas[rows] = gas * ~renewed
            if renewed.any():
                # Each unit of biomass finds what one has in the first step, for the same time.
                held = amounts * node.step / window.nodes[0].step
                terms = node.piece.dynamics(window.scheme, node.step)[:, 0] * held
                terms = (terms - node.step * network.inflow - gas) / (self._start[-1] or 1.0)
                entries.append((rows, self._columns[index, 0, -1], terms * renewed))
        self._medium = _sum_of(window.program.matrix, entries) - self._stale

    def course_to(self, ends: Floats) -> Floats:
        """Return the course that runs straight to a point at the end of each node."""
        parents = [node.parent for node in self.window.nodes]
        starts = self._keep * np.vstack([ends, self._start])[parents] + self._add
        times = self.window.scheme.point_times[:, np.newaxis]
        return (1 - times) * starts[:, np.newaxis] + times * ends[:, np.newaxis]

    def course_in(self, values: Floats) -> Floats:
        """Return the course of a solution."""
        course = values[self._columns]
        course[:, 0] = self._keep * course[:, 0] + self._add
        return course

    def linearise(self, course: Floats, radius: float = np.inf, *, loosest: bool = False) -> None:
        """Make the limits exact on a course, or else all vmax.

        Each concentration that they follow may move by ``radius`` times itself and its constant.
        """
        self.course, stage_states = course, self.window.scheme.stage_states
        entries, limits, self._boxes = [_NO_ENTRIES], [np.empty(0)], []
        for uptake in self._uptakes:
            law, nodes, tangent = uptake.law, uptake.nodes, self._tangent(uptake, course)
            if loosest:
                tangent = replace(tangent, rate=0 * tangent.rate + law.vmax)
                tangent = replace(tangent, slopes=0 * tangent.slopes)
            # By node, stage, point, and the species with the biomass last.
            on_amounts = tangent.weights[..., np.newaxis] * tangent.slopes[:, :, np.newaxis]
            on_biomass = stage_states * tangent.rate[..., np.newaxis]
            terms = np.concatenate([on_amounts, on_biomass[..., np.newaxis]], axis=-1)
            places = np.append(law.species, -1)
            keep, add = (part[nodes][:, np.newaxis, places] for part in (self._keep, self._add))
            limit = (terms[:, :, 0] * add).sum(-1) - (tangent.slopes * tangent.felt).sum(-1)
            terms[:, :, 0] *= keep
            columns = self._columns[:, :, places][nodes]
            entries.append((uptake.rows[..., None, None], columns[:, np.newaxis], -terms))
            limits.append(limit.ravel())
            if radius < np.inf:
                real = nodes[~self._renewed[nodes]]
                amounts = course[:, 1:, law.species][real]
                width = radius * (amounts + self._volumes[real, 1:, np.newaxis] * law.constants)
                columns = self._columns[:, 1:, law.species][real]
                self._boxes.append((columns, amounts - width, amounts + width))
        self._terms, self._limits = _sum_of(self._medium, entries), np.concatenate(limits)
        self._matrices: dict[int, tuple[sparse.csr_array, sparse.csr_array]] = {}

    def applied(self, program: LinearProgram) -> LinearProgram:
        """Return a program of the window with the terms in it. It may have more at its end."""
        bare = program.matrix
        if (self._medium.nnz or self._terms.nnz) and id(bare) not in self._matrices:
            medium, terms = self._medium.copy(), self._terms.copy()
            medium.resize(bare.shape)
            terms.resize(bare.shape)
            self._matrices[id(bare)] = bare, (bare + medium) + terms
        _, matrix = self._matrices.get(id(bare), (bare, bare))
        gas = np.pad(self._gas, (0, bare.shape[0] - len(self._gas)))
        row_lower, row_upper = program.row_lower + gas, program.row_upper + gas
        row_upper[self._rows] = self._limits
        lower, upper = program.lower.copy(), program.upper.copy()
        for columns, least, most in self._boxes:
            lower[columns] = least.clip(lower[columns], upper[columns])
            upper[columns] = most.clip(lower[columns], upper[columns])
        program = replace(program, matrix=matrix, lower=lower, upper=upper)
        return replace(program, row_lower=row_lower, row_upper=row_upper)

    def mismatch(self, values: Floats) -> Floats:
        """Return by node how far an uptake lies above its law, or a limit that binds under it."""
        values, worst = values[: self.window.width], np.zeros(len(self._steps))
        course, taken, allowed = (
            self.course_in(values),
            self._fluxes @ values,
            -self._terms @ values,
        )
        allowed[self._rows] += self._limits
        for uptake in self._uptakes:
            tangent, flux, limit = self._tangent(uptake, course), *(
                rates[uptake.rows] for rates in (taken, allowed)
            )  # fmt: skip
            true, most = tangent.rate * tangent.biomass, uptake.law.vmax * tangent.biomass
            off = np.where(flux >= limit - _NEGLIGIBLE * most, np.abs(flux - true), flux - true)
            off = np.divide(off, true + _FLOOR * most, out=0 * off, where=most > 0)
            np.maximum.at(worst, uptake.nodes, off.max(axis=1))
        return worst

    def _tangent(self, uptake: _Uptake, course: Floats) -> _Tangent:
        law, nodes, stage_states = uptake.law, uptake.nodes, self.window.scheme.stage_states
        amounts, biomass = course[:, :, law.species][nodes], course[nodes, :, -1] @ stage_states.T
        volume = (self._volumes[nodes] @ stage_states.T)[..., np.newaxis]
        weights = np.broadcast_to(stage_states, (len(nodes), *stage_states.shape))
        if len(stage_states) == 1:
            # A concentration that settles within a step would swing about its level for ever.
            # Felt this much nearer to the step's end, it gets there at once.
            rise = law.limit(weights @ amounts / volume)[1][..., 0].clip(0) / volume[..., 0]
            loss = uptake.piece.loss[law.species[0]]
            stiffness = self._steps[nodes, np.newaxis] * (loss + rise * biomass)
            early = stage_states[0, 0] / np.maximum(stiffness * stage_states[0, 0], 1.0)
            weights = np.stack([early, 1 - early], axis=-1)
            volume = weights @ self._volumes[nodes, :, np.newaxis]
        felt = weights @ amounts
        # A substrate dwindles through every order of size, and no solver could meet such terms.
        felt[felt < _NEGLIGIBLE * law.constants * volume] = 0.0
        rate, slopes = law.limit(felt / volume)
        slopes[np.abs(slopes) * (felt / volume + law.constants) < _NEGLIGIBLE * law.vmax] = 0.0
        renewed = self._renewed[nodes]
        rate[renewed], slopes[renewed] = self._present_rate(uptake), 0.0
        return _Tangent(weights, felt, biomass, rate, slopes * biomass[..., np.newaxis] / volume)

    def _present_rate(self, uptake: _Uptake) -> float:
        """Return the limit that a cell with no foresight counts on: that now, or the supply."""
        law, network, biomass = uptake.law, uptake.piece.network, self._start[-1] or 1.0
        substrate, volume = law.species[0], self._volumes[0, 0]
        inflow = network.inflow + network.gassing * (volume - network.volume)
        supply = inflow[substrate] / abs(network.change[substrate, law.reactions[0]]) / biomass
        return max(float(law.limit(self._start[law.species] / volume)[0]), min(supply, law.vmax))

    def _find_uptakes(self) -> Iterator[_Uptake]:
        window = self.window
        for piece in window.pieces:
            nodes = np.flatnonzero([node.piece is piece for node in window.nodes])
            own = piece.flux_rows.family == "monod"
            rows = np.array([window.flux_rows(index)[:, own] for index in nodes.tolist()])
            for place, law in enumerate(piece.laws):
                yield _Uptake(law, nodes, rows[..., place], piece)


_Entries = tuple[Ints, Ints, Floats]
_NO_ENTRIES: _Entries = (np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0))


def _sum_of(like: sparse.csr_array, entries: list[_Entries]) -> sparse.csr_array:
    """Return a matrix from rows, columns and values that broadcast against each other."""
    flat = ([part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries)
    return _sparse(like, *map(np.concatenate, zip(*flat, strict=True)))


def _sparse(like: sparse.csr_array, rows: Ints, columns: Ints, values: Floats) -> sparse.csr_array:
    used = values != 0
    return sparse.csr_array((values[used], (rows[used], columns[used])), shape=like.shape)
