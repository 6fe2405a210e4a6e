"""Divides a time course into growth phases."""

from __future__ import annotations

from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from .. import _checks
from ..formulation.program import Floats
from ..solution import Solution
from .medium import depletion_times
from .reading import biomass_production, event_steps, grid_of, step_means, steps_at

_GROWING = ("exponential", "linear", "slowing")
# A pattern of growth that lasts fewer steps than this is a transition, not a phase.
_FEWEST_STEPS = 3
_LAG_SHARE = 0.5
_DISTINCT_RATES = 1.1
# Production is level while its largest value is within this factor of its least.
_LEVEL = 1.25
_LEAST_ORDER = 0.02
_LEAST_CHANGE_IN_A_RUN = 1e-6


def growth_phases(solution: Solution, *, threshold: float = 0.02) -> pd.DataFrame:
    """Divide a time course into lag, exponential, linear, slowing, stationary and decline.

    Growth is *exponential* while the mass made per time rises with the biomass, *linear* while
    it stays level, and *slowing* while it falls. A *lag* leads up to an exponential phase, at
    under half of its rate. Mass that dilution or a sample takes counts as made.

    Parameters
    ----------
    solution : Solution
        A time course.
    threshold : float
        Growth or loss under this share of the fastest in the run is *stationary*. A faster
        loss of biomass is *decline*.

    Returns
    -------
    pandas.DataFrame
        A row for each phase: ``phase``, ``start``, ``end``, the mean ``growth_rate`` (1/time),
        ``start_biomass`` and ``end_biomass``. An exponential phase is cut in two where a
        nutrient runs out or an event happens, if that changes its rate by a tenth, and a linear
        one where the mass made per time has changed by a quarter.
    """
    grid, threshold = grid_of(solution), _checks.fraction(threshold, "threshold")
    biomass, rates = solution.biomass.to_numpy(), solution.growth_rate.fillna(0.0).to_numpy()
    production = biomass_production(solution)
    still = np.abs(rates) * (grid[-1] - grid[0]) <= _LEAST_CHANGE_IN_A_RUN
    # Long linear growth has a low specific rate, and early growth a low absolute one.
    still |= _is_small(rates, threshold) & _is_small(production, threshold)
    growing = ~still & (rates > 0) & (production > 0)
    orders = _growth_orders(production, step_means(solution, biomass), growing)
    labels = np.select(
        [still, ~growing, orders >= 0.5, orders >= -0.5],
        ["stationary", "decline", "exponential", "linear"],
        "slowing",
    ).tolist()
    # A sample changes nothing for the cells that stay.
    events = event_steps(solution, samples=False)
    _absorb_transitions(labels)
    _mark_gradual_slowing(labels, production, orders)
    _mark_lags(labels, rates, events)
    _absorb_transitions(labels)
    new_levels = _split_levels(labels, production)

    def mean_rate(first: int, last: int) -> float:
        return float(np.average(rates[first:last], weights=np.diff(grid)[first:last]))

    changes = sorted({*events, *steps_at(grid, depletion_times(solution)["time"].tolist())})
    rows = []
    for label, first, last in _runs(labels):
        edges = [first, *(step for step in new_levels if first < step < last and label == "linear")]
        inside = [c for c in changes if first < c < last and label == "exponential"]
        for cut, following in pairwise([*inside, last]):
            slow, fast = sorted([mean_rate(edges[-1], cut), mean_rate(cut, following)])
            if min(cut - edges[-1], last - cut) >= _FEWEST_STEPS and fast > _DISTINCT_RATES * slow:
                edges.append(cut)
        rows += [
            (label, grid[a], grid[b], mean_rate(a, b), biomass[a], biomass[b])
            for a, b in pairwise([*edges, last])
        ]
    columns = ["phase", "start", "end", "growth_rate", "start_biomass", "end_biomass"]
    return pd.DataFrame(rows, columns=columns)


def _is_small(values: Floats, share: float) -> np.ndarray:
    return np.abs(values) <= share * np.abs(values).max()


def _growth_orders(production: Floats, biomass: Floats, growing: np.ndarray) -> Floats:
    """Return d ln(production) / d ln(biomass made): 1 if exponential, 0 if linear."""
    made, present = np.where(growing, production, np.nan), np.where(growing, biomass, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        rise, gain = np.diff(np.log(made)), np.diff(np.log(present))
        # In a chemostat neither changes, and the specific rate is constant.
        between = np.where(np.abs(rise - gain) < 1e-6, 1.0, rise / gain)
    sides = np.array([np.append(np.nan, between), np.append(between, np.nan)])
    # Next to a switch only one neighbour shows the pattern: the one with the less extreme order.
    calmer = np.nan_to_num(np.abs(sides - 0.5), nan=np.inf).argmin(axis=0)
    return np.nan_to_num(sides[calmer, np.arange(len(production))], nan=1.0)


def _runs(labels: list[str]) -> list[tuple[str, int, int]]:
    """Return each run of equal labels, with its first step and the step after its last."""
    runs, first = [], 0
    for label, members in groupby(labels):
        last = first + len(list(members))
        runs.append((label, first, last))
        first = last
    return runs


def _absorb_transitions(labels: list[str]) -> None:
    """Give each brief run of growth, shortest first, the label of its longer growing neighbour."""
    while True:
        runs = _runs(labels)
        options = [
            (last - first, start - end, first, last, other)
            for index, (label, first, last) in enumerate(runs)
            if label in _GROWING and last - first < _FEWEST_STEPS
            for other, start, end in runs[max(index - 1, 0) : index + 2]
            if other in _GROWING and other != label
        ]
        if not options:
            return
        length, _, first, last, other = min(options)
        labels[first:last] = [other] * length


def _level_stretches(production: Floats, first: int, last: int) -> list[tuple[int, int]]:
    """Cut a run wherever production leaves its level. The steps at its ends may hold a switch."""
    edges, low, high = [first], np.inf, 0.0
    for step in range(first + 1, last - 1):
        low, high = min(low, production[step]), max(high, production[step])
        if high > _LEVEL * low:
            edges.append(step)
            low = high = production[step]
    return list(pairwise([*edges, last]))


def _mark_gradual_slowing(labels: list[str], production: Floats, orders: Floats) -> None:
    """Find the falls that are slight in each step, but add up."""
    for label, first, last in _runs(labels):
        if label == "linear" and len(_level_stretches(production, first, last)) > 1:
            falls = orders[first:last] < -_LEAST_ORDER
            labels[first:last] = np.where(falls, "slowing", label).tolist()


def _split_levels(labels: list[str], production: Floats) -> list[int]:
    """Return the steps at which linear growth takes a new level; relabel the brief ones between."""
    starts = []
    for label, first, last in _runs(labels):
        stretches = _level_stretches(production, first, last) if label == "linear" else []
        for begin, end in stretches if len(stretches) > 1 else []:
            starts.append(begin)
            if end - begin < _FEWEST_STEPS:
                falls = production[min(end, last - 1)] < production[max(begin - 1, first)]
                labels[begin:end] = ["slowing" if falls else "exponential"] * (end - begin)
    return starts


def _mark_lags(labels: list[str], rates: Floats, events: list[int]) -> None:
    """Go back from each exponential phase while growth is slow, but never past an event."""
    for label, first, last in _runs(labels):
        if label != "exponential" or last - first < _FEWEST_STEPS:
            continue
        for begin, end in pairwise([first, *(e for e in events if first < e < last), last]):
            slow = rates < _LAG_SHARE * np.median(rates[begin:end])
            step = begin + int(np.argmin(slow[begin:end]))
            while step > 0 and step not in events and slow[step - 1]:
                step -= 1
                if step < first and labels[step] == "exponential":
                    break
                labels[step] = "lag"
