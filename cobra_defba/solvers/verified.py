"""Solving with a guarantee: scale, solve, check, and try other routes before giving up."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from types import ModuleType

import numpy as np
from cobra.exceptions import SolverNotFound
from cobra.util.solver import check_solver, interface_to_str, solvers
from optlang import interface as status

from ..errors import InputError
from ..formulation.program import LinearProgram, power_of_two
from .base import TOLERANCE, Answer, Deadline, Route
from .highs import Highs
from .optlang_route import Optlang
from .scaled import RESIDUAL_LIMIT, Scaler

_REFINEMENTS = 3
# Scaled violations beyond this are no rounding error.
_CLEAR_SHORTFALL = 1e-5
_LARGEST_ZOOM = 2.0**20


def interface_named(solver: str | ModuleType) -> ModuleType:
    """Return the optlang interface for a name, as COBRApy spells it."""
    try:
        return check_solver(solver)
    except (SolverNotFound, TypeError):
        raise InputError(
            f"There is no solver {solver!r} here. Choose one of {', '.join(sorted(solvers))}; "
            "hybrid is COBRApy's name for HiGHS."
        ) from None


def is_highs(interface: ModuleType) -> bool:
    """Return whether an interface stands for HiGHS."""
    return interface_to_str(interface) == "hybrid"


class Solver:
    """Solves related programs in turn, calling none optimal that fails the residual check.

    Parameters
    ----------
    interface : module, optional
        An optlang interface. For HiGHS, and by default, highspy is used directly.
    first : Route, optional
        The route to try first, in place of the interface's usual one.
    presolve : bool
        False for LPs that ask what a network can make. HiGHS's presolve can crawl on those for
        minutes, and ignores its time limit meanwhile.
    """

    def __init__(
        self,
        interface: ModuleType | None = None,
        first: Route | None = None,
        *,
        presolve: bool = True,
    ) -> None:
        self._others: list[Callable[[], Route]]
        if interface is None or is_highs(interface):
            highs = partial(Highs, presolve="choose" if presolve else "off")
            self._route: Route = first or highs("auto" if presolve else "simplex")
            # Presolve can feign infeasibility or fail to undo itself, so the next try has none.
            self._others = [
                lambda: highs("ipm", presolve="off"),
                lambda: highs("simplex", presolve="off"),
                lambda: highs("simplex", simplex_scale_strategy=2),
            ]
        else:
            self._route = first or Optlang(interface)
            self._others = [
                lambda: Optlang(interface, presolve=True),
                lambda: Optlang(interface),
                lambda: Highs("ipm"),
            ]
        self._keep_first = first is not None
        self._scaler: Scaler | None = None

    def solve(
        self,
        program: LinearProgram,
        deadline: Deadline | None = None,
        *,
        retry: bool = True,
        limit: float = RESIDUAL_LIMIT,
    ) -> Answer:
        """Return a verified optimum, or the status that says why there is none.

        Without ``retry`` a failure is quick, but only the first route's opinion.
        ``limit`` is the largest residual allowed.
        """
        deadline = deadline or Deadline()
        if deadline.remaining == 0:
            return Answer(status.TIME_LIMIT)
        scaler = self._scaler_for(program)
        scaled = scaler.scale(program)
        if (program.lower > program.upper).any() or (program.row_lower > program.row_upper).any():
            return Answer(status.INFEASIBLE)
        lowers, uppers = (scaled.lower, scaled.row_lower), (scaled.upper, scaled.row_upper)
        if any(np.isposinf(b).any() for b in lowers) or any(np.isneginf(b).any() for b in uppers):
            return Answer(status.NUMERIC)
        verdicts: list[str] = []
        for route in self._routes(program):
            if deadline.remaining == 0:
                return Answer(status.TIME_LIMIT)
            answer = _attempt(route, scaler, program, scaled, deadline, limit)
            if answer.optimal and not self._keep_first:
                self._route = route
            if answer.optimal or answer.status == status.TIME_LIMIT or not retry:
                return answer
            # Rounding can feign either verdict, so it takes two routes to establish one.
            if answer.status in (status.INFEASIBLE, status.UNBOUNDED) and answer.status in verdicts:
                return answer
            verdicts.append(answer.status)
            # The remaining routes are simplex variants, which stall on infeasible programs.
            undecided = len(verdicts) == 2 and program.integer is None
            if undecided and _shortfall(scaled, deadline) > _CLEAR_SHORTFALL:
                return Answer(status.INFEASIBLE)
        for word in (status.INFEASIBLE, status.UNBOUNDED):
            if word in verdicts:
                return Answer(word)
        return Answer(status.NUMERIC)

    def bound(self, program: LinearProgram, deadline: Deadline, pivots: int) -> Answer:
        """Return duals that prove an upper bound on the optimum, after only a few pivots.

        If they do not reach the end, the status is "iteration_limit" and ``objective`` is that
        bound, which may be infinite. Otherwise this is ``solve``.
        """
        if isinstance(self._route, Highs):
            scaler = self._scaler_for(program)
            scaled = scaler.scale(program)
            answer = self._route.solve(scaled, deadline, pivots)
            if answer.optimal:
                answer = scaler.unscale(program, answer)
                if answer.residuals.max(initial=0.0) <= RESIDUAL_LIMIT:
                    return answer
            elif len(answer.duals):
                return scaler.dual_bound(program, scaled, answer)
        return self.solve(program, deadline)

    def centre(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return an unverified optimum whose duals lie in the middle of the possible ones.

        Without such a point, this is ``solve``.
        """
        if isinstance(self._route, Highs):
            scaler = self._scaler_for(program)
            answer = self._route.centre(scaler.scale(program), deadline)
            if answer.optimal:
                return scaler.unscale(program, answer)
        return self.solve(program, deadline)

    def _scaler_for(self, program: LinearProgram) -> Scaler:
        if self._scaler is None or not self._scaler.fits(program):
            self._scaler = Scaler(program)
        return self._scaler

    def _routes(self, program: LinearProgram) -> Iterator[Route]:
        yield self._route
        for make in self._others:
            route = make()
            if program.integer is None or isinstance(route, Optlang):
                yield route


def _shortfall(program: LinearProgram, deadline: Deadline) -> float:
    """Return the least sum of the rows' violations, or NaN. That LP is always feasible."""
    count = len(program.row_lower)
    rows, signs = np.tile(np.arange(count), 2), np.repeat([1.0, -1.0], count)
    elastic = program.least_violation(rows, signs, np.ones(2 * count))
    answer = Highs("ipm").solve(elastic, deadline)
    return -answer.objective / max(np.abs(answer.values).max(initial=0.0) / 1e3, 1.0)


def _attempt(
    route: Route,
    scaler: Scaler,
    program: LinearProgram,
    scaled: LinearProgram,
    deadline: Deadline,
    limit: float,
) -> Answer:
    answer = route.solve(scaled, deadline)
    if answer.status == status.INFEASIBLE_OR_UNBOUNDED:
        feasible = route.solve(replace(scaled, cost=np.zeros(len(scaled.cost))), deadline)
        return Answer(status.UNBOUNDED if feasible.optimal else feasible.status)
    if not answer.optimal:
        return answer
    for remaining in range(_REFINEMENTS, -1, -1):
        checked = scaler.unscale(program, answer)
        if checked.residuals.max(initial=0.0) <= limit:
            return checked
        # A row whose only terms are the solver's noise is met exactly without them.
        if (checked := scaler.unscale(program, answer, TOLERANCE)).residuals.max(
            initial=0.0
        ) <= limit:
            return checked
        if not remaining or program.integer is not None:
            break
        answer = _refined(route, scaled, answer, deadline)
        if not answer.optimal:
            break
    return Answer(status.TIME_LIMIT if answer.status == status.TIME_LIMIT else status.NUMERIC)


def _refined(route: Route, program: LinearProgram, answer: Answer, deadline: Deadline) -> Answer:
    """Solve for the correction to an answer, magnified so that the solver sees what is left."""
    values = answer.values
    activity = program.matrix @ values
    lower, upper = program.lower - values, program.upper - values
    row_lower, row_upper = program.row_lower - activity, program.row_upper - activity
    worst = max(gap.max(initial=1e-300) for gap in (lower, -upper, row_lower, -row_upper))
    # Rounding makes dependent rows disagree a little, and the zoom must not make that count.
    noise = 1e-16 * max(np.abs(values).max(), 1.0)
    zoom = float(power_of_two(np.clip(min(1 / worst, 1e-9 / noise), 4, _LARGEST_ZOOM)))
    correction = route.solve(
        replace(
            program,
            lower=zoom * lower,
            upper=zoom * upper,
            row_lower=zoom * row_lower,
            row_upper=zoom * row_upper,
        ),
        deadline,
    )
    if not correction.optimal:
        return correction
    return replace(correction, values=values + correction.values / zoom)
