"""Merges flux columns into pathways, so that the steady states between them need no row."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse

from ...formulation.program import Ints, Mask

# Metabolites of few reactions go first, which keeps the pathways short.
_MOST_REACTIONS = (2, 3, 4, 8, 16, np.inf)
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
    cone = _Cone(balance, columns, removable)
    for most in _MOST_REACTIONS:
        while sum(cone.eliminate(row) for row in list(cone.users) if len(cone.users[row]) <= most):
            pass
    fluxes = [pathway.fluxes for pathway in cone.pathways.values()]
    values = np.array([value for flux in fluxes for value in flux.values()])
    rows = np.array([column for flux in fluxes for column in flux], dtype=int)
    starts = np.cumsum([0, *map(len, fluxes)])
    met = removable.copy()
    met[list(cone.users)] = False
    return sparse.csc_array((values, rows, starts), shape=(balance.shape[1], len(fluxes))), met


class _Cone:
    """Pathways by key, and the keys of the ``users`` of each row that is left."""

    def __init__(self, balance: sparse.csr_array, columns: Ints, removable: Mask) -> None:
        by_column, self._keys = balance.tocsc(), count()
        rows, values = by_column.indices.tolist(), by_column.data.tolist()
        self.pathways: dict[int, _Pathway] = {}
        self.users: dict[int, set[int]] = {}
        for column in columns.tolist():
            span = slice(*by_column.indptr[column : column + 2])
            entries = zip(rows[span], values[span], strict=True)
            self._add(_Pathway({column: 1.0}, {r: v for r, v in entries if v and removable[r]}))

    def eliminate(self, row: int) -> bool:
        """Pair each producer of a row with each consumer, unless that gives more pathways."""
        keys = sorted(self.users[row])
        makers = [key for key in keys if self.pathways[key].balance[row] > 0]
        takers = [key for key in keys if self.pathways[key].balance[row] < 0]
        if len(makers) * len(takers) > len(keys):
            return False
        few, many = sorted((makers, takers), key=len)
        parts = [self._remove(key) for key in few]
        for whole in [self._remove(key) for key in many]:
            for part in parts:
                self._add(_joined(whole, part, -whole.balance[row] / part.balance[row]))
        del self.users[row]
        return True

    def _add(self, pathway: _Pathway) -> None:
        self.pathways[key := next(self._keys)] = pathway
        for row in pathway.balance:
            self.users.setdefault(row, set()).add(key)

    def _remove(self, key: int) -> _Pathway:
        for row in self.pathways[key].balance:
            self.users[row].discard(key)
        return self.pathways.pop(key)


def _joined(whole: _Pathway, part: _Pathway, factor: float) -> _Pathway:
    def total(own: dict[int, float], added: dict[int, float]) -> dict[int, float]:
        own = dict(own)
        for key, value in added.items():
            own[key] = own.get(key, 0.0) + factor * value
            if abs(own[key]) <= CANCELLED * abs(factor * value):
                del own[key]
        return own

    return _Pathway(total(whole.fluxes, part.fluxes), total(whole.balance, part.balance))
