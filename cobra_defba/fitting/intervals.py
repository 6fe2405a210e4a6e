"""The 95% intervals of fitted parameters, and what the data leave open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..formulation.program import Floats, Mask
from .landscape import Landscape, cost_of, flat

_LEVEL = 0.95
# Effects that differ by less than this share are the same, as far as differences can tell.
_SAME_EFFECT = 5e-3
# Others mimic a parameter if they widen its interval this many times, to over a factor of 1.5
# each way or to its whole range.
_MIMICKED, _WIDE = 4.0, 0.4
_FIRST_STRIDE = 0.2
# The share of a parameter's effect from which one that mimics it is named.
_PARTNER = 0.3


@dataclass(frozen=True, eq=False)
class Intervals:
    """The ends of each interval as coordinates, and why some are wide.

    Attributes
    ----------
    idle : ndarray of bool
        The parameters that have no effect near the fit.
    alike : list of list of int
        Groups of parameters that the data cannot tell apart.
    mimics : dict
        For a parameter whose interval others widen, those others. They may be well determined.
    """

    low: Floats
    high: Floats
    idle: Mask
    alike: list[list[int]]
    mimics: dict[int, list[int]]


def intervals(land: Landscape, point: Floats) -> Intervals:
    """Return the intervals of the linearised fit, widened where runs show that it levels off."""
    space, slopes = land.space, land.central_slopes(point)
    residuals, idle = land.residuals(point), flat(slopes)
    sizes = np.where(idle, 1.0, np.linalg.norm(slopes, axis=0))
    effects = slopes / sizes
    basis = _basis(effects)
    low, high, mimics = space.low, space.high, dict[int, list[int]]()
    wide = np.minimum(_WIDE, (high - low) / 2)
    for index in range(len(point)):
        ends = [space.moved(point, index, end) for end in (low[index], high[index])]
        if idle[index]:
            for edge in land.edges(point, index):
                side = low if edge[index] < point[index] else high
                side[index] = _first_rejected(land, point, index, edge[index], side[index])
            continue
        others = np.where(np.arange(len(point)) == index, 0.0, effects)
        mimicry = np.linalg.lstsq(others, effects[:, index], rcond=_SAME_EFFECT)[0]
        # Only the part of its effect that the others cannot mimic tells of a parameter.
        own = effects[:, index] - others @ mimicry
        share, reach = np.linalg.norm(own), np.inf
        if share > _SAME_EFFECT:
            reach = _reach(own / (share**2 * sizes[index]), basis, residuals, land.misfit.stated)
            rise = (reach * share * sizes[index]) ** 2
            below, above = (_is_worse(land, point, end, _basis(others), rise) for end in ends)
            low[index] = max(low[index], point[index] - reach) if below else low[index]
            high[index] = min(high[index], point[index] + reach) if above else high[index]
        if share < 1 / _MIMICKED and reach > wide[index]:
            mimics[index] = np.flatnonzero(np.abs(mimicry) > _PARTNER).tolist()
    alike = _merged([{index, *partners} & set(mimics) for index, partners in mimics.items()])
    return Intervals(low, high, idle, alike, mimics)


def _basis(effects: Floats) -> Floats:
    """Return orthonormal columns for the changes in the residuals that parameters can make."""
    vectors, lengths, _ = np.linalg.svd(effects, full_matrices=False)
    return vectors[:, lengths > _SAME_EFFECT / 2]


def _reach(influence: Floats, basis: Floats, residuals: Floats, stated: Mask) -> float:
    """Return half the width of the interval of ``influence @ residuals``.

    A value without an sd has its own residual as its noise, corrected for leverage (HC2), so
    noise may differ between variables and grow with the signal. The degrees of freedom are
    Satterthwaite's for that sum.
    """
    leverage = np.minimum((basis**2).sum(axis=1), 1 - 1e-9)
    known = 0.0
    if stated.any():
        # Stated sds are believed, unless the residuals are larger.
        excess = (residuals[stated] ** 2).sum() / (1 - leverage[stated]).sum()
        known = max(excess, 1.0) * (influence[stated] ** 2).sum()
    weights = np.where(stated, 0.0, influence**2 / (1 - leverage))
    estimated, freedom = weights @ residuals**2, np.inf
    if estimated > 0:
        spread = weights**2 @ (1 - 2 * leverage) + ((basis.T * weights @ basis) ** 2).sum()
        expected = weights @ (1 - leverage)
        freedom = expected**2 / max(spread, 1e-12 * expected**2) * (1 + known / estimated) ** 2
    return float(stats.t.ppf((1 + _LEVEL) / 2, max(freedom, 1.0)) * np.sqrt(known + estimated))


def _is_worse(land: Landscape, point: Floats, end: Floats, others: Floats, rise: float) -> bool:
    """Return whether the end of a range costs more than ``rise``, once the others adjust."""
    here, there = (each - others @ (others.T @ each) for each in land.evaluate([point, end]))
    return cost_of(there) - cost_of(here) > rise


def _first_rejected(land: Landscape, point: Floats, index: int, edge: float, end: float) -> float:
    """Walk from the edge of a plateau towards the end of the range, until the data object."""
    residuals, stated = land.residuals(point), land.misfit.stated
    noise = max(cost_of(residuals) / len(residuals), float(stated.all()))
    most = land.cost(point) + stats.chi2.ppf(_LEVEL, 1) * noise
    step = np.sign(end - edge) * _FIRST_STRIDE
    while (end - edge) * step > 0:
        if land.cost(land.space.moved(point, index, edge)) > most:
            return edge
        edge, step = edge + step, 2 * step
    return end


def _merged(groups: list[set[int]]) -> list[list[int]]:
    merged: list[set[int]] = []
    for group in groups:
        joined = group.union(*(other for other in merged if other & group))
        merged = [other for other in merged if not other & group] + [joined]
    return [sorted(group) for group in merged if len(group) > 1]
