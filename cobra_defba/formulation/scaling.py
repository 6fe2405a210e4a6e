"""The expected size of every variable, which is what the solvers scale by.

The sizes make the coefficients of each row as alike as they can be, by least squares on
their logarithms (Curtis and Reid's method). A change of units shifts that optimum by exactly
the same factors, so the solver sees nearly the same numbers in any units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .program import Floats, diagonal, power_of_two
from .slice import Slice

# Capacities and bounds may be far from binding, so they say less than a balance does.
_INEQUALITY_WEIGHT = 0.01
_RIDGE = 1e-9
# A nutrient in vast excess would otherwise swamp its own balance with rounding error.
_LARGEST_SCALED_AMOUNT = 1e4
# The factor by which a culture may move away from its sizes before it needs new ones.
_DRIFT = 1e4


@dataclass(frozen=True, eq=False)
class Sizes:
    """Expected sizes of the flux variables and of the point.

    ``lean_point`` leaves out the medium's excess, which does not grow with the culture.
    """

    fluxes: Floats
    point: Floats
    lean_point: Floats

    def holding(self, amounts: Floats) -> Floats:
        """Return the sizes of a point that has at least these amounts."""
        return power_of_two(
            np.maximum(self.lean_point, np.append(amounts, 0) / _LARGEST_SCALED_AMOUNT)
        )

    def suit(self, amounts: Floats, biomass: float) -> bool:
        """Return whether these sizes, times a common factor, still describe a state."""
        growth = biomass / self.point[-1]
        flooded = (amounts > _DRIFT * _LARGEST_SCALED_AMOUNT * growth * self.point[:-1]).any()
        return biomass == 0 or (1 / _DRIFT < growth < _DRIFT and not flooded)


def expected_sizes(piece: Slice, amounts: Floats, biomass: float, duration: float) -> Sizes:
    """Estimate sizes for a culture of this biomass that changes over about ``duration``."""
    network, rows = piece.network, piece.flux_rows
    states, fluxes = piece.change.shape
    dynamics = sparse.hstack([duration * piece.change, sparse.eye_array(states, states + 1)])
    matrix = sparse.vstack([sparse.hstack([rows.on_fluxes, rows.on_point]), dynamics]).tocoo()
    matrix.eliminate_zeros()
    trust = np.append(np.where(rows.lower == rows.upper, 1.0, _INEQUALITY_WEIGHT), np.ones(states))

    massive = np.flatnonzero(network.weight > 0)
    share = np.maximum(network.quota[massive], 1 / len(massive))
    anchors = fluxes + np.append(massive, states)
    anchored = biomass * np.append(share / network.weight[massive], 1.0)
    sizes = _balanced_sizes(matrix, trust[matrix.row], anchors, anchored)

    lean = np.append(sizes[fluxes:-1], biomass)
    plenty = np.append(np.maximum(amounts, duration * network.inflow), 0.0)
    point = np.maximum(lean, plenty / _LARGEST_SCALED_AMOUNT)
    return Sizes(power_of_two(sizes[:fluxes]), power_of_two(point), power_of_two(lean))


def _balanced_sizes(
    matrix: sparse.coo_array, trust: Floats, anchors: np.ndarray, anchored: Floats
) -> Floats:
    """Minimise the spread of log|a_ij * size_j| within rows, pulling some sizes to values."""
    rows, columns = matrix.shape
    equations = np.arange(matrix.nnz)
    entries = (
        np.ones(2 * matrix.nnz + len(anchors)),
        (
            np.concatenate([equations, equations, matrix.nnz + np.arange(len(anchors))]),
            np.concatenate([matrix.col, columns + matrix.row, anchors]),
        ),
    )
    system = sparse.csr_array(entries, shape=(matrix.nnz + len(anchors), columns + rows))
    target = np.append(-np.log2(np.abs(matrix.data)), np.log2(anchored))
    weighted = system.T @ diagonal(np.append(trust, np.ones(len(anchors))))
    normal = weighted @ system + diagonal(np.full(columns + rows, _RIDGE))
    logs = spsolve(normal.tocsc(), weighted @ target, permc_spec="MMD_AT_PLUS_A")
    return np.exp2(logs[:columns])
