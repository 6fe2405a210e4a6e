"""Balanced growth of a converted cell as one LP: its enzymes share one budget of protein.

This leaves out only that an enzyme costs a little more to make than other protein. In return
a set of fluxes costs the sum of flux times mass over kcat, which is linear in 1/kcat.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...errors import NumericalError
from ...formulation.balanced import exponential_bound
from ...formulation.columns import columns_of
from ...formulation.network import freeze
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import expected_sizes
from ...formulation.slice import Slice, build_slice
from ...methods.planning.growth import default_biomass
from ...model import DefbaModel
from ...solvers.verified import Solver
from ..enzymes.kcat_matching import DIRECTIONS
from ..growth_limits import is_there
from ..source.compounds import carbon_of, is_food
from .conditions import Condition

# For missing a measured rate by its leeway, in budgets.
_PRICE_OF_A_MISS = 100.0
# The share of the budget that may go on top, to use the enzymes that the cell is seen to have.
_DETOUR = 0.1


class Budget:
    """The LPs of a model that is in the medium of a condition.

    A *state* is a vector of the LP's variables. ``costs`` times a state is the share of the
    budget that it takes, and ``readout`` times it gives the condition's values.

    Attributes
    ----------
    kcats : list
        For each flux variable, its reaction and direction.
    enzymes : ndarray
        And the position of its enzyme, or -1.
    """

    def __init__(self, model: DefbaModel, condition: Condition) -> None:
        network = freeze(model)
        piece = build_slice(network, columns_of([network]))
        labels, biomass, rate = network.labels, default_biomass(network), condition.growth_rate
        # Other protein stands in for the enzymes.
        shares, room = network.quota.copy(), 1 - network.quota.sum()
        shares[np.argmax(network.max_fraction * (shares > 0))] += room
        amounts = np.divide(
            shares * biomass, network.weight, np.zeros(len(shares)), where=shares > 0
        )
        sizes = expected_sizes(piece, np.zeros(len(amounts)), biomass, 1 / rate)
        absent = (network.initial == 0) & (network.inflow == 0)
        whole = exponential_bound(piece, sizes, amounts, rate, absent)
        whole = whole.with_fixed(piece.burning, 0.0)

        fluxes = np.flatnonzero(~piece.builds)
        reactions, directions = piece.columns.reaction[fluxes], piece.columns.direction[fluxes]
        self.kcats = [
            (labels.reactions[r], DIRECTIONS[d]) for r, d in zip(reactions, directions, strict=True)
        ]
        self.enzymes = network.enzyme[reactions]
        self.caps = network.max_fraction / room
        capacities = np.flatnonzero(piece.flux_rows.family == "capacity")
        rows = np.setdiff1d(np.arange(len(whole.row_lower)), capacities)
        columns = np.append(fluxes, np.arange(len(piece.columns), len(whole.cost)))
        self._program = replace(whole.part(rows, columns), origin=None)
        closed = np.flatnonzero((self.enzymes >= 0) & (self.caps[self.enzymes] == 0))
        self._program = self._program.with_fixed(closed, 0.0)

        self.costs = np.zeros(len(columns))
        self.costs[: len(fluxes)] = piece.proteome[fluxes] / (room * biomass)
        self.readout = np.zeros((len(condition.values), len(columns)))
        self.readout[:-1, : len(fluxes)] = _exchange(model, piece, condition)[:, fluxes] / biomass
        self.readout[-1, -1] = 1.0
        self._name = condition.name
        self._solvers = {job: Solver() for job in ("fastest", "cheapest", "caps")}
        # Each value is within its bounds but for two variables that say by how much it is not.
        bounded = self._program.with_rows(sparse.csr_array(self.readout), 0.0, 0.0)
        self._rows = np.arange(len(self._program.row_lower), len(bounded.row_lower))
        signs, sizes_of_misses = np.repeat([1.0, -1.0], len(self._rows)), condition.leeway(1.0)
        self._elastic = bounded.least_violation(
            np.tile(self._rows, 2), signs, np.tile(sizes_of_misses, 2)
        )

    def fastest(self, costs: Floats) -> Floats | None:
        """Return the state of the fastest growth within the budget, if the cell can live."""
        program = self._program.with_rows(costs, -np.inf, 1.0)
        answer = self._solvers["fastest"].solve(program)
        return answer.values if answer.optimal else None

    def cheapest(self, costs: Floats, low: Floats, high: Floats) -> Floats:
        """Return the cheapest state whose values lie within these bounds, or nearest to them."""
        elastic = self._elastic
        row_lower, row_upper = elastic.row_lower.copy(), elastic.row_upper.copy()
        row_lower[self._rows], row_upper[self._rows] = low, high
        cost = np.append(-costs, _PRICE_OF_A_MISS * elastic.cost[len(costs) :])
        program = replace(elastic, row_lower=row_lower, row_upper=row_upper, cost=cost)
        return self._solve("cheapest", program)[: len(costs)]

    def least_overload(self, state: Floats) -> Floats:
        """Return the state with the values of this one that exceeds the caps on enzymes least."""
        used = np.flatnonzero(self.enzymes >= 0)
        entries = (self.costs[used], (self.enzymes[used], used))
        loads = sparse.csr_array(entries, shape=(len(self.caps), len(self.costs)))
        capped = np.flatnonzero((self.caps > 0) & (self.caps < 1))
        values, slack = self.readout @ state, 1e-6 * abs(self.readout @ state)
        program = self._program.with_rows(self.costs, -np.inf, (1 + _DETOUR) * self.costs @ state)
        program = program.with_rows(self.readout, values - slack, values + slack)
        rows = len(program.row_lower) + np.arange(len(capped))
        program = program.with_rows(loads[capped], -np.inf, self.caps[capped])
        program = program.least_violation(rows, -np.ones(len(rows)), self.caps[capped])
        cost = np.append(-self.costs, program.cost[len(self.costs) :])
        return self._solve("caps", replace(program, cost=cost))[: len(self.costs)]

    def _solve(self, job: str, program: LinearProgram) -> Floats:
        answer = self._solvers[job].solve(program)
        if not answer.optimal:
            raise NumericalError(
                f"No fluxes were found for the condition {self._name!r} ({answer.status}). Check "
                "that the model can grow in its medium."
            )
        return answer.values


def _exchange(model: DefbaModel, piece: Slice, condition: Condition) -> Floats:
    """Return the measured rates, and the carbon in other products, for a unit of each flux."""
    network = piece.network
    species = (*network.labels.states, *network.labels.unlimited)
    weights = np.zeros((len(condition.rates) + 1, len(species)))
    weights[range(len(condition.rates)), [species.index(key) for key in condition.rates]] = 1.0
    for other in model.externals:
        if other.id not in condition.rates and is_food(other) and not is_there(other):
            weights[-1, species.index(other.id)] = carbon_of(other)
    return weights @ sparse.vstack([network.change, network.unlimited_change]) @ piece.columns.net
