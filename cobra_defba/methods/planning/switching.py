"""Finds on which side of its thresholds each step of a window lies.

With that pattern fixed the window is an LP, and every answer here is the optimum of such an LP.
A dive through LPs finds some pattern, and the MILP the best one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType

import numpy as np
from optlang import interface as status

from ..._checks import listing
from ...errors import InputError
from ...formulation.program import Floats, LinearProgram
from ...formulation.regulation import OPEN
from ...formulation.window import Window
from ...formulation.wiring import Wiring
from ...solvers.base import TOLERANCE, Answer, Deadline
from ...solvers.integer import branch_and_bound
from ...solvers.verified import Solver

# Under this gap, the margins of the thresholds are lost in the MILP's tolerance.
_LEAST_GAP = 1e-5
# The LPs of a dive for each step, and the MILPs of a proof.
_LPS_FOR_A_STEP, _MOST_MILPS = 6, 40
# A big M is this share wider than the LP says, and holds for courses this share under the best.
_SAFETY = 1e-3

Solve = Callable[[LinearProgram], Answer]


class Switching:
    """Solves the programs of one window under its switches.

    Attributes
    ----------
    pattern : ndarray or None
        That of the last answer.
    """

    def __init__(self, window: Window, interface: ModuleType, gap: float) -> None:
        self.wiring, self._interface, self._gap = Wiring(window), interface, gap
        self._labels = window.nodes[0].piece.network.labels
        self.restart()

    def restart(self) -> None:
        """Forget the pattern."""
        self.pattern: Floats | None = None
        self._bound: tuple[LinearProgram, float] | None = None

    def solve(
        self, program: LinearProgram, solve: Solve, deadline: Deadline, *, fixed: bool = False
    ) -> Answer:
        """Return the optimum for the present pattern or, unless that is ``fixed``, for any."""
        if self.pattern is not None:
            answer = solve(self.wiring.applied(program, self.pattern))
            if fixed or answer.status not in (status.INFEASIBLE, status.NUMERIC):
                return answer
        answer, _ = self._dive(program, solve, Answer(status.UNDEFINED))
        if answer.status == status.UNDEFINED:
            answer = self._search(program, solve, answer, deadline)
        return answer

    def improved(
        self, program: LinearProgram, solve: Solve, best: Answer, deadline: Deadline, *, proof: bool
    ) -> Answer:
        """Return an answer no worse than the ``best`` so far, with its gap over all patterns.

        Without a ``proof``, that is the gap to a cell that has no switches.
        """
        if self._bound is not None and _same(self._bound[0], program):
            return _with_gap(best, self._bound[1])
        best, bound = self._dive(program, solve, best)
        self._bound = program, bound
        if best.optimal and proof and not self._closes(best, bound):
            return self._search(program, solve, best, deadline, bound)
        return _with_gap(best, bound)

    def _dive(self, program: LinearProgram, solve: Solve, best: Answer) -> tuple[Answer, float]:
        """Go forward in time, and give each step the sides that it shows with the later ones open.

        Return that answer unless ``best`` is no worse, and the bound from all sides open.
        """
        wiring, bound, doubtful = self.wiring, math.inf, False
        stack = [wiring.given]
        budget = math.inf if wiring.is_shared else _LPS_FOR_A_STEP * (len(wiring.given) + 1)
        while stack and (budget := budget - 1) >= 0:
            pattern = stack.pop()
            answer, is_first = solve(wiring.applied(program, pattern)), pattern is wiring.given
            is_whole = OPEN not in pattern
            if answer.status == status.UNBOUNDED and wiring.is_shared and not is_whole:
                stack += _alternatives(pattern, np.ceil(pattern), 0)
                continue
            if not answer.optimal:
                if answer.status in (status.TIME_LIMIT, status.UNBOUNDED):
                    return answer, bound
                if is_first:
                    return (best if best.optimal else answer), bound
                doubtful |= answer.status != status.INFEASIBLE
                continue
            if is_first:
                bound = answer.objective + answer.gap * abs(answer.objective)
            if best.optimal and (answer.objective <= best.objective or self._closes(best, bound)):
                break
            if is_whole:
                self.pattern = pattern
                return answer, bound
            shown = wiring.shown(program, answer.values, pattern)
            broken = wiring.shortfalls(program, answer.values, shown) > TOLERANCE
            broken &= wiring.truth(pattern) == OPEN
            stack += _alternatives(
                pattern, shown, wiring.groups[broken].min(initial=len(shown) - 1)
            )
        # With a single group, the dive has tried every pattern.
        if len(wiring.given) == 1 and not best.optimal and not stack:
            return Answer(status.NUMERIC if doubtful else status.INFEASIBLE), bound
        return best, bound

    def _search(
        self,
        program: LinearProgram,
        solve: Solve,
        best: Answer,
        deadline: Deadline,
        bound: float = math.inf,
    ) -> Answer:
        """Solve the MILP, and verify its pattern. Where a binary leaks, branch on that one."""
        wiring, width, began = self.wiring, len(program.cost), time.monotonic()
        if (found := self._big_ms(program, best, deadline)).status != status.OPTIMAL:
            return found
        # The pattern that the time limit leaves must still be verified.
        reserve = min(time.monotonic() - began + 0.2, deadline.remaining / 3)
        todo, proven = [(bound, self._forced)], -math.inf
        for _ in range(_MOST_MILPS):
            bound, pattern = todo.pop()
            start = None
            if best.optimal and self.pattern is not None:
                start = np.append(best.values, wiring.binaries(self.pattern))
            seconds = deadline.remaining - reserve
            limit = Deadline(None if seconds == math.inf else max(seconds, 1e-3))
            mixed = wiring.mixed(program, pattern, found.values)
            answer, top = branch_and_bound(mixed, self._interface, self._gap / 2, limit, start)
            if answer.status not in (status.OPTIMAL, status.INFEASIBLE, status.TIME_LIMIT):
                return Answer(status.NUMERIC)
            bound = -math.inf if answer.status == status.INFEASIBLE else min(bound, top)
            if len(answer.values):
                sides = wiring.pattern_in(answer.values[width:])
                checked = solve(wiring.applied(program, sides.round()))
                if checked.optimal and not (best.optimal and self._closes(best, bound)):
                    if not best.optimal or checked.objective > best.objective:
                        best, self.pattern = checked, sides.round()
            if answer.status == status.TIME_LIMIT or deadline.remaining == 0:
                left = max(bound, proven, *(other for other, _ in todo))
                return replace(_with_gap(best, left), status=status.TIME_LIMIT)
            if bound == -math.inf or (best.optimal and self._closes(best, bound)):
                proven = max(proven, bound)
            elif OPEN in pattern:
                leaks = wiring.shortfalls(program, answer.values[:width], sides.round())
                by_group = np.bincount(wiring.groups, leaks, len(pattern))[:, np.newaxis]
                blame = (by_group + 1e-30) * (np.abs(sides - sides.round()) + 1e-15)
                place = np.argmax(np.where(pattern == OPEN, blame, -1.0))
                is_it = (np.arange(pattern.size) == place).reshape(pattern.shape)
                todo += [(bound, np.where(is_it, side, pattern)) for side in (0.0, 1.0)]
            if not todo:
                if not best.optimal:
                    return Answer(status.INFEASIBLE)
                # A bound under a course that is known to be feasible proves nothing.
                if _with_gap(best, proven).gap == 0 and not self._closes_from_below(best, proven):
                    break
                self._bound = program, proven
                return _with_gap(best, proven)
        return Answer(status.NUMERIC)

    def _big_ms(self, program: LinearProgram, best: Answer, deadline: Deadline) -> Answer:
        """Find how far each entry can fall short in a course as good as the best, by an LP each.

        Those are the answer's values. A threshold with just one possible side is ``_forced``.
        """
        wiring, solver = self.wiring, Solver()
        if best.optimal:
            least = best.objective - _SAFETY * abs(best.objective)
            program = program.with_rows(program.cost, least, np.inf)
        program, rows = replace(program, integer=None), program.matrix[wiring.rows]
        # What the variables' own bounds allow, and the least that any course has had so far.
        lowest = rows.maximum(0) @ program.lower + rows.minimum(0) @ program.upper
        seen = rows @ best.values if best.optimal else np.full(len(lowest), np.inf)
        self._forced = pattern = wiring.given.copy()
        lp, truth = wiring.applied(program, pattern), wiring.truth(pattern)
        order = np.lexsort((wiring.groups, wiring.literals, ~wiring.is_threshold))
        for entry in order.tolist():
            if truth[entry] != OPEN:
                continue
            # A threshold that might never be crossed is worth an LP.
            crossed = seen[entry] < wiring.floors[entry] or not wiring.is_threshold[entry]
            if lowest[entry] < wiring.floors[entry] and not (crossed and lowest[entry] > -np.inf):
                answer = solver.solve(replace(lp, cost=-rows[[entry]].toarray()[0]), deadline)
                if answer.status == status.UNBOUNDED:
                    raise self._unlimited(entry)
                if not answer.optimal:
                    doubtful = best.optimal and answer.status == status.INFEASIBLE
                    return Answer(status.NUMERIC if doubtful else answer.status)
                lowest[entry], seen = -answer.objective, np.minimum(seen, rows @ answer.values)
            if wiring.is_threshold[entry] and lowest[entry] >= wiring.floors[entry]:
                threshold, under = divmod(wiring.literals[entry], 2)
                pattern[wiring.groups[entry], threshold] = 1 - under
                lp, truth = wiring.applied(program, pattern), wiring.truth(pattern)
        return Answer(status.OPTIMAL, (1 + _SAFETY) * (wiring.floors - lowest))

    def _closes(self, best: Answer, bound: float) -> bool:
        return _with_gap(best, bound).gap <= max(self._gap, _LEAST_GAP)

    def _closes_from_below(self, best: Answer, bound: float) -> bool:
        return best.objective - bound <= _LEAST_GAP * abs(best.objective) + TOLERANCE * abs(bound)

    def _unlimited(self, entry: int) -> InputError:
        switch, reactions, states = self.wiring.subjects(entry)
        names = [self._labels.reactions[index] for index in reactions]
        names = names or [(*self._labels.states, "the biomass")[index] for index in states]
        return InputError(
            f"Nothing in the model limits {listing(names)}, and deFBA needs a limit to solve for "
            f"the switch {switch!r}. Give finite bounds or an enzyme to the reactions concerned, "
            "or use sdefba."
        )


def _alternatives(pattern: Floats, shown: Floats, group: int) -> list[Floats]:
    """Return patterns that are as shown before a group and cover all its cases, the shown last."""
    settled = np.where(np.arange(len(pattern))[:, np.newaxis] < group, shown, pattern)
    others = []
    for threshold in np.flatnonzero(pattern[group] == OPEN):
        others.append(settled.copy())
        others[-1][group, threshold] = 1 - shown[group, threshold]
        settled[group, threshold] = shown[group, threshold]
    return [*others, settled]


def _with_gap(answer: Answer, bound: float) -> Answer:
    if not answer.optimal:
        return answer
    return replace(answer, gap=max(bound - answer.objective, 0.0) / (abs(answer.objective) or 1.0))


def _same(one: LinearProgram, other: LinearProgram) -> bool:
    names = ("row_lower", "row_upper", "lower", "upper", "cost")
    same = all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)
    return same and not (one.matrix != other.matrix).nnz
