"""The loop: solve on the working set, price the rest, take in what pays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from optlang import interface as status

from ... import _checks
from ...formulation.program import LinearProgram
from ...solvers.base import Answer, Deadline
from ...solvers.verified import Solver
from .bound import Bound
from .certificate import Certificate
from .demands import least_shortfall
from .layout import Layout
from .restricted import Restricted
from .subproblem import PricingProblems
from .working_set import WorkingSet

_MOST_ROUNDS = 40
_SLOW_FROM_ROWS = 20_000
# Demands that are missed by less than this, in their expected size, may be met after all.
_CLEAR_SHORTFALL, _NO_SHORTFALL = 1e-5, 1e-9
# A quick run takes in new columns if they gain this share of the objective.
_WORTH_IT = 1e-3
_WITHIN_SIGHT, _LEAST_STAKE = 0.5, 0.05
# About this share of a wide gap has been a real loss; see docs/speed.md.
_REAL_SHARE = 0.005


@dataclass(frozen=True)
class Task:
    """A program of a window, which may have more rows and columns at its end.

    Attributes
    ----------
    gap : float
        What a proof is to reach.
    trial : bool
        Whether this is only a rehearsal, which is not worth the whole LP.
    rehearse : callable, optional
        Improves the working set more cheaply than a round does. It is called if the first fails.
    watch : callable, optional
        Is shown the best feasible answer so far, in each round that fails.
    """

    layout: Layout
    program: LinearProgram
    deadline: Deadline
    gap: float
    trial: bool = False
    rehearse: Callable[[], object] | None = None
    watch: Callable[[Answer], None] | None = None


class PricedSolver:
    """Solves tasks on a ``working`` set, which it changes as needed and may share with others."""

    def __init__(self, working: WorkingSet, problems: PricingProblems) -> None:
        self._working, self._problems = working, problems
        self._restricted, self._whole = Restricted(working), Solver()
        self._bound: Bound | None = None

    def optimum(self, task: Task) -> Answer:
        """Return an answer within a proven gap of the optimum, or why there is none."""
        program, deadline = task.program, task.deadline
        self._working.add_the_unavoidable(task.layout, program)
        # The last proof goes on holding while growth is balanced.
        if self._bound is not None and self._bound.serves(program):
            near = _judged(self._restricted.nearby(program, deadline), self._bound, program)
            if near.optimal and near.gap <= task.gap:
                return near
        answer = self._rounds(task)
        if answer.status == status.INFEASIBLE:
            if (answer := self._make_feasible(task)).status == status.INFEASIBLE:
                return answer
            answer = self._rounds(task) if answer.optimal else answer
        if answer.status in (status.OPTIMAL, status.UNBOUNDED, status.TIME_LIMIT) or task.trial:
            return answer
        if len(program.row_lower) >= _SLOW_FROM_ROWS:
            _checks.warn(
                "Rounding errors left the optimum on the working set unproven, so the whole LP is "
                "being solved. That can take very long; a wider gap or another step may avoid it."
            )
        return self._whole.solve(program, deadline)

    def feasible(self, task: Task) -> Answer:
        """Return the optimum of the working set. A failure, or no growth, takes a proof."""
        self._working.add_the_unavoidable(task.layout, task.program)
        answer = self._restricted.vertex(task.layout, task.program, task.deadline)
        if _will_do(task, answer):
            return answer
        return self.optimum(replace(task, rehearse=None, watch=None))

    def scout(self, task: Task) -> Answer:
        """Take in new columns until a round of them gains little, and leave those out again.

        The ``gap`` of the answer is an estimate, unless the proven one is smaller.
        """
        layout, program, deadline, working = task.layout, task.program, task.deadline, self._working
        working.add_the_unavoidable(layout, program)
        answer = self._restricted.centre(layout, program, deadline)
        kept, objective = working.fluxes.copy(), answer.objective
        for _ in range(_MOST_ROUNDS):
            if not _will_do(task, answer):
                break
            # In a lag little of the objective is at stake, and yet all later growth hangs on it.
            stake = float(np.clip(2 * layout.share_made(answer.values), _LEAST_STAKE, 1.0))
            certificate, before = self._certify(task, answer), working.version
            if (gap := certificate.bound.gap(program, answer.values)) > stake * task.gap:
                certificate.extend(stake * task.gap)
                answer = self._restricted.centre(layout, program, deadline)
                if working.version == before or not answer.optimal:
                    break
            gain = max(answer.objective - objective, 0.0) / (abs(answer.objective) or 1.0)
            if gain > stake * _WORTH_IT:
                kept, objective = (
                    kept | working.in_use(layout, program, answer.values),
                    answer.objective,
                )
            # While the bound is far off, a gain may lie behind several rounds with none.
            elif gap <= stake * _WITHIN_SIGHT:
                working.reset(layout, program, kept)
                return replace(answer, gap=gain + min(gap, _WORTH_IT + _REAL_SHARE * gap))
        return self.optimum(task)

    def _rounds(self, task: Task, enough: float = np.inf) -> Answer:
        """Grow the working set until the gap is proven, or the objective is ``enough``."""
        layout, program, deadline = task.layout, task.program, task.deadline
        working, restricted, stuck = self._working, self._restricted, False
        best = Answer(status.UNDEFINED)
        for number in range(_MOST_ROUNDS):
            before = working.version
            # The duals at a vertex are extreme, and make useless reactions look profitable.
            # But they are more precise, so they get a turn if only rounding stands in the way.
            inner = (restricted.vertex if stuck else restricted.centre)(layout, program, deadline)
            if not inner.optimal or inner.objective >= enough:
                return inner
            if number == 0 and task.watch is not None:
                best = _shown(
                    task, replace(restricted.vertex(layout, program, deadline), gap=np.inf)
                )
            certificate = self._certify(task, inner)
            self._bound = certificate.bound
            best = self._better(
                task, _judged(best, certificate.bound, program), inner, certificate.bound
            )
            if best.optimal and best.gap <= task.gap:
                return best
            _shown(task, best)
            if deadline.remaining == 0:
                break
            certificate.extend(task.gap)
            if number == 0 and task.rehearse is not None:
                task.rehearse()
            if stuck and working.version == before:
                break
            stuck = working.version == before
        return Answer(status.TIME_LIMIT if deadline.remaining == 0 else status.NUMERIC)

    def _better(self, task: Task, best: Answer, inner: Answer, bound: Bound) -> Answer:
        """Return a vertex of the last LP if it ends the proof or gains much, since it is dear."""
        if best.optimal and best.gap <= task.gap:
            return best
        gains = best.optimal and inner.objective > best.objective + _WORTH_IT * abs(best.objective)
        if not gains and bound.gap(task.program, inner.values) > task.gap:
            return best
        vertex = self._restricted.vertex(task.layout, task.program, task.deadline)
        return _judged(vertex, bound, task.program) if vertex.optimal else best

    def _make_feasible(self, task: Task) -> Answer:
        """Grow the working set until it meets the demands, or prove that nothing does."""
        elastic, size = least_shortfall(task.layout.window, task.program), task.program.magnitude
        # A bound within a tenth of the shortfall proves that there is one.
        shortfall = self._rounds(
            Task(task.layout, elastic, task.deadline, 0.1), -_NO_SHORTFALL * size
        )
        if shortfall.optimal and shortfall.objective < -_CLEAR_SHORTFALL * size:
            return Answer(status.INFEASIBLE)
        return Answer(status.NUMERIC) if shortfall.status == status.INFEASIBLE else shortfall

    def _certify(self, task: Task, answer: Answer) -> Certificate:
        reduction = self._restricted.reduction
        assert reduction is not None
        return Certificate(reduction, self._problems, task.program, answer, task.deadline)


def _judged(answer: Answer, bound: Bound, program: LinearProgram) -> Answer:
    if not answer.optimal:
        return answer
    return replace(answer, duals=bound.prices, gap=bound.gap(program, answer.values))


def _shown(task: Task, answer: Answer) -> Answer:
    if task.watch is not None and answer.optimal:
        task.watch(answer)
    return answer


def _will_do(task: Task, answer: Answer) -> bool:
    return answer.optimal and (
        task.layout.grows(answer.values) or not task.layout.may_grow(task.program)
    )
