"""Plain FBA on bare columns: the LP behind prices and checks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, sparse

from ...model import External
from .draft import Draft, Stoichiometry

Limits = tuple[float, float]
Columns = dict[str, tuple[Stoichiometry, Limits]]
_INFEASIBLE, _UNBOUNDED = 2, 3
_SECONDS = 120.0


@dataclass(frozen=True)
class Optimum:
    """An LP's answer. ``value`` is inf if unbounded, -inf if infeasible, and NaN if unknown.

    ``prices`` is the value lost per mmol of each species used, and ``pressures`` the value
    gained per unit by which a column's limits give way.
    """

    value: float
    fluxes: dict[str, float] = field(default_factory=dict)
    prices: dict[str, float] = field(default_factory=dict)
    pressures: dict[str, float] = field(default_factory=dict)

    def cost(self, stoichiometry: Stoichiometry) -> float:
        """Return the value that one unit of a reaction would cost."""
        return -sum(self.prices.get(key, 0.0) * value for key, value in stoichiometry.items())


class Fba:
    """Columns whose species are all at steady state. A solve may be given other limits."""

    def __init__(self, columns: Columns) -> None:
        self.limits = {key: limits for key, (_, limits) in columns.items()}
        self._rows: dict[str, int] = {}
        entries = [
            (self._rows.setdefault(key, len(self._rows)), column, value)
            for column, (stoichiometry, _) in enumerate(columns.values())
            for key, value in stoichiometry.items()
        ]
        rows, places, values = zip(*entries, strict=True)
        shape = (len(self._rows), len(columns))
        self._matrix = sparse.csc_array((values, (rows, places)), shape=shape)

    def maximise(
        self, column: str, limits: Mapping[str, Limits] | None = None, *, sign: int = 1
    ) -> Optimum:
        """Return the largest flux of one column, backward if ``sign`` is -1."""
        costs = [-sign * float(key == column) for key in self.limits]
        result = _solve(costs, self._matrix, self._bounds(limits))
        # Presolve may not tell infeasible from unbounded, or lose coefficients of 1e-6.
        if not result.success and result.status != _UNBOUNDED:
            result = _solve(costs, self._matrix, self._bounds(limits), presolve=False)
        if not result.success:
            return Optimum(
                {_INFEASIBLE: -math.inf, _UNBOUNDED: math.inf}.get(result.status, np.nan)
            )
        pressures = abs(result.lower.marginals) + abs(result.upper.marginals)
        return Optimum(
            -result.fun + 0.0,
            dict(zip(self.limits, result.x.tolist(), strict=True)),
            dict(zip(self._rows, result.eqlin.marginals.tolist(), strict=True)),
            dict(zip(self.limits, pressures.tolist(), strict=True)),
        )

    def cheapest(
        self, costs: Mapping[str, Limits], limits: Mapping[str, Limits]
    ) -> dict[str, float] | None:
        """Return the cheapest fluxes, given what a unit costs backward and forward, if any."""
        bounds = self._bounds(limits)
        both = np.array([costs.get(key, (0.0, 0.0)) for key in self.limits])
        split = np.flatnonzero(both.any(axis=1))
        backward = np.maximum(-bounds[split, ::-1], 0.0)
        bounds[split] = np.maximum(bounds[split], 0.0)
        result = _solve(
            np.append(both[:, 1], both[split, 0]),
            sparse.hstack([self._matrix, -self._matrix[:, split]]),
            np.vstack([bounds, backward]),
        )
        if not result.success:
            return None
        fluxes = result.x[: len(bounds)]
        fluxes[split] -= result.x[len(bounds) :]
        return dict(zip(self.limits, fluxes.tolist(), strict=True))

    def _bounds(self, limits: Mapping[str, Limits] | None) -> np.ndarray:
        return np.array(list({**self.limits, **(limits or {})}.values()), dtype=float)


def supply_of(species: str) -> str:
    """Return the column that holds the net uptake of a species. No id has a space."""
    return f"supply {species}"


def without_uptake(limits: Limits, coefficient: float) -> Limits:
    """Return a column's limits less the direction that makes a species with this coefficient."""
    clip = min if coefficient > 0 else max
    return clip(limits[0], 0.0), clip(limits[1], 0.0)


def columns_of(draft: Draft) -> Columns:
    """Return a draft's steps, in the medium as it is at time 0."""
    columns: Columns = {}
    for step in draft.steps.values():
        low, high = step.limits
        columns[step.id] = (step.stoichiometry, (step.traits.get("maintenance", low), high))
    for key, species in draft.species.items():
        if isinstance(species, External):
            is_there = species.unlimited or species.initial_amount > 0
            columns[supply_of(key)] = ({key: 1.0}, (-math.inf, math.inf if is_there else 0.0))
    return columns


def _solve(
    costs: object, matrix: sparse.sparray, bounds: np.ndarray, *, presolve: bool = True
) -> optimize.OptimizeResult:
    options = {"presolve": presolve, "time_limit": _SECONDS}
    zeros = np.zeros(matrix.shape[0])
    return optimize.linprog(costs, A_eq=matrix, b_eq=zeros, bounds=bounds, options=options)
