"""Ranges over time: the quantile bands of an ensemble, and trajectory variability."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from .._files import PathLike, atomic_path
from ..analysis.variability import Variability
from ..errors import DefbaWarning, InputError
from ..fitting.measurements import Measurements
from ..screens.result import Screen
from .colors import LINE_COLORS, colors_of
from .drawing import add_legend, chosen, draw_line, run_axes, short_label
from .measured import draw_points, points_of
from .zigzag import point_out_zigzag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUANTITIES = {
    "biomass": ("Biomass", "{mass}"),
    "growth_rate": ("Growth rate", "1/{time}"),
    "amount": ("Amount", "{amount}"),
    "flux": ("Flux", "{amount}/{time}"),
}
_CONCENTRATIONS = {"biomass": ("Biomass", "{mass}/L"), "amount": ("Concentration", "{amount}/L")}
_MOST_PANELS = 9


def plot_bands(
    screen: Screen,
    variables: str | Iterable[str] = "biomass",
    *,
    quantiles: tuple[float, float] = (0.05, 0.95),
    concentrations: bool = False,
    measurements: Measurements | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the median of an ensemble over time, in a band between two quantiles.

    Parameters
    ----------
    screen : Screen
        From ``monte_carlo``, or another screen whose members share their time grid.
    variables : str or list of str
        What to show of all that was recorded; they must have the same unit.
    quantiles : tuple of float
        The edges of the band, from 0 to 1.
    concentrations : bool
        Divide the biomass and amounts by the volume, each member's by its own.
    measurements : Measurements, optional
        Draw those of the variables shown, with bars of one standard deviation. The plot is then
        in concentrations.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(screen, Screen):
        raise InputError(f"Give the Screen of monte_carlo, not a {type(screen).__name__}.")
    if screen.method == "rba":
        raise InputError("RBA has no time course to plot. Its results are in the screen's table.")
    low, high = _checks.interval(quantiles, "quantiles")
    per_litre = concentrations or measurements is not None
    bands = screen.bands([low, 0.5, high], concentrations=per_litre)
    keys = chosen(variables, [bands.index.unique("variable")], "recorded variable")
    ranges = {key: bands.loc[key][[low, 0.5, high]] for key in keys}
    times = bands.loc["biomass"].index
    kinds = {key: _kind(key, table, times) for key, table in ranges.items()}
    title = f"Median, and {100 * low:g}% to {100 * high:g}% of members"
    return _draw_ranges(ax, screen, ranges, kinds, times, title, measurements, per_litre)


def plot_variability(
    result: Variability,
    variables: str | Iterable[str] | None = None,
    *,
    concentrations: bool = False,
    measurements: Measurements | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot an optimal time course, in the band that near-optimal ones fill.

    Parameters
    ----------
    result : Variability
        From ``variability``. If it has only some times, each is drawn as a bar. An unlimited
        range reaches the edge of the plot.
    variables : str or list of str, optional
        What to show; they must have the same unit. By default the first, and all of its unit.
    concentrations, measurements
        As for ``plot_bands``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(result, Variability):
        raise InputError(f"Give the result of variability, not a {type(result).__name__}.")
    if variables is None:
        first = next(iter(result.kinds.values()))
        variables = [key for key, kind in result.kinds.items() if kind == first]
    kinds = {key: result.kinds[key] for key in chosen(variables, [result.kinds], "variable")}
    ranges = {key: result.table.loc[key] for key in kinds}
    if per_litre := concentrations or measurements is not None:
        for key in (key for key, kind in kinds.items() if kind in _CONCENTRATIONS):
            ranges[key] = ranges[key].div(result.volume.loc[ranges[key].index], axis=0)
    title = f"Within {100 * result.tolerance:g}% of the optimum"
    title += ", to first order" * result.linearised
    return _draw_ranges(
        ax, result, ranges, kinds, pd.Index(result.times), title, measurements, per_litre
    )


def save_bands(screen: Screen, path: PathLike) -> None:
    """Write an image with a panel for each of the first recorded variables."""
    from matplotlib.figure import Figure

    keys = screen.courses["variable"].unique()[:_MOST_PANELS]
    across = 1 if len(keys) == 1 else 2 if len(keys) <= 4 else 3
    down = -(-len(keys) // across)
    figure = Figure(figsize=(5.5 * across, 3.3 * down), layout="constrained")
    # The table of the same bands has warned of failed members.
    with warnings.catch_warnings(action="ignore", category=DefbaWarning):
        for position, key in enumerate(keys, 1):
            plot_bands(screen, key, ax=figure.add_subplot(down, across, position))
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=130)


def _draw_ranges(
    ax: Axes | None,
    result: Any,
    ranges: Mapping[str, pd.DataFrame],
    kinds: Mapping[str, str],
    times: pd.Index,
    title: str,
    measurements: Measurements | None,
    per_litre: bool,
) -> Axes:
    """Draw tables whose three columns are the lower edge, the line and the upper edge."""
    if len(set(kinds.values())) > 1:
        raise InputError(
            f"{_checks.listing(kinds)} have different units, so they cannot share an axis."
        )
    (kind,) = set(kinds.values())
    points, per_litre = points_of(measurements, {"": result}), per_litre and kind in _CONCENTRATIONS
    quantity = (_CONCENTRATIONS if per_litre else _QUANTITIES)[kind]
    ax, entries = run_axes(ax, {"": result}, *quantity), []
    ax.set_title(title, fontsize="medium")
    if stairs := kind in ("flux", "growth_rate"):
        point_out_zigzag(ax, (table.iloc[:, 1] for table in ranges.values()))
    every = np.concatenate([table.to_numpy(float).ravel() for table in ranges.values()])
    finite = every[np.isfinite(every)]
    margin = 0.25 * (np.ptp(finite) or np.abs(finite).max() or 1.0)
    limits = (finite.min() - margin, finite.max() + margin)
    colors = colors_of(ax, list(ranges), LINE_COLORS)
    for key, table in ranges.items():
        label, color, edges = short_label(key), colors[key], table.to_numpy(float).clip(*limits)
        band: dict[str, Any] = {"color": color, "alpha": 0.25}
        if len(table) + stairs < len(times):
            (line,) = ax.plot(table.index, edges[:, 1], "o", color=color, label=label)
            ax.vlines(table.index, edges[:, 0], edges[:, 2], linewidth=6, **band)
            ax.set_xmargin(0.05)
        else:
            line = draw_line(ax, table.iloc[:, 1], times, color=color, label=label)
            edges = np.vstack([edges, edges[-1:]]) if stairs else edges
            band |= {"linewidth": 0, "step": "post" if stairs else None}
            ax.fill_between(times, edges[:, 0], edges[:, 2], **band)
        entries.append((line, label))
    drawn = draw_points(ax, points, colors if per_litre else {})
    if drawn:
        values = np.concatenate([points[key]["value"] for key in ranges if key in points])
        limits = (min(limits[0], values.min()), max(limits[1], values.max()))
    if np.isneginf(every).any():
        ax.set_ylim(bottom=limits[0])
    if np.isposinf(every).any():
        ax.set_ylim(top=limits[1])
    if drawn or kind in ("amount", "flux"):
        # The search for a free corner does not see bars.
        bars = any(len(table) + stairs < len(times) for table in ranges.values())
        add_legend(ax, [*entries, *drawn], beside=bars or len(entries) > 3)
    return ax


def _kind(key: str, table: pd.DataFrame, times: pd.Index) -> str:
    if key in ("biomass", "growth_rate"):
        return key
    return "flux" if len(table) < len(times) else "amount"
