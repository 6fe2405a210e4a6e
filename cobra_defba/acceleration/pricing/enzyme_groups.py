"""Finds enzymes that are always needed in the same proportions, and start in them."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...formulation.program import Floats, Ints, Mask
from .layout import Layout

# Two numbers that differ by less than this share count as the same.
SAME = 1e-8


def enzyme_groups(
    layout: Layout, candidates: Mask, pathways: sparse.csc_array, sizes: Floats, start: Floats
) -> tuple[Ints, Floats]:
    """Return the first state of each state's group, and its amount in a unit of group mass.

    A state that stands alone has the share 1.
    """
    network = layout.network
    loads = _random_loads(layout, pathways, sizes)
    idle = loads[0] == 0
    # Idle enzymes serve only as a store, which can be used up in proportion.
    loads[:, idle] = start[idle]
    members = np.flatnonzero(candidates & _separable(layout) & (loads[0] > 0))
    signs = layout.piece.change.sign()
    traits = [
        *(np.vstack([loads[1:], start])[:, members] / loads[0, members]),
        *(piece.loss[members] for piece in layout.pieces),
        idle[members] * 1.0,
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
            separable &= (node.jump.add == 0) & (node.jump.keep == 1)
    return separable


def _random_loads(layout: Layout, pathways: sparse.csc_array, sizes: Floats) -> Floats:
    """Return the load on each state under random fluxes, summed over all capacity rows.

    Loads that are proportional under three such draws are so under every flux.
    """
    random = np.random.default_rng(0)
    loads = np.zeros((3, len(layout.network.weight)))
    enzymes = layout.network.catalysts
    for piece in layout.pieces:
        rows = piece.flux_rows.on_fluxes[np.flatnonzero(piece.flux_rows.family == "capacity")]
        for first in range(0, rows.shape[0], len(enzymes)):
            fluxes = pathways @ (random.uniform(1, 2, (3, len(sizes))) * sizes).T
            loads[:, enzymes] += (rows[first : first + len(enzymes)] @ fluxes).T
    return loads


def _classes(values: Floats) -> Ints:
    """Number the values, giving the same number to those that count as the same."""
    order = np.argsort(values)
    ranked = values[order]
    classes = np.zeros(len(values), dtype=int)
    classes[order[1:]] = np.cumsum(np.diff(ranked) > SAME * np.abs(ranked[1:]))
    return classes
