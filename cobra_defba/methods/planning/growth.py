"""The search for the fastest balanced growth of a network."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np
from optlang import interface as status

from ...formulation.balanced import balanced_growth, growth_at_least, growth_between
from ...formulation.columns import columns_of
from ...formulation.network import Network
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import expected_sizes
from ...formulation.slice import Slice, build_slice
from ...solvers.base import Answer, Deadline
from ...solvers.verified import Solver
from .failure import Failure, error_for
from .search import Search

# Shares of the typical rate of a model. Growth that is slower than the last counts as none.
_TRIAL_RATES = (1e-1, 1e-3, 1e-6)
# The factor by which a rate may differ from the one that the LP is scaled for.
_DRIFT = 1000


@dataclass(frozen=True, eq=False)
class Growth:
    """Balanced growth as arrays over all states and reactions."""

    rate: float
    amounts: Floats
    fluxes: Floats
    kcat_sensitivity: Floats
    residual: float


def default_biomass(network: Network) -> float:
    """Return the mass at time 0, as far as the model says."""
    given = float(network.weight @ network.initial)
    return given if given > 0 else network.initial_biomass or 1.0


def typical_rate(network: Network) -> float:
    """Guess the order of magnitude of the growth rate, in a way that follows the time unit."""
    if network.defaults.step:
        return 0.1 / network.defaults.step
    makes_biomass = abs(network.change[~network.is_external]).sum(axis=0) > 0
    for rates in (network.kcat[0, makes_biomass], network.kcat, network.proportional_bounds):
        usable = np.abs(rates[np.isfinite(rates) & (rates != 0)])
        if len(usable):
            return 0.1 * float(np.median(usable))
    return 1.0


def fastest_growth(
    network: Network,
    biomass: float,
    interface: ModuleType | None = None,
    deadline: Deadline | None = None,
) -> Growth:
    """Find the largest feasible growth rate, by Newton's method on warm LPs."""
    search = _Search(network, biomass, Solver(interface), deadline or Deadline())
    rate, answer = search.any_growth()
    if rate > 0:
        rate, answer = search.fastest(rate, answer)
    piece = search.piece
    fluxes = piece.columns.net @ answer.values[: len(piece.columns)]
    prices = capacity_prices(piece, answer.duals[: len(piece.flux_rows)])
    gain = network.enzyme_load(fluxes) * prices[network.enzyme]
    sensitivity = gain / rate if rate > 0 else np.zeros(len(gain))
    return Growth(rate, search.amounts(answer), fluxes, sensitivity, float(answer.residuals.max()))


def capacity_prices(piece: Slice, duals: Floats) -> Floats:
    """Sum the duals of a slice's capacity rows by state."""
    rows = piece.flux_rows
    capacity = rows.family == "capacity"
    return np.bincount(rows.subject[capacity], duals[capacity], piece.point_size - 1).astype(float)


class _Search(Search):
    """The LPs of balanced growth at different rates, solved warm."""

    distinct = 1e-5

    def __init__(
        self, network: Network, biomass: float, solver: Solver, deadline: Deadline
    ) -> None:
        self.piece = build_slice(network, columns_of([network]))
        self._biomass, self._solver, self._deadline = biomass, solver, deadline
        self._nothing = np.zeros(len(network.weight))
        self._size_for(typical_rate(network))

    def solve(self, rate: float, direction: Floats | None = None, *, quick: bool = False) -> Answer:
        """Return the Newton step from a rate or, with no direction, any growth at that rate."""
        if rate > _DRIFT * self.unit:
            self._size_for(rate)
        towards = self._nothing if direction is None else direction
        program = balanced_growth(self.piece, self._sizes, self._biomass, rate, towards, self.unit)
        if direction is None:
            program = program.with_fixed(np.array([-1]), 0.0)
        answer = self._answer(program, quick)
        if answer.status == status.UNBOUNDED:
            raise self.error(answer.status)
        # In a cell that barely pays its maintenance, synthesis is lost in the solver's tolerance.
        if answer.status == status.NUMERIC and 0 < _DRIFT * rate < self.unit:
            self._size_for(_DRIFT * rate)
            return self.solve(rate, direction, quick=quick)
        return answer

    def any_growth(self) -> tuple[float, Answer]:
        """Return a feasible rate, which is 0 only if no other is."""
        rates = [share * self.unit for share in _TRIAL_RATES]
        for rate in rates:
            if (answer := self.solve(rate, quick=rate == rates[0])).optimal:
                return rate, answer
        # Forced fluxes can rule out slow growth, so failed trials prove nothing.
        rate, answer = self.growth_above(rates[-1])
        if answer.status == status.INFEASIBLE:
            rate, answer = 0.0, self.solve(0.0)
        if answer.status == status.INFEASIBLE:
            rate, answer = self.growth_above(0.0)
        if not answer.optimal:
            raise self.error(answer.status)
        return rate, answer

    def at_least(self, rate: float, direction: Floats) -> Answer:
        """Return the Newton step if any macromolecule may be made faster."""
        program = growth_at_least(
            self.piece, self._sizes, self._biomass, rate, direction, self.unit
        )
        return self._answer(program, quick=True)

    def between(self, low: float, high: float, *, quick: bool) -> Answer:
        """Return the best growth in mass if each macromolecule has its own rate in a range."""
        program = growth_between(self.piece, self._sizes, self._biomass, low, high, self.unit)
        return self._answer(program, quick)

    def amounts(self, answer: Answer) -> Floats:
        """Return the composition in an answer."""
        return answer.values[len(self.piece.columns) : -2]

    def error(self, word: str) -> Exception:
        """Return the error for a status."""
        network = self.piece.network
        return error_for(Failure(word, network), f"Balanced growth of {network.labels.model_id!r}")

    def _answer(self, program: LinearProgram, quick: bool) -> Answer:
        answer = self._solver.solve(program, self._deadline, retry=not quick)
        if answer.status == status.TIME_LIMIT:
            raise self.error(answer.status)
        return answer

    def _size_for(self, rate: float) -> None:
        self.unit = rate
        self._sizes = expected_sizes(self.piece, self._nothing, self._biomass, 1 / rate)
