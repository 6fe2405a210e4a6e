"""What a cell can do in one step with the food at hand, with no thought of later steps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from optlang import interface as status
from scipy import sparse

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.regulation import OPEN
from ...formulation.scaling import Sizes
from ...formulation.schemes import Scheme
from ...formulation.slice import Slice
from ...formulation.surroundings import Surroundings
from ...formulation.window import Node, Window
from ...formulation.wiring import Wiring
from ...solvers.base import Answer, Deadline, Route
from ...solvers.verified import Solver
from .agreement import MISMATCH, agreeing

# Leaving all maintenance unpaid costs this many times the biomass, so growth comes second.
_MAINTENANCE_FIRST = 100.0
# Mass per amount. It is far under any yield, and keeps a cell that cannot grow from waste.
_PRICE_OF_FOOD = 1e-5
# Shares of the maintenance. A saturating uptake never ends, so one under a trace counts as none.
_ROUNDING, _TRACE = 1e-9, 1e-2
# A share of the biomass, in one step.
_NO_GROWTH = 1e-6


@dataclass(frozen=True, eq=False)
class Meal:
    """The amounts after a step, and the maintenance flux that food and that biomass pay for.

    The cell is ``fed`` if it burns nothing. One that owes no maintenance must also grow.
    ``growth`` is the mass that it makes, per biomass and time.
    """

    end: Floats
    paid: float = 0.0
    burnt: float = 0.0
    fed: bool = True
    growth: float = 0.0


class Appetite:
    """The LPs of one step in one environment, solved warm from one state after another.

    An ``adapted`` cell may first exchange its enzymes for the best ones of the same mass.

    Attributes
    ----------
    owed, atp_yield : float
        The maintenance flux per biomass, and what a unit of burnt biomass pays of it.
    growing, needs_food, paying : ndarray of bool
        The flux variables of growth, all that a cell with no food does without, and those by
        which food has paid for maintenance in a step with no growth.
    """

    def __init__(
        self,
        scheme: Scheme,
        sizes: Sizes,
        route_for: Callable[[Window], Route],
        piece: Slice,
        step: float,
    ) -> None:
        self._route_for = route_for
        network, respiration = piece.network, piece.network.respiration
        assert respiration is not None
        self._piece, self._window = piece, Window([Node(piece, 0.0, step, -1)], scheme, sizes)
        self.owed = float(network.maintenance[respiration.upkeep].sum())
        self.atp_yield = respiration.atp_yield
        self._decay = self.owed / self.atp_yield if self.owed else respiration.fastest
        bulk = network.quota > 0
        bulk[network.catalysts] = False
        self._exchangeable = np.union1d(np.flatnonzero(bulk), network.catalysts)
        self._mass_made = (network.weight @ piece.change).clip(0)
        self.growing = (piece.change[bulk] > 0).sum(axis=0) > 0
        self.needs_food = self._all_but_burning(respiration.upkeep)
        rows = self._window.flux_rows(0)
        self._from_food = rows[:, piece.flux_rows.family == "from_food"].ravel()
        self.paying = np.zeros(len(piece.columns), dtype=bool)
        self._lp, self._whole = cache(self._build), Solver()
        varies = Surroundings.matter_in(self._window)
        self._surroundings = Surroundings(self._window) if varies else None
        self._wiring = Wiring(self._window) if network.regulation else None
        # What the last meal did for each unit of biomass, as a guess at the next.
        self._change = np.zeros(piece.point_size)

    def meal(
        self,
        amounts: Floats,
        volume: float,
        deadline: Deadline,
        *,
        adapted: bool,
        grows: bool,
        exact: bool = False,
    ) -> Meal:
        """Return the step that burns least and then grows most, or that does not grow at all.

        An ``exact`` one is solved on the whole network, whatever the route.
        """
        window, biomass = self._window, self._piece.network.weight @ amounts
        owed = self.owed * biomass
        program, solver = self._lp(adapted, grows)
        program, solver = window.starting_at(program, amounts), self._whole if exact else solver
        if adapted:
            program.lower[self._exchangeable], program.upper[self._exchangeable] = 0.0, np.inf
        if not grows:
            program.upper[-1] = owed
        answer = self._solve(solver, program, amounts, volume, deadline)
        if answer.optimal and (switched := self._switched(program, answer.values)) is not None:
            answer = self._solve(solver, switched, amounts, volume, deadline)
        if answer.status == status.NUMERIC and grows:
            # On a trace of food, growth is of the size of the solver's tolerance.
            return self.meal(amounts, volume, deadline, adapted=adapted, grows=False, exact=exact)
        if not answer.optimal:
            # Whatever is wrong with this step, the window's own LP will say.
            return Meal(amounts)
        values = answer.values
        burning = values[window.flux_columns(0)[:, self._piece.burning]].max(initial=0.0)
        made = values[window.flux_columns(0)] @ self._mass_made * window.nodes[0].step
        eats = self.owed > 0 or made.max() > _NO_GROWTH * biomass
        paid = (program.matrix[self._from_food] @ values).min() if grows else values[-1]
        end, laws = values[window.end_columns(0)[:-1]], self._piece.laws
        if paid <= (_TRACE if laws else _ROUNDING) * owed:
            left = [law.species[0] for law in laws if owed and not grows]
            fluxes = window.nodes[0].step * window.scheme.b @ values[window.flux_columns(0)]
            paid, end[left] = 0.0, (end - self._piece.change @ fluxes)[left].clip(0)
        elif not grows:
            self.paying |= values[window.flux_columns(0)].any(axis=0)
        return Meal(
            end,
            paid,
            self.atp_yield * burning,
            eats and burning <= _ROUNDING * self._decay * biomass,
            made.mean() / (window.nodes[0].step * biomass or 1.0),
        )

    def _switched(self, program: LinearProgram, values: Floats) -> LinearProgram | None:
        """Return a program under the switches that a step does not flip, if it breaks those."""
        if (wiring := self._wiring) is None or wiring.is_shared:
            return None
        start, end = (
            wiring.regulation.sensed(values[self._window.end_columns(i)]) for i in (-1, 0)
        )
        pattern = np.where(start == end, start, OPEN)[np.newaxis]
        if not wiring.shortfalls(program, values, pattern)[~wiring.is_threshold].any():
            return None
        return wiring.applied(program, pattern, thresholds=False)

    def _solve(
        self,
        solver: Route,
        program: LinearProgram,
        start: Floats,
        volume: float,
        deadline: Deadline,
    ) -> Answer:
        if (surroundings := self._surroundings) is None:
            return solver.solve(program, deadline)
        point = self._piece.point(start)
        surroundings.start_at(start, volume)
        guess = (point + point[-1] * self._change).clip(0)
        surroundings.linearise(surroundings.course_to(guess[np.newaxis]))
        answer = agreeing(
            surroundings,
            10 * MISMATCH,
            lambda: solver.solve(surroundings.applied(program), deadline),
        )
        if answer.optimal and point[-1]:
            self._change = (answer.values[self._window.end_columns(0)] - point) / point[-1]
        return answer

    def _build(self, adapted: bool, grows: bool) -> tuple[LinearProgram, Route]:
        window, piece = self._window, self._piece
        fluxes, cost = window.flux_columns(0), np.zeros(window.width)
        eaten = (-piece.change[piece.network.is_external]).maximum(0).sum(axis=0)
        cost[fluxes] = -_PRICE_OF_FOOD * window.nodes[0].step * np.outer(window.scheme.b, eaten)
        cost[fluxes[:, piece.burning]] = -_MAINTENANCE_FIRST / (self._decay or 1.0)
        cost[window.biomass_columns] = 1.0
        program = replace(window.program, cost=cost)
        if adapted:
            shares = piece.point_rows
            rest = sparse.csr_array((len(shares), window.width - window.point_size))
            rows = sparse.hstack([shares.on_point, rest])
            program = program.with_rows(rows, shares.lower, shares.upper)
        if not grows:
            # One more variable is the maintenance that food pays at every stage.
            column = np.zeros((len(program.row_lower), 1))
            column[self._from_food] = -1.0
            owed = np.array([self.owed or 1.0])
            size = owed * window.sizes.point[-1]
            program = program.with_columns(
                sparse.csr_array(column), _MAINTENANCE_FIRST / owed, size
            )
            program = program.with_fixed(fluxes[:, self.growing].ravel(), 0.0)
        return program, self._route_for(window)

    def _all_but_burning(self, upkeep: list[int]) -> Mask:
        """Return every flux variable that burning does not need, unless some other is forced."""
        piece, network = self._piece, self._piece.network
        least, most = network.proportional_bounds
        forced = np.delete(network.maintenance, upkeep).any() or piece.lower.any()
        forced |= network.regulation is not None and network.regulation.demands.any()
        if forced or (least > 0).any() or (most < 0).any() or network.added.nnz:
            return self.growing
        needed = np.isin(piece.columns.reaction, upkeep) | (network.weight @ piece.change < 0)
        needed[piece.burning] = True
        # What counts the maintenance in a converted constraint touches nothing else.
        balance = abs(network.balance @ piece.columns.net)
        counters = (balance @ needed > 0) & (balance[:, piece.burning].sum(axis=1) == 0)
        return ~needed & ((counters @ balance == 0) | (~counters @ balance > 0))
