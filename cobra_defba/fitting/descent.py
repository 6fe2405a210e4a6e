"""One descent by scipy's trust-region least squares, with differences that suit an LP."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..formulation.program import Floats
from .landscape import JUMP, Landscape, cost_of, flat

# least_squares takes its first radius from the distance to a bound, so a start keeps off them.
_MARGIN = 1e-3
# A difference is to change the residuals by this share of their length, within these limits.
_CHANGE, _SHORTEST, _LONGEST = 0.3, 0.003, 0.3
_FIRST_STEP = 0.05
# So near a bound, a parameter is moved on its own, since a mixed step would have no room.
_NEAR = 0.02


@dataclass(frozen=True)
class Pace:
    """What ends a descent: two gains under a share of the cost, a short move, or many trials."""

    least_gain: float
    least_move: float
    most_trials: int


ROUGH = Pace(least_gain=0.1, least_move=0.01, most_trials=20)
FINE = Pace(least_gain=0.02, least_move=2e-4, most_trials=40)


@dataclass(frozen=True, eq=False)
class End:
    """Where a descent ended, its last Jacobian, and whether it came to rest by itself."""

    point: Floats
    slopes: Floats | None
    at_rest: bool


class _Arrived(Exception):
    """Ends ``least_squares`` before it spends runs on a step or a Jacobian that cannot pay."""


def descend(land: Landscape, start: Floats, pace: Pace, slopes: Floats | None = None) -> End:
    """Go downhill from a point. ``slopes`` is a Jacobian from nearby, if there is one."""
    space = land.space
    margin = _MARGIN * np.minimum(space.high - space.low, 1.0)
    origin = np.clip(start, space.low + margin, space.high - margin)
    if land.cost(origin) == np.inf:
        return End(start, slopes, True)
    path, probes, slight_gains = list[Floats](), list[Floats](), 0

    def residuals(shift: Floats) -> Floats:
        if path and np.abs(origin + shift - path[-1]).max() < pace.least_move:
            raise _Arrived
        # least_squares answers the NaN of a failed run with a shorter step.
        return land.residuals(origin + shift)

    def jacobian(shift: Floats) -> Floats:
        nonlocal slopes, slight_gains
        path.append(point := origin + shift)
        if len(path) > 1:
            slight = land.cost(point) > (1 - pace.least_gain) * land.cost(path[-2])
            if (slight_gains := slight_gains + 1 if slight else 0) == 2:
                raise _Arrived
        slopes, tried = _differences(land, point, slopes)
        probes.extend(tried)
        if flat(slopes).all():
            raise _Arrived
        return slopes.copy()

    at_rest = True
    with suppress(_Arrived):
        bounds = space.low - origin, space.high - origin
        result = least_squares(residuals, 0 * origin, jacobian, bounds, max_nfev=pace.most_trials)
        at_rest = result.status > 0
    return End(land.best([start, *path, *probes]), slopes, at_rest)


def _valley_steps(land: Landscape, point: Floats, slopes: Floats) -> Floats:
    """Return steps, as rows, that are short across a valley and long along it.

    The parameters of a growth curve nearly make up for each other. Moved one at a time, each
    has so strong an effect that its curvature hides the slope along the valley, and a step
    short enough to avoid that sees only the ripples of the grid.
    """
    space, residuals = land.space, land.residuals(point)
    mixed = (np.minimum(point - space.low, space.high - point) > _NEAR) & ~flat(slopes)
    directions = np.eye(len(point))
    if mixed.any():
        directions[np.ix_(mixed, mixed)] = np.linalg.svd(slopes[:, mixed], full_matrices=False)[2]
    effects = slopes @ directions.T
    lengths = _CHANGE * np.linalg.norm(residuals) / np.linalg.norm(effects, axis=0).clip(1e-12)
    # On a kink it is the downhill side that counts.
    signs = np.where(residuals @ effects > 0, -1.0, 1.0)
    return directions * (signs * lengths.clip(_SHORTEST, _LONGEST))[:, None]


def _differences(
    land: Landscape, point: Floats, last: Floats | None
) -> tuple[Floats, list[Floats]]:
    """Return the Jacobian, guided by the last one, and the points that gave it."""
    steps = _FIRST_STEP * np.eye(len(point)) if last is None else _valley_steps(land, point, last)
    pairs = [(_within(land, point, step), _within(land, point, -step)) for step in steps]
    pairs = [(a, b) if a @ a > b @ b / 4 else (b, a) for a, b in pairs]
    here = land.evaluate([point, *(point + first for first, _ in pairs)])[0]

    def misleads(step: Floats) -> bool:
        """Return whether a step fails, crosses a jump, or may just have left a slope behind."""
        change = land.residuals(point + step) - here
        if last is None:
            return bool(np.isnan(change).any() or land.is_nothing(change))
        return cost_of(change) > max(JUMP**2 * cost_of(last @ step), cost_of(here))

    taken = [b if misleads(a) and b.any() and not misleads(b) else a for a, b in pairs]
    probes = [point + step for step in taken]
    changes = np.nan_to_num(np.array(land.evaluate(probes)) - here)
    return land.without_rounding(np.linalg.solve(taken, changes).T.astype(float)), probes


def _within(land: Landscape, point: Floats, step: Floats) -> Floats:
    """Return as much of a step as the bounds allow."""
    room = np.where(step > 0, land.space.high - point, point - land.space.low).clip(0)
    return step * np.min(room[step != 0] / np.abs(step[step != 0]), initial=1.0)
