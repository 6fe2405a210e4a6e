"""Measurements, as points with error bars over the curves of a run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from ..fitting.course import Course
from ..fitting.measurements import Measurements, checked_measurements
from ..solution import Solution
from .drawing import Entries

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The ``time``, ``value`` and ``sd`` of each variable. A mean over a period has its ``half_width``.
Points: TypeAlias = dict[str, pd.DataFrame]

NEUTRAL = "0.35"
_MARKER: dict[str, Any] = {"marker": "o", "linestyle": "none", "markerfacecolor": "white"}
# Beyond so many, as from a plate reader, open circles would hide the curve.
_MANY = 60
_MOST_RATES = 30


def points_of(measurements: Measurements | None, results: Mapping[str, Any]) -> Points:
    """Return the points, having checked that they are in the units of the results."""
    if measurements is None:
        return {}
    for result in results.values():
        checked_measurements(measurements, result.units)
    return {str(key): rows for key, rows in measurements.table.groupby("variable", sort=False)}


def growth_points(points: Points, run: Solution) -> Points:
    """Return the growth rate from each measured biomass to the next, under a run's flows."""
    if "biomass" not in points:
        return {}
    groups = points["biomass"].groupby("time")
    means = groups["value"].mean()
    # A single value's scatter is stated, or else that of the replicates.
    errors = groups["sd"].mean().fillna(groups["value"].std()) / np.sqrt(groups.size()) / means
    kept = means.index[means > 0]
    # Between close readings, as from a plate reader, noise would drown the rate.
    kept = kept[:: len(kept) // _MOST_RATES + 1]
    times, errors = kept.to_numpy(float), errors[kept].to_numpy()
    logs, lengths = np.log(means[kept].to_numpy()) + Course(run).thinning(times), np.diff(times)
    rates = {
        "time": times[:-1] + lengths / 2,
        "value": np.diff(logs) / lengths,
        "sd": np.hypot(errors[:-1], errors[1:]) / lengths,
        "half_width": lengths / 2,
    }
    return {"growth_rate": pd.DataFrame(rates)}


def draw_points(ax: Axes, points: Points, colors: Mapping[str, str]) -> Entries:
    """Draw the points of the variables that have a colour, and return the legend's entry."""
    from matplotlib.lines import Line2D

    shown = {key: color for key, color in colors.items() if len(points.get(key, ()))}
    for key, color in shown.items():
        rows = points[key]
        style: dict[str, Any] = {"markersize": 4.5, "zorder": 3}
        if len(rows) > _MANY:
            style = {"markersize": 2, "zorder": 1.5, "alpha": 0.5}
        ax.errorbar(
            rows["time"].to_numpy(),
            rows["value"].to_numpy(),
            yerr=rows["sd"].to_numpy() if rows["sd"].notna().any() else None,
            xerr=rows["half_width"].to_numpy() if "half_width" in rows else None,
            color=color,
            elinewidth=0.8,
            **_MARKER | style,
        )
    if not shown:
        return []
    # Otherwise the frame would cut the first and the last point in half.
    ax.set_xmargin(0.015)
    color = next(iter(shown.values())) if len(shown) == 1 else NEUTRAL
    return [(Line2D([], [], color=color, markersize=4.5, **_MARKER), "measured")]
