"""The LPs of cyclic growth: a window whose start is free, and whose end repeats that start."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .balanced import without_traces
from .program import Floats, LinearProgram
from .window import Window


@dataclass(frozen=True)
class TimedQuota:
    """The least and the largest share of the biomass that a state has at a grid point."""

    state: int
    time: float
    least: float
    most: float


class Cycle:
    """The rows that make a chain of steps one period of a cycle.

    Every program that closes the cycle has the same shape, so that a solver keeps its basis.
    Its last variable is the Newton step d.

    Attributes
    ----------
    program : LinearProgram
        The window from a given medium and mass, with any composition that meets the quotas.
    quota_rows : ndarray
        The rows of the timed quotas in it.
    """

    def __init__(
        self, window: Window, medium: Floats, biomass: float, quotas: Sequence[TimedQuota]
    ) -> None:
        self._window, self._biomass, first = window, biomass, window.nodes[0].piece
        external, shares = first.network.is_external, first.point_rows
        self._cells = np.flatnonzero(~external)
        given = window.end_columns(-1)[np.append(external, True)]
        program = window.program.with_fixed(given, np.append(medium[external], biomass))
        on_start = shares.on_point.copy()
        on_start.resize((len(shares), window.width))
        program = program.with_rows(on_start, shares.lower, shares.upper)
        self.program = program.with_rows(self._quota_rows(quotas), 0.0, np.inf)
        self.quota_rows = np.arange(len(program.row_lower), len(self.program.row_lower))

    def newton(
        self, program: LinearProgram, factor: float, direction: Floats | None, most: float = np.inf
    ) -> LinearProgram:
        """Maximise d, up to ``most``, in P(end) = factor * P(0) + d * direction.

        With the last start as ``direction``, d is the Newton step. With none it is 0.
        """
        return self._closed(program, factor, np.inf, direction, surplus=0.0, most=most)

    def at_least(self, program: LinearProgram, factor: float, direction: Floats) -> LinearProgram:
        """Relax ``newton`` so that any macromolecule may end higher.

        If d stays under 0, no cycle has this factor or a larger one.
        """
        return self._closed(program, factor, np.inf, direction, surplus=np.inf)

    def between(self, program: LinearProgram, low: float, high: float) -> LinearProgram:
        """Maximise the factor on the mass if each macromolecule has its own, within a range."""
        program = self._closed(program, low, high, None, surplus=np.inf)
        cost = np.zeros(len(program.cost))
        cost[self._window.biomass_columns[-1]] = 1 / self._biomass
        return replace(program, cost=cost)

    def _closed(
        self,
        program: LinearProgram,
        low: float,
        high: float,
        direction: Floats | None,
        *,
        surplus: float,
        most: float = np.inf,
    ) -> LinearProgram:
        window, cells = self._window, self._cells
        grown = program.scale[window.biomass_columns[-1]] / window.sizes.point[-1]
        limits = (0.0, 0.0) if direction is None else (-np.inf, most)
        program = program.with_column(*limits, max(grown, low))
        towards = np.zeros(window.point_size - 1) if direction is None else direction
        end = window.end_columns(len(window.nodes) - 1)[cells]
        columns = np.concatenate([end, cells, np.full(len(cells), window.width)])
        places = (np.tile(np.arange(len(cells)), 3), columns)

        def gains(factor: float, step: Floats) -> sparse.csr_array:
            values = np.concatenate([np.ones(len(cells)), np.full(len(cells), -factor), -step])
            rows = sparse.csr_array((values, places), shape=(len(cells), window.width + 1))
            rows.eliminate_zeros()
            return rows

        step, capped = without_traces(towards, window.sizes)[cells], high < np.inf
        program = program.with_rows(gains(low, step), 0.0, surplus)
        ceiling = gains(high if capped else low, 0 * step)
        program = program.with_rows(ceiling, -np.inf, 0.0 if capped else np.inf)
        return replace(program, cost=np.append(np.zeros(window.width), 1.0))

    def _quota_rows(self, quotas: Sequence[TimedQuota]) -> sparse.csr_array:
        """Return two rows for each quota, which are 0 or more if it is met."""
        window = self._window
        weight = window.nodes[0].piece.network.weight
        times = np.array([0.0, *(node.start + node.step for node in window.nodes)])
        rows = sparse.lil_array((2 * len(quotas), window.width))
        for index, quota in enumerate(quotas):
            point = window.end_columns(int(np.abs(times - quota.time).argmin()) - 1)
            columns = point[[quota.state, -1]]
            rows[2 * index, columns] = weight[quota.state], -quota.least
            rows[2 * index + 1, columns] = -weight[quota.state], quota.most
        return rows.tocsr()
