"""The residuals as a function of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..formulation.program import Floats, Mask
from .misfit import Misfit, rms
from .space import Space

# A change under this share of the variables' ranges, for each unit of a coordinate, is none.
_FLAT = 1e-3
# The step of central differences.
_STEP = 0.02
# A change that is this many times what the slope would give is a jump.
JUMP = 5.0
# The edge of a plateau is found to within this distance.
_EDGE_TOLERANCE = 0.2


@dataclass(frozen=True, eq=False)
class Landscape:
    """What a search explores.

    Attributes
    ----------
    evaluate : callable
        Gives the residuals at several points, NaN where a run fails. It remembers its answers.
    """

    space: Space
    misfit: Misfit
    evaluate: Callable[[Sequence[Floats]], list[Floats]]

    def residuals(self, point: Floats) -> Floats:
        """Return the weighted residuals at a point."""
        return self.evaluate([point])[0]

    def cost(self, point: Floats) -> float:
        """Return the sum of squares at a point; infinite if a run fails."""
        return cost_of(self.residuals(point))

    def best(self, points: Sequence[Floats]) -> Floats:
        """Return the best of some points, and of equals the first."""
        return points[int(np.argmin([cost_of(each) for each in self.evaluate(points)]))]

    def sides(self, point: Floats, steps: Floats | float = _STEP) -> list[list[Floats]]:
        """Return the points that are a step lower in one coordinate, and those that are higher."""
        return [
            [self.space.moved(point, index, to) for index, to in enumerate(targets)]
            for targets in (point - steps, point + steps)
        ]

    def central_slopes(self, point: Floats) -> Floats:
        """Return the Jacobian from both sides, or from one at a bound, a jump or a failed run."""
        columns = [
            min(slopes, key=cost_of) if jumps else np.mean(slopes or [0 * self.misfit.values], 0)
            for slopes, jumps in zip(self._one_sided(point), self.jumps(point), strict=True)
        ]
        return self.without_rounding(np.transpose(columns))

    def jumps(self, point: Floats) -> Mask:
        """Return the parameters of which a small change to one side gives quite another course."""
        cost, found = self.cost(point), []
        for slopes in self._one_sided(point):
            sizes = [cost_of(slope) for slope in slopes] or [0.0]
            gentle, steep = min(sizes), max(sizes)
            found.append(steep * _STEP**2 > cost and steep > JUMP**2 * gentle > 0)
        return np.array(found)

    def is_nothing(self, change: Floats) -> bool:
        """Return whether a change in the residuals is too small to count."""
        return rms(self.misfit.relative(change)) < _FLAT

    def edges(self, point: Floats, index: int) -> list[Floats]:
        """Return the nearest points on either side at which a parameter starts to matter."""
        space, here, found = self.space, self.residuals(point), []

        def matters(to: float) -> bool:
            change = self.residuals(space.moved(point, index, to)) - here
            return not self.is_nothing(change)

        for outside in (space.low[index], space.high[index]):
            if matters(outside):
                inside = point[index]
                while abs(outside - inside) > _EDGE_TOLERANCE:
                    middle = (inside + outside) / 2
                    inside, outside = (inside, middle) if matters(middle) else (middle, outside)
                found.append(space.moved(point, index, outside))
        return found

    def without_rounding(self, slopes: Floats) -> Floats:
        """Zero the columns that are rounding, which would send a parameter anywhere."""
        return slopes * [not self.is_nothing(column) for column in slopes.T]

    def _one_sided(self, point: Floats) -> list[list[Floats]]:
        """Return the slopes in each parameter, on those sides that have room and a run."""
        below, above = self.sides(point)
        here, slopes = self.evaluate([point, *below, *above])[0], []
        for index, pair in enumerate(zip(below, above, strict=True)):
            runs = [(side[index] - point[index], self.residuals(side)) for side in pair]
            runs = [(step, there) for step, there in runs if step and cost_of(there) < np.inf]
            room = max((abs(step) for step, _ in runs), default=0.0)
            slopes.append([(there - here) / step for step, there in runs if abs(step) > room / 2])
        return slopes


def cost_of(residuals: Floats) -> float:
    """Return the sum of squares; infinite for a failed run."""
    return float(np.nan_to_num(residuals @ residuals, nan=np.inf, posinf=np.inf))


def flat(slopes: Floats) -> Mask:
    """Return which parameters have no effect."""
    return np.count_nonzero(slopes, axis=0) == 0
