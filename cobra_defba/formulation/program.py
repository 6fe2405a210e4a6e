"""A linear program as plain arrays, in the model's own units."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Maximise ``cost @ x`` with ``matrix @ x`` and ``x`` within their bounds.

    A solver that meets the same ``matrix`` and ``scale`` objects again keeps its work,
    so derive related programs with ``dataclasses.replace`` and never edit them in place.

    Attributes
    ----------
    scale : ndarray
        The expected size of each variable, at ``magnitude`` 1.
    magnitude : float
        A common factor on those sizes, which follows the biomass through a receding run.
    integer : ndarray of bool, optional
        The binaries of switches, or variables that a user added.
    origin : tuple of ndarray, optional
        The rows and columns of the program that this is a part of, by which a solver
        carries its basis from one part to the next.
    """

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    scale: Floats
    magnitude: float = 1.0
    integer: Mask | None = None
    origin: tuple[Ints, Ints] | None = None

    def with_rows(
        self, rows: sparse.sparray | Floats, lower: Floats | float, upper: Floats | float
    ) -> LinearProgram:
        """Return the program with more constraints below its own."""
        added = sparse.csr_array(rows if sparse.issparse(rows) else np.atleast_2d(rows))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, added], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, added.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, added.shape[0])),
        )

    def with_column(self, lower: float, upper: float, scale: float) -> LinearProgram:
        """Return the program with one more variable, last, that is in no row and costs nothing."""
        rows, columns = self.matrix.shape
        parts = (self.matrix.data, self.matrix.indices, self.matrix.indptr)
        return replace(
            self,
            matrix=sparse.csr_array(parts, shape=(rows, columns + 1)),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            cost=np.append(self.cost, 0.0),
            scale=np.append(self.scale, scale),
        )

    def with_columns(self, columns: sparse.sparray, cost: Floats, scale: Floats) -> LinearProgram:
        """Return the program with more variables, last, that range from zero to infinity."""
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, columns], format="csr"),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), np.inf)),
            cost=np.append(self.cost, cost),
            scale=np.append(self.scale, scale),
        )

    def least_violation(self, rows: Ints, signs: Floats, sizes: Floats) -> LinearProgram:
        """Return the LP of minus the sum by which some rows are missed, each in its own size.

        A row may fall under its lower bound where its sign is 1, and exceed its upper one where
        it is -1. The amounts by which they do are the last variables.
        """
        entries = (signs, (rows, np.arange(len(rows))))
        slack = sparse.csr_array(entries, shape=(len(self.row_lower), len(rows)))
        aimless = replace(self, cost=np.zeros(len(self.cost)), origin=None)
        return aimless.with_columns(slack, -1 / sizes, sizes)

    def with_fixed(self, columns: Ints, values: Floats | float) -> LinearProgram:
        """Return the program with some variables fixed."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_free_rows(self, rows: Ints) -> LinearProgram:
        """Return the program with no bounds on some rows."""
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, row_lower=lower, row_upper=upper)

    def part(self, rows: Ints, columns: Ints, like: LinearProgram | None = None) -> LinearProgram:
        """Return the program on some rows and columns; the other variables count as zero.

        ``like`` is an earlier part with the same coefficients, whose matrix is used again.
        """
        return LinearProgram(
            self.matrix[rows][:, columns] if like is None else like.matrix,
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.cost[columns],
            self.scale[columns] if like is None else like.scale,
            self.magnitude,
            origin=(rows, columns),
        )


def diagonal(values: Floats) -> sparse.csr_array:
    """Return a sparse matrix with these values on its diagonal."""
    index = np.arange(len(values))
    return sparse.csr_array((values, (index, index)), shape=(len(values), len(values)))


def power_of_two(values: Floats) -> Floats:
    """Round to powers of two, by which floats scale without error."""
    return np.exp2(np.round(np.log2(values)))
