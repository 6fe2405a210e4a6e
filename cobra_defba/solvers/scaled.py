"""A program in the units that a solver sees, and the check of an answer in the real ones."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..formulation.program import Floats, LinearProgram, power_of_two
from .base import INFINITY, TOLERANCE, Answer

# The largest violation of a row, relative to its own terms, in an answer called optimal.
RESIDUAL_LIMIT = 1e-6
# A row whose terms are all under this share of their expected size holds only rounding noise.
_NOISE_FLOOR = 1e-6
_NOISE = 1e-14
_SMALLEST_COEFFICIENT = 1e-12


class Scaler:
    """Scales the programs that share one matrix. All factors are powers of two."""

    def __init__(self, program: LinearProgram) -> None:
        self._source = program
        matrix = program.matrix
        self._absolute = abs(matrix)
        self._columns = power_of_two(program.scale)
        data = matrix.data * self._columns[matrix.indices]
        self.row_sizes = _row_sizes(matrix, data)
        data /= self.row_sizes.repeat(np.diff(matrix.indptr))
        data[np.abs(data) <= _SMALLEST_COEFFICIENT] = 0
        parts = (data, matrix.indices.copy(), matrix.indptr.copy())
        self._matrix = sparse.csr_array(parts, shape=matrix.shape)
        self._matrix.eliminate_zeros()
        self._ones = np.ones(matrix.shape[1])

    def fits(self, program: LinearProgram) -> bool:
        """Return whether a program has this scaler's matrix and sizes."""
        return program.matrix is self._source.matrix and program.scale is self._source.scale

    def scale(self, program: LinearProgram) -> LinearProgram:
        """Return the program with variables, rows and objective of size about 1."""
        columns, rows = self._columns * program.magnitude, self.row_sizes * program.magnitude
        return LinearProgram(
            self._matrix,
            _bounded(program.row_lower / rows),
            _bounded(program.row_upper / rows),
            _bounded(program.lower / columns),
            _bounded(program.upper / columns),
            program.cost * self._columns / self._cost_size(program),
            self._ones,
            program.magnitude,
            program.integer,
            program.origin,
        )

    def unscale(self, program: LinearProgram, answer: Answer, noise: float = _NOISE) -> Answer:
        """Return a scaled answer in real units, within its bounds, with its residuals."""
        values = np.where(np.abs(answer.values) < noise, 0.0, answer.values)
        values = np.clip(values * self._columns * program.magnitude, program.lower, program.upper)
        residuals = self.residuals(program, values)
        duals = answer.duals * self._cost_size(program) / self.row_sizes
        return Answer(answer.status, values, duals, float(program.cost @ values), residuals)

    def scaled_values(self, program: LinearProgram, values: Floats) -> Floats:
        """Return values in real units as the solver sees them."""
        return values / (self._columns * program.magnitude)

    def objective_size(self, program: LinearProgram) -> float:
        """Return the factor from the scaled objective to the real one."""
        return self._cost_size(program) * program.magnitude

    def residuals(self, program: LinearProgram, values: Floats) -> Floats:
        """Return each row's violation by values in real units, relative to its own terms."""
        activity = program.matrix @ values
        violation = np.maximum(program.row_lower - activity, activity - program.row_upper).clip(0)
        terms = self._absolute @ np.abs(values)
        return violation / (terms + _NOISE_FLOOR * self.row_sizes * program.magnitude)

    def dual_bound(self, program: LinearProgram, scaled: LinearProgram, answer: Answer) -> Answer:
        """Return the duals of an unfinished solve in real units, with the bound that they prove."""
        prices = np.append(answer.duals, scaled.cost - answer.duals @ scaled.matrix)
        lower = np.append(scaled.row_lower, scaled.lower)
        limits = np.where(prices > 0, np.append(scaled.row_upper, scaled.upper), lower)
        counts = np.isfinite(limits) | (np.abs(prices) > 10 * TOLERANCE)
        size = self._cost_size(program)
        bound = float(prices[counts] @ limits[counts]) * self.objective_size(program)
        return Answer(answer.status, duals=answer.duals * size / self.row_sizes, objective=bound)

    def _cost_size(self, program: LinearProgram) -> float:
        largest = np.abs(program.cost * self._columns).max(initial=0.0)
        return float(power_of_two(largest)) if largest > 0 else 1.0


def _row_sizes(matrix: sparse.csr_array, data: Floats) -> Floats:
    """Return the geometric mean of each row's entries, kept within 2^20 of the largest."""
    counts = np.diff(matrix.indptr)
    filled = counts > 0
    logs, starts = np.log2(np.maximum(np.abs(data), 1e-300)), matrix.indptr[:-1][filled]
    sizes = np.zeros(len(counts))
    if len(starts):
        mean = np.add.reduceat(logs, starts) / counts[filled]
        sizes[filled] = np.maximum(mean, np.maximum.reduceat(logs, starts) - 20)
    return np.exp2(np.round(sizes))


def _bounded(bounds: Floats) -> Floats:
    return np.where(np.abs(bounds) < INFINITY, bounds, np.copysign(np.inf, bounds))
