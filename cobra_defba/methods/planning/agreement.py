"""Solves a window again and again, until its limits on uptake agree with its concentrations.

Each round takes the tangents of the limits on the last course, which is Newton's method. Where
the optimum lies between two vertices that does not settle, so the moves are then kept ever shorter.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from optlang import interface as status

from ...formulation.program import Floats
from ...formulation.surroundings import Surroundings
from ...solvers.base import Answer

# The mismatch that is allowed in a step that is kept, and in one that is only planned.
MISMATCH, ROUGH_MISMATCH = 1e-4, 3e-2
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


class Forecast:
    """The course of the last plan, from which the next window's is guessed."""

    def __init__(self, surroundings: Surroundings, values: Floats, time: float) -> None:
        window, course = surroundings.window, surroundings.course_in(values)
        ends = np.array([time + node.start + node.step for node in window.nodes])
        paths = [window.path(leaf) for leaf in window.leaves]
        self._branches = [
            (np.append(time, ends[path]), np.vstack([course[path[0], 0], course[path, -1]]))
            for path in paths
        ]

    def ends_for(self, surroundings: Surroundings, time: float) -> Floats:
        """Return a point for the end of each node of a window that starts at a time."""
        window = surroundings.window
        ends = np.empty((len(window.nodes), window.point_size))
        for branch, leaf in reversed(list(enumerate(window.leaves))):
            times, points = self._branches[branch % len(self._branches)]
            path = window.path(leaf)
            wanted = time + np.array([window.nodes[i].start + window.nodes[i].step for i in path])
            after = np.searchsorted(times, wanted).clip(1, len(times) - 1)
            # Beyond the last plan, its last step goes on for one more of its length at most.
            share = ((wanted - times[after - 1]) / (times[after] - times[after - 1])).clip(0, 2)
            ends[path] = (
                points[after - 1] + share[:, np.newaxis] * np.diff(points, axis=0)[after - 1]
            )
        return ends.clip(0)
