"""The rows that an idle cell misses. They tell an infeasible window from too small a set."""

from __future__ import annotations

import numpy as np

from ...formulation.program import LinearProgram
from ...formulation.window import Window
from ...solvers.scaled import Scaler

_DEMANDS = (
    "maintenance", "from_food", "lower_bound", "upper_bound", "monod", "added", "quota",
    "max_fraction", "switched",
)  # fmt: skip


def least_shortfall(window: Window, program: LinearProgram) -> LinearProgram:
    """Return the LP of minus the sum by which the demands are missed, each in its own size."""
    demand = np.arange(len(program.row_lower)) >= window.row_starts[-1]
    dynamics = np.full(window.point_size - 1, "")
    for index, node in enumerate(window.nodes):
        families = [node.piece.flux_rows.family, dynamics, node.piece.point_rows.family]
        span = slice(*window.row_starts[index : index + 2])
        demand[span] = np.isin(np.concatenate(families), _DEMANDS)
    too_low = np.flatnonzero(demand & np.isfinite(program.row_lower))
    rows = np.append(too_low, np.flatnonzero(demand & np.isfinite(program.row_upper)))
    # A row that zero fluxes and amounts meet, and that biomass only loosens, demands nothing.
    signs = np.where(np.arange(len(rows)) < len(too_low), 1.0, -1.0)
    bounds = np.where(signs > 0, program.row_lower[rows], program.row_upper[rows])
    points = np.ones(len(program.cost), dtype=bool)
    points[np.concatenate([window.flux_columns(i)[0] for i in range(len(window.nodes))])] = False
    against = program.matrix[rows].multiply(signs[:, np.newaxis]) < 0
    needed = (signs * bounds > 0) | (against @ points.astype(float) > 0)
    rows, signs = rows[needed], signs[needed]
    return program.least_violation(rows, signs, Scaler(program).row_sizes[rows])
