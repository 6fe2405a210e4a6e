"""Finds on which side of its thresholds each step of a window lies.

With that pattern fixed the window is an LP, and every answer here is the optimum of such an LP.
A dive through LPs finds a good pattern, and the MILP the best one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from types import ModuleType

import numpy as np
from optlang import interface as status

from ...formulation.program import Floats, LinearProgram, Mask
from ...formulation.regulation import OPEN
from ...formulation.window import Window
from ...formulation.wiring import Wiring
from ...solvers.base import TOLERANCE, Answer, Deadline
from ...solvers.integer import branch_and_bound
from .big_m import big_ms, forced_sides

# Under this gap, the margins of the thresholds are lost in the MILP's tolerance.
_LEAST_GAP = 1e-5
# The LPs of a dive for each step, and the MILPs of a proof.
_LPS_FOR_A_STEP, _MOST_LEAPS, _MOST_MILPS = 6, 3, 10
# A pattern that gains no more than this share is no better.
_TIE = 1e-9
# An objective counts as at least this share of its largest term's expected size.
_LEAST_OBJECTIVE = 1e-3
_NONE = Answer(status.UNDEFINED)

Solve = Callable[[LinearProgram], Answer]


class Switching:
    """Solves the programs of one window under its switches, within a ``gap``.

    The MILP goes to the solver of the ``interface``. With none, as for a window that is too large
    to be solved whole, its branches are LPs like any other.

    Attributes
    ----------
    pattern : ndarray or None
        That of the last answer.
    """

    def __init__(self, window: Window, interface: ModuleType | None, gap: float) -> None:
        self._window, self._wiring = window, Wiring(window)
        self._interface, self._gap, self._largest_term = interface, gap, 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the pattern."""
        self.pattern: Floats | None = None
        # The last program that was searched, and the bound on its optimum over all patterns.
        self._searched: LinearProgram | None = None
        self._bound = math.inf
        # One whose first pattern came from a dive step by step, which need not be made again.
        self._dived: LinearProgram | None = None
        # The sides that all its courses have, as far as is known.
        self._root = self._wiring.given

    def solve(
        self, program: LinearProgram, solve: Solve, deadline: Deadline, *, fixed: bool = False
    ) -> Answer:
        """Return the optimum for the present pattern or, unless that is ``fixed``, for any."""
        self._largest_term = np.abs(program.cost * program.scale).max() * program.magnitude
        if self.pattern is not None:
            answer = solve(self._wiring.applied(program, self.pattern))
            if fixed or answer.status not in (status.INFEASIBLE, status.NUMERIC):
                return answer
        self._searched, self._bound, self._root = None, math.inf, self._wiring.given
        answer = self._dive(program, solve, _NONE, self._root, leaps=True)
        if answer is _NONE:
            return next(self._proof(program, solve, _NONE, deadline))
        return answer

    def improvements(
        self, program: LinearProgram, solve: Solve, best: Answer, deadline: Deadline, *, proof: bool
    ) -> Iterator[Answer]:
        """Yield answers with their gaps, each no worse than the ``best`` that ``solve`` gave.

        Without a ``proof``, the gap is that to a cell with no switches. A failure ends them.
        """
        if _same(self._searched, program):
            yield self._with_gap(best, self._bound)
            return
        root, self._searched = self._wiring.given, None
        self._bound = _top(solve(self._wiring.applied(program, root)))
        yield self._with_gap(best, self._bound)
        if proof and self._may_gain(best) and self.pattern is not None:
            root = forced_sides(self._window, self._wiring, program, self.pattern, deadline)
        self._root = root
        is_new = not _same(self._dived, program)
        if is_new and self._may_gain(best) and (self._interface is not None or not proof):
            yield self._with_gap(best := self._dive(program, solve, best, root), self._bound)
        # A dive does not see what a flux will cost by tripping a switch, so some keep one low.
        for threshold in np.flatnonzero(self._wiring.regulation.senses_flux):
            if (
                self._may_gain(best)
                and self.pattern is not None
                and self.pattern[:, threshold].any()
            ):
                low = np.where((np.arange(root.shape[1]) == threshold) & (root == OPEN), 0.0, root)
                if (better := self._dive(program, solve, best, low)) is not best:
                    root = low
                    yield self._with_gap(best := better, self._bound)
        if proof and self._may_gain(best):
            yield from self._proof(program, solve, best, deadline)
        self._searched = program

    def _dive(
        self, program: LinearProgram, solve: Solve, best: Answer, root: Floats, leaps: bool = False
    ) -> Answer:
        """Go forward in time, and give each step the sides that it shows with later ones open.

        Return that answer, unless the ``best`` is no worse. A dive that ``leaps`` first tries
        to settle many steps at once.
        """
        wiring, stack = self._wiring, [root]
        for _ in range(_LPS_FOR_A_STEP * (len(root) + 1)):
            if not stack:
                break
            answer = solve(wiring.applied(program, pattern := stack.pop()))
            is_root, is_whole = pattern is self._root, OPEN not in pattern
            if is_root:
                self._bound = min(self._bound, _top(answer))
            if is_whole and _gains(answer, best):
                self.pattern = pattern
                return answer
            # With open sides, a cell may grow without a limit that its switches would set.
            is_verdict = is_root and (is_whole or answer.status != status.UNBOUNDED)
            if not answer.optimal:
                if answer.status == status.TIME_LIMIT or (is_verdict and best is _NONE):
                    return answer
                continue
            if is_whole or self._closes(best, answer.objective):
                break
            shown, broken = self._shown(program, answer, pattern)
            first = int(np.argmax(broken)) if broken.any() else len(broken) - 1
            groups = np.arange(len(broken))[:, np.newaxis]
            stack += _cases(np.where(groups < first, shown, pattern), shown, groups == first)
            if leaps and is_root and first < len(broken) - 1:
                stack += (leap := self._leap(program, solve, shown))
                self._dived = None if leap else program
        return best

    def _leap(self, program: LinearProgram, solve: Solve, shown: Floats) -> list[Floats]:
        """Let the sides that all steps show set their bounds, and look again, until they agree.

        Return the first steps on which they do. No subject is held to its side meanwhile, since
        a wrong guess would then be infeasible, and that takes a solver far longer to find out.
        """
        wiring = self._wiring
        for _ in range(_MOST_LEAPS):
            answer = solve(wiring.applied(program, last := shown, thresholds=False))
            if not answer.optimal:
                return []
            shown = wiring.shown(program, answer.values, wiring.given)
            if (agreed := np.logical_and.accumulate((shown == last).all(axis=1))).all():
                break
        return [np.where(agreed[:, np.newaxis], shown, wiring.given)] * bool(agreed[0])

    def _proof(
        self, program: LinearProgram, solve: Solve, best: Answer, deadline: Deadline
    ) -> Iterator[Answer]:
        """Yield better answers, and last the best one with its gap, or why there is none."""
        if self._interface is not None:
            answer = self._milp(program, solve, best, deadline, self._interface)
            if answer.status != status.UNDEFINED:
                yield answer
                return
            best = replace(answer, status=status.OPTIMAL) if len(answer.values) else best
        yield from self._branches(program, solve, best)

    def _milp(
        self,
        program: LinearProgram,
        solve: Solve,
        best: Answer,
        deadline: Deadline,
        interface: ModuleType,
    ) -> Answer:
        """Solve the MILP, and verify its pattern. Where a binary leaks, branch on that one.

        The status is "undefined" if a big M is infinite, or rounding spoils the proof.
        """
        wiring, width, began = self._wiring, len(program.cost), time.monotonic()
        big = big_ms(self._window, wiring, program, self._root, best, deadline)
        if big.status == status.TIME_LIMIT:
            return big
        # The pattern that the time limit leaves must still be verified, and GLPK counts in seconds.
        reserve = min(time.monotonic() - began + 1.2, deadline.remaining / 3)
        todo, proven = [(self._bound, self._root)], -math.inf
        for _ in range(_MOST_MILPS if big.optimal else 0):
            (bound, pattern), start = todo.pop(), None
            if best.optimal and self.pattern is not None:
                start = np.append(best.values, wiring.binaries(self.pattern))
            seconds = deadline.remaining - reserve
            limit = Deadline(None if seconds == math.inf else max(seconds, 1e-3))
            mixed = wiring.mixed(program, pattern, big.values)
            answer, top = branch_and_bound(mixed, interface, self._gap / 2, limit, start)
            bound = -math.inf if answer.status == status.INFEASIBLE else min(bound, top)
            if len(answer.values):
                sides = wiring.pattern_in(answer.values[width:])
                whole = np.abs(sides.round())
                if _gains(found := solve(wiring.applied(program, whole)), best):
                    best, self.pattern = found, whole
            if answer.status == status.TIME_LIMIT or deadline.remaining == 0:
                left = max(bound, proven, *(other for other, _ in todo))
                return replace(self._with_gap(best, left), status=status.TIME_LIMIT)
            if bound == -math.inf or self._closes(best, bound):
                proven = max(proven, bound)
            elif answer.optimal and OPEN in pattern:
                leaks = wiring.shortfalls(program, answer.values[:width], whole)
                by_group = np.bincount(wiring.groups, leaks, len(pattern))[:, np.newaxis]
                blame = (by_group + 1e-30) * (np.abs(sides - whole) + 1e-15) * (pattern == OPEN)
                todo += [(bound, case) for case in _cases(pattern, whole, blame == blame.max())]
            else:
                break
            if todo:
                continue
            if not best.optimal and pattern is self._root:
                return Answer(status.INFEASIBLE)
            # A bound under a course that is known to be feasible proves nothing.
            if proven >= best.objective - _LEAST_GAP * self._size(best):
                self._searched, self._bound = program, proven
                return self._with_gap(best, proven)
            break
        return replace(best, status=status.UNDEFINED)

    def _branches(self, program: LinearProgram, solve: Solve, best: Answer) -> Iterator[Answer]:
        """Branch and bound on LPs, in which the rows of open sides are free. It needs no big M."""
        wiring, proven = self._wiring, -math.inf
        stack = [(self._bound, self._root)]

        def with_gap(answer: Answer, *bounds: float) -> Answer:
            return self._with_gap(answer, max([proven, *bounds, *(bound for bound, _ in stack)]))

        while stack:
            bound, pattern = stack.pop()
            if not self._closes(best, bound):
                answer = solve(wiring.applied(program, pattern))
                if answer.status == status.TIME_LIMIT:
                    yield replace(with_gap(best, bound), status=status.TIME_LIMIT)
                    return
                if answer.status == status.INFEASIBLE:
                    continue
                if not answer.optimal and OPEN not in pattern:
                    yield answer
                    return
                bound = min(bound, _top(answer))
            if self._closes(best, bound):
                proven = max(proven, bound)
            elif OPEN not in pattern:
                proven = max(proven, bound)
                if _gains(answer, best):
                    best, self.pattern = answer, pattern
                    yield with_gap(best)
            elif answer.optimal:
                shown, broken = self._shown(program, answer, pattern)
                chosen = broken[:, np.newaxis] | ~broken.any()
                stack += [(bound, case) for case in _cases(pattern, shown, chosen)]
            else:
                first = np.arange(pattern.size).reshape(pattern.shape) == np.argmax(pattern == OPEN)
                stack += [(bound, case) for case in _cases(pattern, 0 * pattern, first)]
        self._bound = proven
        yield with_gap(best) if best.optimal else Answer(status.INFEASIBLE)

    def _shown(
        self, program: LinearProgram, answer: Answer, pattern: Floats
    ) -> tuple[Floats, Mask]:
        """Return the sides that an answer shows, and the groups in which it breaks their rows."""
        wiring = self._wiring
        shown = wiring.shown(program, answer.values, pattern)
        missed = wiring.shortfalls(program, answer.values, shown) > TOLERANCE
        groups = wiring.groups[missed & (wiring.truth(pattern) == OPEN)]
        return shown, np.isin(np.arange(len(pattern)), groups)

    def _with_gap(self, answer: Answer, bound: float) -> Answer:
        if not answer.optimal:
            return answer
        return replace(answer, gap=max(bound - answer.objective, 0.0) / self._size(answer))

    def _size(self, answer: Answer) -> float:
        return max(abs(answer.objective), _LEAST_OBJECTIVE * self._largest_term) or 1.0

    def _closes(self, best: Answer, bound: float) -> bool:
        return best.optimal and self._with_gap(best, bound).gap <= max(self._gap, _LEAST_GAP)

    def _may_gain(self, best: Answer) -> bool:
        return best.optimal and not self._closes(best, self._bound)


def _cases(pattern: Floats, shown: Floats, chosen: Mask) -> list[Floats]:
    """Split a pattern by the first of some open sides that is not as shown, or by none being so."""
    same, cases = pattern.copy(), []
    for place in map(tuple, np.argwhere(chosen & (pattern == OPEN))):
        cases.append(same.copy())
        cases[-1][place], same[place] = 1 - shown[place], shown[place]
    return [*cases, same]


def _top(answer: Answer) -> float:
    """Return the bound that an answer proves on the optimum of its LP."""
    return answer.objective + answer.gap * abs(answer.objective) if answer.optimal else math.inf


def _gains(answer: Answer, best: Answer) -> bool:
    gain = answer.objective - best.objective
    return answer.optimal and (not best.optimal or gain > _TIE * abs(best.objective))


def _same(one: LinearProgram | None, other: LinearProgram) -> bool:
    if one is None:
        return False
    names = ("row_lower", "row_upper", "lower", "upper", "cost")
    same = all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)
    return same and not (one.matrix != other.matrix).nnz
