"""What a network can make at all, given which reactions are open and what is supplied.

Rates play no part here. The fluxes form a cone, so whatever can be made can be made at its
expected size, and the answer does not hang on a solver's tolerance.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from optlang import interface as status
from scipy import sparse

from ..errors import NumericalError, TimeLimitError
from ..formulation.columns import Columns, directed_bounds
from ..formulation.network import Network
from ..formulation.program import Floats, Ints, LinearProgram, Mask, power_of_two
from ..formulation.scaling import expected_sizes
from ..formulation.slice import build_slice
from ..formulation.steady import steady_states
from ..methods.planning.growth import typical_rate
from ..solvers.base import Answer, Deadline
from ..solvers.verified import Solver


class Pathways:
    """One LP whose variables are switched on and off by a mask.

    The variables are all forward fluxes, all backward fluxes, and a source and a sink for each
    species. The species are the internal metabolites, then the states.

    Attributes
    ----------
    usual : ndarray of bool
        The model as it is: its open directions, what the medium holds, and room for all states.
    """

    def __init__(self, network: Network, held: Mask, deadline: Deadline) -> None:
        self.network, self._deadline, self._solver = network, deadline, Solver(presolve=False)
        reactions, self.internal = len(network.enzyme), network.balance.shape[0]
        self.species = (*network.labels.metabolites, *network.labels.states)
        self.reaction = np.tile(np.arange(reactions), 2)
        columns = Columns(self.reaction, np.repeat([0, 1], reactions), reactions)
        self.stoichiometry = sparse.vstack([network.balance, network.change]).tocsr() @ columns.net
        self.fluxes = np.arange(2 * reactions)
        self.sources = len(self.fluxes) + np.arange(len(self.species))
        self.sinks = self.sources + len(self.species)
        self.supply, self.output = self.sources[self.internal :], self.sinks[self.internal :]
        self._program = self._cone(columns)
        self.usual = np.zeros(len(self._program.cost), dtype=bool)
        self.usual[self.fluxes] = directed_bounds(network)[1].ravel() > 0
        self.usual[self.supply[held & network.is_external]] = self.usual[self.output] = True

    def with_enzymes(self, present: Mask, switches: Mask | None = None) -> Mask:
        """Return the switches with the reactions of all other enzymes off."""
        switches = (self.usual if switches is None else switches).copy()
        enzyme = self.network.enzyme[self.reaction]
        switches[self.fluxes] &= (enzyme < 0) | present[enzyme]
        return switches

    def made(self, switches: Mask, wanted: Mask) -> Mask:
        """Return which of the wanted states can be made, on balance."""
        made = np.zeros(len(wanted), dtype=bool)
        made[wanted] = self.reached(switches, self.output[wanted])
        return made

    def reached(self, switches: Mask, targets: Ints) -> Mask:
        """Return which of some variables can be above zero."""
        if not len(targets):
            return np.zeros(0, dtype=bool)
        scale, cost = self._program.scale, np.zeros(len(switches))
        upper = np.where(switches, np.inf, 0.0)
        # A sink that is a target stops at its cap, so a second one takes the excess.
        upper[targets], cost[targets] = scale[targets], 1 / scale[targets]
        row_upper = np.where(switches[self.sinks], np.inf, 0.0)
        answer = self._solve(replace(self._program, upper=upper, cost=cost, row_upper=row_upper))
        return answer.values[targets] > 0.5 * scale[targets]

    def route(self, switches: Mask, targets: Ints) -> Ints:
        """Return the flux variables of a short way to reach targets that can be reached."""
        scale, lower, cost = self._program.scale, np.zeros(len(switches)), np.zeros(len(switches))
        lower[targets], cost[self.fluxes] = scale[targets], -1 / scale[self.fluxes]
        upper = np.where(switches, np.inf, 0.0)
        answer = self._solve(replace(self._program, lower=lower, upper=upper, cost=cost))
        return np.flatnonzero(answer.values[self.fluxes] > 1e-9 * scale[self.fluxes])

    def _solve(self, program: LinearProgram) -> Answer:
        return optimum(self._solver, program, self._deadline)

    def _cone(self, columns: Columns) -> LinearProgram:
        network, count = self.network, len(self.species)
        duration = 1 / typical_rate(network)
        nothing = np.zeros(len(network.weight))
        piece = build_slice(network, columns)
        sizes = expected_sizes(piece, nothing, 1.0, duration)
        entries = self.stoichiometry.tocoo()
        logs = np.log2(np.abs(entries.data) * sizes.fluxes[entries.col])
        turnover: Floats = np.exp2(
            np.bincount(entries.row, logs, count) / np.bincount(entries.row, None, count).clip(1)
        )
        return steady_states(piece, np.arange(len(nothing)), sizes.fluxes, power_of_two(turnover))


def optimum(solver: Solver, program: LinearProgram, deadline: Deadline) -> Answer:
    """Solve a program that is feasible and bounded by construction."""
    answer = solver.solve(program, deadline)
    if answer.status == status.TIME_LIMIT:
        raise TimeLimitError("The time limit ran out.")
    if not answer.optimal:
        raise NumericalError("A check could not be solved accurately.")
    return answer


def fewest(candidates: Sequence[int], enough: Callable[[list[int]], bool]) -> list[int] | None:
    """Return a set of candidates that is enough and has none to spare, preferring early ones.

    Adding candidates must never hurt. Each member takes one bisection. None if all are too few.
    """
    candidates = [int(candidate) for candidate in candidates]
    if not candidates or not enough(candidates):
        return None
    chosen: list[int] = []
    while candidates and not (chosen and enough(chosen)):
        low, high = 0, len(candidates)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(chosen + candidates[:middle]) else (middle, high)
        chosen.append(candidates[low])
        candidates = candidates[:low]
    return chosen[::-1]
