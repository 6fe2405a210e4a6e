"""The search for the least squares: a seeded sample, rough descents from it, and a fine one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from ..formulation.program import Floats
from .descent import FINE, ROUGH, End, descend
from .landscape import Landscape, cost_of, flat

_SAMPLES_FOR_EACH_PARAMETER = 3
# Unless their number is given, descents start in pairs for as long as the fit is poor.
_PAIR, _MOST_STARTS = 2, 8
_MOST_RESTARTS = 5
# A descent from the edge of a plateau starts this far beyond it.
_INSIDE = 0.1

# Maps a descent over starting points, at once if there are workers.
Spread = Callable[[Callable[[Floats], End], Iterable[Floats]], Iterable[End]]


@dataclass(frozen=True, eq=False)
class Found:
    """The best point, and whether the search came to rest there."""

    point: Floats
    settled: bool


def search(land: Landscape, starts: int | None, seed: int, spread: Spread = map) -> Found | None:
    """Return the best point that is found, or None if every run fails."""
    size = starts or _PAIR
    waiting = _starting_points(land, size, seed)[: starts or _MOST_STARTS]
    found = None
    while waiting and (found is None or land.misfit.poorly_met(land.residuals(found.point))):
        wave, waiting = waiting[:size], waiting[size:]
        ends = spread(lambda start: descend(land, start, ROUGH), wave)
        end = min(ends, key=lambda each: land.cost(each.point))
        if found is None or _gains(land, found.point, end.point):
            found = _refined(land, end, spread)
    return found


def _starting_points(land: Landscape, least: int, seed: int) -> list[Floats]:
    """Return the model's own values, and then a sample that fills the ranges, the best first."""
    space, size = land.space, len(land.space.names)
    own, sampler = space.point(space.own), qmc.LatinHypercube(size, seed=seed)
    count, points = _SAMPLES_FOR_EACH_PARAMETER * max(size, least) + 1, [own]
    # Alone and first, this run shows how long the others may take.
    land.residuals(own)
    # Where most runs fail, more are drawn.
    for _ in range(3):
        points += list(qmc.scale(sampler.random(count), space.low, space.high))
        costs = np.array([cost_of(residuals) for residuals in land.evaluate(points)])
        if np.isfinite(costs).sum() >= least:
            break
    order = [0, *(1 + np.argsort(costs[1:], kind="stable"))]
    return [points[index] for index in order if costs[index] < np.inf]


def _refined(land: Landscape, end: End, spread: Spread) -> Found:
    """Descend finely, and again for as long as a look around finds a better point."""
    space, point, slopes, explored = land.space, end.point, end.slopes, set[int]()
    for _ in range(_MOST_RESTARTS):
        end = descend(land, point, FINE, slopes)
        point = end.point
        # The intervals need these runs anyway. One that is better shows a false rest on a kink.
        around = [*land.sides(point), *land.sides(point, space.high - space.low)]
        better = land.best([point, *(probe for side in around for probe in side)])
        slopes = land.central_slopes(point)
        if not _gains(land, point, better):
            idle = sorted(set(np.flatnonzero(flat(slopes)).tolist()) - explored)
            explored.update(idle)
            better = land.best([point, *_off_plateaus(land, point, idle, spread)])
        if end.at_rest and not _gains(land, point, better):
            return Found(point, True)
        point = better
    return Found(point, False)


def _off_plateaus(land: Landscape, point: Floats, idle: list[int], spread: Spread) -> list[Floats]:
    """Descend from where limits that do not bind start to, since no slope leads there."""
    starts = [
        land.space.moved(edge, index, edge[index] + _INSIDE * np.sign(edge[index] - point[index]))
        for index in idle
        for edge in land.edges(point, index)
    ]
    return [end.point for end in spread(lambda start: descend(land, start, ROUGH), starts)]


def _gains(land: Landscape, old: Floats, new: Floats) -> bool:
    """Return whether a point is better by enough to move an estimate by most of its error."""
    return land.cost(new) < (1 - 0.5 / len(land.misfit.values)) * land.cost(old)
