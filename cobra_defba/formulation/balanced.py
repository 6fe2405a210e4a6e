"""LPs of one instant: balanced growth, and the paper's two bounds on growth.

Their variables are the fluxes, the point, and one rate.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from .program import Floats, Ints, LinearProgram, Mask, diagonal
from .scaling import Sizes
from .slice import Slice

# Of the expected amount of a macromolecule.
_TRACE = 1e-10


def balanced_growth(
    piece: Slice, sizes: Sizes, biomass: float, rate: float, direction: Floats, unit_rate: float
) -> LinearProgram:
    """Maximise d in S v = (rate + decay) P + d * direction, over fluxes and composition.

    With the last composition as ``direction``, d is the Newton step on the growth rate.
    """
    network = piece.network
    held = (network.initial > 0) | (network.inflow > 0)
    program = _instant(piece, sizes, rate, direction, unit_rate, ~held, with_quotas=True)
    first, externals = len(piece.columns), np.flatnonzero(network.is_external)
    fixed = first + np.append(externals, piece.point_size - 1)
    return program.with_fixed(fixed, np.append(np.zeros(len(externals)), biomass))


def growth_at_least(
    piece: Slice, sizes: Sizes, biomass: float, rate: float, direction: Floats, unit_rate: float
) -> LinearProgram:
    """Relax ``balanced_growth`` so that any macromolecule may be made faster.

    If d stays under 0, no cell grows at this rate or above.
    """
    program = balanced_growth(piece, sizes, biomass, rate, direction, unit_rate)
    row_upper = program.row_upper.copy()
    row_upper[_turnover_rows(piece)] = np.inf
    return replace(program, row_upper=row_upper)


def growth_between(
    piece: Slice, sizes: Sizes, biomass: float, low: float, high: float, unit_rate: float
) -> LinearProgram:
    """Maximise the growth rate if each macromolecule may have its own, from ``low`` to ``high``.

    This bounds all balanced growth in that range, and is exact where the optimum is ``high``.
    """
    network, nothing = piece.network, np.zeros(piece.point_size - 1)
    program = growth_at_least(piece, sizes, biomass, low, nothing, unit_rate)
    made = np.concatenate([network.weight @ piece.change, -network.weight * network.decay, [0, 0]])
    program = replace(program, cost=made / biomass)
    if high < np.inf:
        fastest = balanced_growth(piece, sizes, biomass, high, nothing, unit_rate)
        program = program.with_rows(fastest.matrix[_turnover_rows(piece)], -np.inf, 0.0)
    return program.with_fixed(np.array([-1]), 0.0)


def exponential_bound(
    piece: Slice, sizes: Sizes, amounts: Floats, unit_rate: float, absent: Mask | None = None
) -> LinearProgram:
    """Maximise the growth rate at a fixed composition, with all externals but the absent."""
    absent = np.zeros(len(amounts), dtype=bool) if absent is None else absent
    direction = np.where(piece.network.is_external, 0.0, amounts)
    program = _instant(piece, sizes, 0.0, direction, unit_rate, absent, with_quotas=False)
    return program.with_fixed(
        len(piece.columns) + np.arange(piece.point_size), piece.point(amounts)
    )


def linear_bound(piece: Slice, sizes: Sizes, amounts: Floats, unit_rate: float) -> LinearProgram:
    """Maximise the slope of b'P at a fixed composition, whatever is made."""
    program = exponential_bound(piece, sizes, amounts, unit_rate)
    worth = piece.network.objective_weight
    program = program.part(np.arange(len(piece.flux_rows)), np.arange(len(program.cost) - 1))
    return replace(
        program, cost=np.concatenate([worth @ piece.change, -worth * piece.network.decay, [0.0]])
    )


def without_traces(amounts: Floats, sizes: Sizes) -> Floats:
    """Return amounts fit to be coefficients. A solver drops a trace, and then fails the check."""
    return np.where(amounts > _TRACE * sizes.point[:-1], amounts, 0.0)


def _turnover_rows(piece: Slice) -> Ints:
    return len(piece.flux_rows) + np.flatnonzero(~piece.network.is_external)


def _instant(
    piece: Slice,
    sizes: Sizes,
    rate: float,
    direction: Floats,
    unit_rate: float,
    absent: Mask,
    *,
    with_quotas: bool,
) -> LinearProgram:
    """Stack the flux rows, a balance for each state, and perhaps the point rows."""
    network, states = piece.network, piece.point_size - 1
    external = network.is_external
    turnover = np.where(external, 0.0, rate + network.decay)
    direction = without_traces(direction, sizes)
    flux_rows = piece.flux_rows
    point_rows = piece.point_rows.select(np.arange(len(piece.point_rows) if with_quotas else 0))
    matrix = sparse.block_array(
        [
            [flux_rows.on_fluxes, flux_rows.on_point, None],
            [
                piece.change,
                -diagonal(turnover) @ sparse.eye_array(states, states + 1),
                sparse.csr_array(-direction[:, np.newaxis]),
            ],
            [point_rows.on_fluxes, point_rows.on_point, None],
        ],
        format="csr",
    )
    matrix.eliminate_zeros()
    # An external that the medium lacks can be given off, but on balance not taken up.
    lower, upper = np.where(external & ~absent, -np.inf, 0.0), np.where(external, np.inf, 0.0)
    program = LinearProgram(
        matrix,
        np.concatenate([flux_rows.lower, lower, point_rows.lower]),
        np.concatenate([flux_rows.upper, upper, point_rows.upper]),
        np.concatenate([piece.lower, np.zeros(states + 1), [-np.inf]]),
        np.concatenate([piece.upper, np.full(states + 2, np.inf)]),
        np.append(np.zeros(matrix.shape[1] - 1), 1.0),
        np.concatenate([sizes.fluxes, sizes.point, [unit_rate]]),
    )
    return program.with_fixed(piece.burning, 0.0)
