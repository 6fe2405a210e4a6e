"""What a fit is worth, in a status and in plain sentences."""

from __future__ import annotations

import numpy as np

from .._checks import listing
from ..formulation.program import Floats
from .intervals import Intervals
from .landscape import Landscape
from .runs import Runs
from .search import Found

CONVERGED, POOR, STALLED = "converged", "poor", "stalled"
# An interval leaves a parameter open if it spans about a factor of 10, or nearly all its range.
_OPEN_WIDTH, _OPEN_SHARE = 2.3, 0.9


def judged(runs: Runs, land: Landscape, found: Found) -> tuple[str, list[str]]:
    """Return the status, and sentences that say what is wrong unless it is "converged"."""
    point, faults = found.point, []
    if not found.settled:
        faults.append(
            "The search was still gaining when it gave up. Fit result.model again, or use a "
            "shorter step, which makes the runs smoother."
        )
    failing = [np.inf in map(land.cost, pair) for pair in zip(*land.sides(point), strict=True)]
    if any(failing):
        faults.append(
            f"Runs fail right beside the fitted {_names(land, failing)}, so the search may have "
            "ended there for that reason. Run the model a little further on to see why."
        )
    status = STALLED if faults else CONVERGED
    if missed := land.misfit.poorly_met(land.residuals(point)):
        status = status if faults else POOR
        faults.append(
            f"The best fit found is poor: it misses {_misses(runs, missed)} of the range. Widen "
            "the ranges, fit other parameters, or give more starts."
        )
    return status, faults


def remarks(runs: Runs, land: Landscape, point: Floats, ends: Intervals) -> list[str]:
    """Return sentences on what the data leave open, on bounds, and on regular misses."""
    notes, space, residuals = [], land.space, land.residuals(point)
    for group in ends.alike:
        names = _names(land, np.isin(np.arange(len(point)), group))
        notes.append(f"The data cannot tell {names} apart: a change in one is made up by the rest.")
    if ends.idle.any():
        notes.append(
            f"The data do not determine {_names(land, ends.idle)}: no effect near the fit."
        )
    loose = undetermined(land, ends) & ~ends.idle
    loose[[index for group in ends.alike for index in group]] = False
    for index, partners in ends.mimics.items():
        if loose[index] and partners:
            loose[index], names = False, _names(land, np.isin(np.arange(len(point)), partners))
            notes.append(f"The data do not determine {space.names[index]}: {names} can mimic it.")
    if loose.any():
        notes.append(f"The data do not determine {_names(land, loose)}: too weak an effect.")
    # Nothing lies beyond a bound of zero.
    for side, bound, room in (("lower", space.low, space.lowest > 0), ("upper", space.high, True)):
        if (there := is_at(land, point, bound) & ~ends.idle & room).any():
            notes.append(f"On the {side} bound: {_names(land, there)}. The best may lie beyond it.")
    if (jumps := land.jumps(point)).any():
        notes.append(
            f"The course jumps right beside the fitted {_names(land, jumps)}. The intervals hold "
            "for this side of the jump only."
        )
    missed = land.misfit.regularly_missed(residuals)
    if missed and not land.misfit.poorly_met(residuals):
        notes.append(
            f"The model misses {listing(_label(runs, key) for key in missed)} by more than noise. "
            "The intervals take that for noise, so they may be too narrow."
        )
    return notes


def failures(runs: Runs) -> list[str]:
    """Return a sentence on the runs that failed, if any did."""
    if not runs.failures:
        return []
    reason = runs.failures.most_common(1)[0][0]
    return [f"{runs.failures.total()} of {runs.count} runs failed and were avoided. One: {reason}"]


def undetermined(land: Landscape, ends: Intervals) -> np.ndarray:
    """Return which parameters the data leave open."""
    widest = np.minimum(_OPEN_WIDTH, _OPEN_SHARE * (land.space.high - land.space.low))
    loose = ends.idle | (ends.high - ends.low > widest)
    loose[[index for group in ends.alike for index in group]] = True
    return loose


def is_at(land: Landscape, point: Floats, bound: Floats) -> np.ndarray:
    """Return which parameters sit on a bound, which a descent nears but never touches."""
    return np.abs(point - bound) < 5e-3 * np.minimum(land.space.high - land.space.low, 1.0)


def _names(land: Landscape, chosen: np.ndarray | list[bool]) -> str:
    *first, last = np.array(land.space.names)[chosen].tolist()
    return f"{', '.join(first)} and {last}" if first else last


def _label(runs: Runs, key: tuple[int, str]) -> str:
    return f"{key[1]}[{runs.cultures[key[0]].name}]" if len(runs.cultures) > 1 else key[1]


def _misses(runs: Runs, missed: dict[tuple[int, str], float]) -> str:
    return listing(f"{_label(runs, key)} by {share:.0%}" for key, share in missed.items())
