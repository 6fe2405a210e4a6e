"""Solves a window again and again, until its limits on uptake agree with its concentrations.

Each round takes the tangents of the limits on the last course, which is Newton's method. Where
the optimum lies between two vertices that does not settle, so the moves are then kept ever shorter.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from optlang import interface as status

from ...formulation.program import Floats, LinearProgram
from ...formulation.surroundings import Surroundings
from ...formulation.window import Window
from ...solvers.base import Answer

# The mismatch that is allowed in a step that is kept, and in one that is only planned.
MISMATCH, _ROUGH_MISMATCH = 1e-4, 3e-2
_MOST_ROUNDS, _FREE_ROUNDS, _MOST_RETREATS = 60, 4, 3
# Radii of the moves. Within the second, a tangent is as good as the law.
_WIDE, _NARROW = 0.5, 3e-3


def agreeing(
    surroundings: Surroundings, allowed: Floats | float, solve: Callable[[], Answer]
) -> Answer:
    """Return an answer of ``solve`` whose mismatch is ``allowed`` in each node."""
    if not surroundings.saturates:
        return solve()
    first, solvable = surroundings.course, None
    radius, least, retreats, boxed = np.inf, np.inf, 0, False
    for number in range(_MOST_ROUNDS):
        answer, centre = solve(), surroundings.course
        if answer.optimal:
            if (worst := (surroundings.mismatch(answer.values) / allowed).max()) <= 1:
                return answer
            if number >= _FREE_ROUNDS and worst > least / 2:
                radius = min(radius / 2, _WIDE)
            least, solvable, boxed = min(least, worst), centre, radius < np.inf
            surroundings.linearise(surroundings.course_in(answer.values), radius)
        elif answer.status not in (status.INFEASIBLE, status.NUMERIC):
            return answer
        elif boxed:
            boxed = False
            surroundings.linearise(centre)
        elif (retreats := retreats + 1) > _MOST_RETREATS or (retreats > 1 and solvable is None):
            break
        elif solvable is None:
            surroundings.linearise(centre, loosest=True)
        else:
            surroundings.linearise((centre + solvable) / 2)
    else:
        answer = Answer(status.NUMERIC)
    # A later stage starts on the course of the one before, which it can always keep.
    surroundings.linearise(first, _NARROW)
    if (near := solve()).optimal and (surroundings.mismatch(near.values) <= allowed).all():
        return near
    surroundings.linearise(first)
    return answer


class Agreement:
    """Keeps the ``Surroundings`` of one window after another true to their plans.

    With ``keeps_all``, every step of a plan counts, and not just the first. For a window
    with no such terms, this does nothing.
    """

    def __init__(self, *, keeps_all: bool) -> None:
        self._keeps_all = keeps_all
        self._surroundings: Surroundings | None = None
        # The times and points along each branch of the last plan.
        self._branches: list[tuple[Floats, Floats]] = []

    @property
    def saturates(self) -> bool:
        """Whether the window has limits that depend on its course."""
        return self._surroundings is not None and self._surroundings.saturates

    def take(self, window: Window) -> None:
        """Turn to another window."""
        self._window = window
        self._surroundings = Surroundings(window) if Surroundings.matter_in(window) else None

    def start_at(self, amounts: Floats, volume: float, time: float, ends: Floats | None) -> None:
        """Take the first tangents on the last plan, or else on a point for each node's end."""
        if (surroundings := self._surroundings) is None:
            return
        surroundings.start_at(amounts, volume)
        if self._branches or ends is None:
            ends = self._as_planned(time) if self._branches else self._standing_still(amounts)
        surroundings.linearise(surroundings.course_to(ends))

    def applied(self, program: LinearProgram) -> LinearProgram:
        """Return a program of the window with the present terms."""
        return program if self._surroundings is None else self._surroundings.applied(program)

    def solve(self, solve: Callable[[], Answer], *, climbs: bool = False) -> Answer:
        """Return an answer of ``solve`` that agrees.

        If the aim ``climbs``, later stages must keep its objective, so all its steps count.
        """
        if self._surroundings is None:
            return solve()
        kept = [self._keeps_all or climbs or node.parent < 0 for node in self._window.nodes]
        return agreeing(self._surroundings, np.where(kept, MISMATCH, _ROUGH_MISMATCH), solve)

    def mismatch(self, values: Floats) -> Floats:
        """Return that of each node in a solution."""
        if self._surroundings is None:
            return np.zeros(len(self._window.nodes))
        return self._surroundings.mismatch(values)

    def centre_on(self, values: Floats) -> None:
        """Take the tangents on a solution, with no limit on the moves."""
        if self._surroundings is not None and self.saturates:
            self._surroundings.linearise(self._surroundings.course_in(values))

    def remember(self, values: Floats, time: float) -> None:
        """Keep a plan as a guess at the next. With no foresight, its medium is no forecast."""
        window = self._window
        if self._surroundings is None or not self.saturates or window.lasting is not None:
            return
        course, ends = self._surroundings.course_in(values), self._end_times(time)
        self._branches = [
            (np.append(time, ends[path]), np.vstack([course[path[0], 0], course[path, -1]]))
            for path in map(window.path, window.leaves)
        ]

    def _as_planned(self, time: float) -> Floats:
        window, wanted = self._window, self._end_times(time)
        ends = np.empty((len(window.nodes), window.point_size))
        for branch, path in reversed(list(enumerate(map(window.path, window.leaves)))):
            times, points = self._branches[branch % len(self._branches)]
            before = np.searchsorted(times, wanted[path]).clip(1, len(times) - 1) - 1
            # Beyond the last plan, its last step goes on for one more of its length at most.
            share = ((wanted[path] - times[before]) / np.diff(times)[before]).clip(0, 2)
            ends[path] = points[before] + share[:, np.newaxis] * np.diff(points, axis=0)[before]
        return ends.clip(0)

    def _standing_still(self, amounts: Floats) -> Floats:
        ends = {-1: amounts}
        for index, node in enumerate(self._window.nodes):
            ends[index] = ends[node.parent] if node.jump is None else node.jump(ends[node.parent])
        return np.array([self._window.nodes[0].piece.point(end) for end in ends.values()])[1:]

    def _end_times(self, time: float) -> Floats:
        return np.array([time + node.start + node.step for node in self._window.nodes])
