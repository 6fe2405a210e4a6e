"""Finds enzymes that are always needed in the same proportions, and start in them."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...formulation.program import Floats, Ints, Mask
from .layout import Layout
from .pathways import CANCELLED

# Two numbers that differ by less than this share count as the same.
SAME = 1e-8
_DRAWS = 3


def enzyme_groups(
    layout: Layout, candidates: Mask, draws: Floats, start: Floats
) -> tuple[Ints, Floats]:
    """Return the first state of each state's group, and its amount in a unit of group mass.

    ``draws`` are those of ``random_fluxes``. A state that stands alone has the share 1.
    """
    network = layout.network
    loads = _random_loads(layout, draws)
    idle, turned = loads[0] == 0, loads[0] < 0
    loads[:, turned] *= -1
    # Idle enzymes serve only as a store, which can be used up in proportion.
    loads[:, idle] = start[idle]
    members = np.flatnonzero(candidates & _separable(layout) & (loads[0] > 0))
    signs = layout.piece.change.sign()
    traits = [
        *(np.vstack([loads[1:], start])[:, members] / loads[0, members]),
        *(piece.loss[members] for piece in layout.pieces),
        idle[members] + 2.0 * turned[members],
        abs(signs).sum(axis=1)[members],
        signs.sum(axis=1)[members],
    ]
    _, firsts, group = np.unique(
        np.array([_classes(trait) for trait in traits]).T,
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    leader, share = np.arange(len(start)), np.ones(len(start))
    group = group.ravel()
    leader[members] = members[firsts][group]
    mass = np.bincount(group, network.weight[members] * loads[0, members])
    merged = np.bincount(group)[group] > 1
    share[members[merged]] = (loads[0, members] / mass[group])[merged]
    return leader, share


def _separable(layout: Layout) -> Mask:
    """Return the enzymes that only their own, unbounded reactions make and break down."""
    network, changes = layout.network, layout.changes
    shared = (~network.is_external @ changes.sign() > 1) | ~layout.unbounded
    separable = (changes @ shared == 0) & (network.weight > 0) & layout.is_enzyme
    separable[layout.enzyme[layout.builds & (layout.enzyme >= 0)]] = False
    for piece in layout.pieces:
        separable &= abs(piece.change - layout.piece.change).sum(axis=1) == 0
    for node in layout.window.nodes:
        if node.jump is not None:
            separable &= (node.jump.add == 0) & (node.jump.keep == node.jump.stays)
    return separable


def random_fluxes(columns: sparse.csc_array, sizes: Floats, ties: sparse.csr_array) -> Floats:
    """Return a few random sums of columns, of either sign, at which some rows are zero.

    Loads that are proportional under these are so under every such flux.
    """
    draws = np.random.default_rng(0).uniform(1, 2, (len(sizes), _DRAWS))
    rows = ties @ columns
    rows = sparse.csr_array(rows.multiply(abs(rows) > CANCELLED * (abs(ties) @ columns)))
    rows = rows[np.flatnonzero(abs(rows).sum(axis=1))].toarray() * sizes
    if len(rows):
        draws = _across(rows / np.abs(rows).max(axis=1, keepdims=True), draws.T).T
        draws[np.abs(draws).max(axis=1) < 1e-12] = 0.0
    return columns @ (draws * sizes[:, np.newaxis])


def _across(rows: Floats, vectors: Floats) -> Floats:
    """Return vectors without their parts along some rows, by Gram and Schmidt with pivots.

    LAPACK would spread this over threads, and then takes 100 times as long on a busy machine.
    """
    units = []
    while (lengths := np.sqrt((rows**2).sum(axis=1))).max() > CANCELLED:
        units.append(unit := rows[lengths.argmax()] / lengths.max())
        rows = rows - np.outer((rows * unit).sum(axis=1), unit)
    for unit in 2 * units:
        vectors = vectors - np.outer((vectors * unit).sum(axis=1), unit)
    return vectors


def _random_loads(layout: Layout, draws: Floats) -> Floats:
    """Return the load on each state, summed over all capacity rows."""
    random, enzymes = np.random.default_rng(0), layout.network.catalysts
    loads = np.zeros((_DRAWS, len(layout.network.weight)))
    for piece in layout.pieces:
        rows = piece.flux_rows.on_fluxes[np.flatnonzero(piece.flux_rows.family == "capacity")]
        for first in range(0, rows.shape[0], len(enzymes)):
            mixed = draws @ random.uniform(-1, 1, (_DRAWS, _DRAWS))
            loads[:, enzymes] += (rows[first : first + len(enzymes)] @ mixed).T
    return loads


def _classes(values: Floats) -> Ints:
    """Number the values, giving the same number to those that count as the same."""
    order = np.argsort(values)
    ranked = values[order]
    classes = np.zeros(len(values), dtype=int)
    classes[order[1:]] = np.cumsum(np.diff(ranked) > SAME * np.abs(ranked[1:]))
    return classes
