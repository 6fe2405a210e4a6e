"""The search for the largest factor of a cycle, on the LPs of one period."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from optlang import interface as status

from ... import _checks
from ...errors import InfeasibleError, NumericalError, SolveError, TimeLimitError, UnboundedError
from ...formulation.cycle import Cycle
from ...formulation.program import Floats, LinearProgram
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.verified import Solver, is_highs
from .options import Options
from .search import PRECISION, Search
from .sizing import Sizing
from .stores import draws

# Up to this factor, a Newton step without end is cut short and not taken for unlimited growth.
_SURELY_UNBOUNDED = 1e6
UNGUARDED_STEPS = 12
# After a step of this share of the factor, a cold start is faster than the last basis.
_LONG_STEP = 0.1
# From this many rows on, a cold simplex can crawl for many seconds on an infeasible cycle.
_INTERIOR_FROM = 1200


class _Impatient(Highs):
    """Starts cold if the last basis is not soon optimal. From a poor one, each pivot can crawl."""

    def solve(self, program: LinearProgram, deadline: Deadline, pivots: int = 0) -> Answer:
        answer = super().solve(program, deadline, 100 + len(program.row_lower) // 10)
        if answer.status == status.ITERATION_LIMIT and len(answer.values):
            self.forget()
            return super().solve(program, deadline)
        return answer


class CycleSearch(Search):
    """The LPs of a cycle at different factors.

    ``program`` gives the period as it then is, not yet closed. ``start`` is a guess at its first
    amounts, and ``advance`` is called with each factor that is tried.
    """

    unit, distinct = 1.0, 1e-6

    def __init__(
        self,
        options: Options,
        window: Window,
        cycle: Cycle,
        program: Callable[[], LinearProgram],
        start: Floats,
        advance: Callable[[float], None],
    ) -> None:
        self._options, self._window, self._cycle = options, window, cycle
        self._program, self._start, self._advance = program, start, advance
        self._sizing, self._guess = Sizing(window), (1.0, start)
        self.start_cold()

    @property
    def scale(self) -> Floats:
        """The expected size of each variable of the period."""
        return self._sizing.program.scale

    def largest(self, program: LinearProgram) -> Answer:
        """Return a cycle with the largest factor, which is its objective."""
        self._open = program
        factor, answer = self._any_cycle()
        if not answer.optimal:
            return answer
        try:
            factor, answer = self.fastest(factor, answer)
        except NumericalError:
            return Answer(status.NUMERIC)
        self._guess = factor, self.amounts(answer)
        return replace(answer, objective=factor)

    def closed(
        self, program: LinearProgram, factor: float, direction: Floats | None = None
    ) -> LinearProgram:
        """Return the LP of the Newton step from a factor or, with no direction, of that factor."""
        return self._cycle.newton(self._sized(program), factor, direction)

    def room_above(self, factor: float, direction: Floats) -> float:
        """Return a Newton step that is under 0 only if the period has no cycle from a factor up."""
        self._open = self._program()
        step = self.at_least(factor, direction)
        unknown = -np.inf if step.status == status.INFEASIBLE else np.inf
        return step.objective if step.optimal else unknown

    def solve_lp(self, program: LinearProgram, quick: bool = False) -> Answer:
        """Solve any LP of the cycle; by the first route alone if ``quick``."""
        answer = self._solver.solve(program, self._options.deadline, retry=not quick)
        if answer.status == status.TIME_LIMIT:
            raise self.error(answer.status)
        return answer

    def start_cold(self) -> None:
        """Forget the last basis."""
        # Only one variable has a cost, and among so many ties an unperturbed simplex stalls.
        interface = self._options.interface
        method = "ipm" if self._window.row_starts[-1] >= _INTERIOR_FROM else "simplex"
        first = _Impatient(method, perturbation=1.0) if is_highs(interface) else None
        self._solver = Solver(interface, first)

    def _sized(self, program: LinearProgram) -> LinearProgram:
        return replace(program, scale=self.scale)

    def solve(self, rate: float, direction: Floats | None = None, *, quick: bool = False) -> Answer:
        """Return the Newton step from a factor or, with no direction, any cycle that has it."""
        self._advance(rate)
        if quick and direction is None:
            return self.solve_lp(self.closed(self._open, rate), quick)
        newton = partial(self._cycle.newton, factor=rate, direction=direction)
        answer = self._answer(newton)
        # An enzyme of no weight costs nothing at a factor of 1, however much there is of it.
        if answer.status == status.UNBOUNDED and rate < _SURELY_UNBOUNDED:
            answer = self._answer(partial(newton, most=10 * rate))
        return answer

    def at_least(self, rate: float, direction: Floats) -> Answer:
        """Return the Newton step if any macromolecule may end higher."""
        return self._answer(partial(self._cycle.at_least, factor=rate, direction=direction))

    def between(self, low: float, high: float, *, quick: bool) -> Answer:
        """Return the best factor on the mass if each macromolecule has its own in a range."""
        return self._answer(partial(self._cycle.between, low=low, high=high))

    def amounts(self, answer: Answer) -> Floats:
        """Return the start in an answer."""
        return answer.values[: self._window.point_size - 1]

    def error(self, word: str) -> SolveError:
        """Return the error for a status."""
        network = self._options.network
        subject = f"Cyclic growth of {network.labels.model_id!r}"
        weightless = np.flatnonzero(~network.is_external & (network.weight == 0))
        names = _checks.listing(network.labels.states[index] for index in weightless)
        hint = f" With no weight, {names} can start at any amount; set a weight." * bool(names)
        if word == status.TIME_LIMIT:
            return TimeLimitError(
                f"{subject} was not solved within the time limit. Raise time_limit, or use a "
                "longer step."
            )
        if word == status.INFEASIBLE:
            return InfeasibleError(f"{subject} is infeasible: {self._obstacle()}")
        if word == status.UNBOUNDED:
            longest = max(node.step for node in self._window.nodes)
            return UnboundedError(
                f"{subject} is unbounded: no enzyme or bound limits growth, or the step "
                f"{longest:g} is too long for the fastest growth. Try a shorter step, and "
                f"cobra_defba.diagnose.{hint}"
            )
        return NumericalError(
            f"{subject} could not be solved accurately by any route. The cell may be on the brink "
            f"of having no cycle: give it more food, and look for extreme kcats.{hint}"
        )

    def _any_cycle(self) -> tuple[float, Answer]:
        """Return a feasible factor. As a rule, Newton's method finds the best from a guess."""
        for factor, direction in self._guesses():
            self.start_cold()
            for _ in range(UNGUARDED_STEPS):
                answer = self.solve(factor, direction)
                if not answer.optimal or answer.objective <= -factor:
                    break
                if abs(answer.objective) <= PRECISION * factor:
                    return factor, answer
                if abs(answer.objective) > _LONG_STEP * factor:
                    self.start_cold()
                factor, direction = factor + answer.objective, self.amounts(answer)
        if (answer := self.solve(1.0, quick=True)).optimal:
            return 1.0, answer
        factor, answer = self.growth_above(0.0)
        if answer.status == status.NUMERIC:
            for lasting in self._decay_factors():
                if (found := self.solve(lasting)).optimal:
                    return lasting, found
        # A cell that has used itself up has no next period.
        return factor, Answer(status.INFEASIBLE) if answer.optimal and factor == 0 else answer

    def _decay_factors(self) -> list[float]:
        """Return what a period leaves of each macromolecule if none is made, the most first.

        A cell that makes nothing has no other factors, and around them the LPs are ill-posed.
        """
        scheme, nodes = self._options.scheme, self._window.nodes
        cells = ~self._options.network.is_external
        losses = np.unique([node.step * node.piece.loss[cells] for node in nodes], axis=1)
        factors = np.vectorize(scheme.factor)(-losses).prod(axis=0)
        return sorted(factors[factors > 0].tolist(), reverse=True)

    def _guesses(self) -> Iterator[tuple[float, Floats]]:
        """Yield factors with directions: the last, and then the end of the best single period."""
        yield self._guess
        if (once := self.between(0.0, np.inf, quick=False)).optimal and once.objective > 0:
            end = once.values[self._window.end_columns(len(self._window.nodes) - 1)[:-1]]
            yield 1.0, end / once.objective
            yield once.objective, end / once.objective

    def _answer(self, close: Callable[[LinearProgram], LinearProgram]) -> Answer:
        """Solve an LP that the proof rests on, by every route and at the sizes of its answer."""

        def solve() -> Answer:
            return self.solve_lp(close(self._sized(self._open)))

        deadline = self._options.deadline
        return self._sizing.solve(solve, self._start, deadline, climbs=True, discounted=False)

    def _obstacle(self) -> str:
        """Say what rules out every cycle."""
        window, quota_rows = self._window, self._cycle.quota_rows
        free = self._program().with_free_rows(quota_rows)
        if len(quota_rows) and self.largest(free).optimal:
            return "no cycle meets the quotas at their times. Ask for less, or at other times."

        def ends_by(node: int) -> bool:
            later = np.arange(window.row_starts[node + 1], len(window.program.row_lower))
            return not self.solve_lp(self._sized(free.with_free_rows(later))).optimal

        last = bisect_left(range(len(window.nodes)), True, key=ends_by)
        if last < len(window.nodes):
            network = self._options.network
            capped = [network.labels.states[i] for i in np.flatnonzero(network.max_fraction < 1)]
            hint = (
                f" Spending a store raises the share of {_checks.listing(capped)}, which needs "
                "room under its max_fraction."
            ) * bool(capped and draws(window.nodes[0].piece).any())
            return (
                f"no cell of any composition gets through the step at time "
                f"{window.nodes[last].start:g}. Its maintenance or a forced flux needs food or a "
                f"store to live on; cobra_defba.diagnose names the constraints.{hint}"
            )
        return (
            "a cell can get through one period, but cannot end it with the composition that it "
            "began with. It uses up or loses a macromolecule faster than the rest, and cannot "
            "make that good. Give it more food, or more time to feed."
        )
