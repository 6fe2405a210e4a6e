"""Merges flux columns into pathways, so that the steady states between them need no row."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...formulation.program import Ints, Mask

# Eliminating a metabolite of more reactions than this would fill the LP in.
_MOST_REACTIONS = 4
# A sum this far below its terms is a cancellation.
CANCELLED = 1e-11


@dataclass
class _Pathway:
    fluxes: dict[int, float]
    balance: dict[int, float]


def merge_pathways(
    balance: sparse.csr_array, columns: Ints, removable: Mask
) -> tuple[sparse.csc_array, Mask]:
    """Return non-negative combinations of columns, and the rows that they meet by themselves.

    Every flux on the columns that meets those rows is a non-negative sum of the combinations.
    Only ``removable`` rows are considered, whose columns must have no bounds but zero.
    """
    by_column = balance.tocsc()
    pathways: dict[int, _Pathway] = {}
    users: dict[int, set[int]] = {row: set() for row in np.flatnonzero(removable).tolist()}
    for column in columns.tolist():
        span = slice(*by_column.indptr[column : column + 2])
        entries = zip(by_column.indices[span].tolist(), by_column.data[span].tolist(), strict=True)
        pathways[column] = _Pathway({column: 1.0}, {r: v for r, v in entries if v and r in users})
        for row in pathways[column].balance:
            users[row].add(column)
    for most in range(2, _MOST_REACTIONS + 1):
        while sum(_eliminate(row, most, pathways, users) for row in list(users)):
            pass
    triples = [
        (flux, column, index)
        for index, pathway in enumerate(pathways.values())
        for column, flux in pathway.fluxes.items()
    ]
    values, rows, places = np.array(triples).reshape(-1, 3).T
    combined = (values, (rows.astype(int), places.astype(int)))
    met = removable.copy()
    met[list(users)] = False
    return sparse.csc_array(combined, shape=(balance.shape[1], len(pathways))), met


def _eliminate(
    row: int, most: int, pathways: dict[int, _Pathway], users: dict[int, set[int]]
) -> bool:
    """Remove a row that is a dead end, or that has a single producer or a single consumer."""
    keys = sorted(users[row])
    producers = [key for key in keys if pathways[key].balance[row] > 0]
    few, many = sorted((producers, [key for key in keys if key not in producers]), key=len)
    if few and (len(few) > 1 or len(keys) > most):
        return False
    for key in many if few else []:
        pathway, single = pathways[key], pathways[few[0]]
        factor = -pathway.balance[row] / single.balance[row]
        _add(pathway.fluxes, single.fluxes, factor)
        _add(pathway.balance, single.balance, factor)
        for other in single.balance:
            (users[other].add if other in pathway.balance else users[other].discard)(key)
    for key in few or many:
        for other in pathways.pop(key).balance:
            users[other].discard(key)
    del users[row]
    return True


def _add(total: dict[int, float], part: dict[int, float], factor: float) -> None:
    for key, value in part.items():
        total[key] = total.get(key, 0.0) + factor * value
        if abs(total[key]) <= CANCELLED * abs(factor * value):
            del total[key]
