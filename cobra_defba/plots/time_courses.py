"""Biomass, growth rate, medium and fluxes over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from ..solution import Solution
from .colors import LINE_COLORS, colors_of
from .drawing import TOP, chosen, columns, draw_by_id, draw_by_run, largest, run_axes, say_empty
from .labels import reaction_labels
from .runs import Runs, Solutions, labelled
from .zigzag import without_zigzag

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_biomass(solutions: Solutions, *, log: bool = False, ax: Axes | None = None) -> Axes:
    """Plot the biomass over time.

    Parameters
    ----------
    solutions : Solution, list of Solution, or mapping of label to Solution
        One run, or several to compare.
    log : bool
        Use a logarithmic axis, on which exponential growth is a straight line.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    ax = run_axes(ax, runs, "Biomass", "{mass}")
    draw_by_run(ax, runs, {label: run.biomass for label, run in runs.items()})
    if log:
        ax.set_yscale("log")
    return ax


def plot_growth_rate(solutions: Solutions, *, ax: Axes | None = None) -> Axes:
    """Plot the specific growth rate of each step.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    ax = run_axes(ax, runs, "Growth rate", "1/{time}")
    rates = {label: run.growth_rate for label, run in runs.items()}
    draw_by_run(ax, runs, without_zigzag(ax, runs, rates))
    return _from_zero(ax)


def plot_medium(
    solutions: Solutions,
    species: str | Iterable[str] | None = None,
    *,
    top: int = TOP,
    ax: Axes | None = None,
) -> Axes:
    """Plot the amounts of limited externals over time.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    species : str or list of str, optional
        Their ids; by default those that change most.
    top : int
        How many to show by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    tables = {label: _medium_with_jumps(run) for label, run in runs.items()}
    if species is None:
        keys = largest((table.max() - table.min() for table in tables.values()), top)
        keys = keys or largest((table.max() for table in tables.values()), top)
    else:
        keys = chosen(species, tables.values(), "limited external")
    ax = run_axes(ax, runs, "Amount in the medium", "{amount}")
    colors = _line_colors(ax, runs, keys, named=species is not None)
    draw_by_id(ax, runs, columns(tables, keys), {}, colors)
    if not keys:
        say_empty(ax, "The medium holds no limited species")
    return ax


def plot_fluxes(
    solutions: Solutions,
    reactions: str | Iterable[str] | None = None,
    *,
    per_biomass: bool = False,
    top: int = TOP,
    ax: Axes | None = None,
) -> Axes:
    """Plot the fluxes of each step, with the zigzag of the midpoint scheme averaged out.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    reactions : str or list of str, optional
        Their ids; the source id of isozyme copies gives their sum. By default the largest.
    per_biomass : bool
        Divide by the step's mean biomass, which gives fluxes as FBA states them.
    top : int
        How many to show by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    if reactions is None:
        tables = {label: run.original_fluxes for label, run in runs.items()}
        keys = largest((table.abs().mean() for table in tables.values()), top)
    else:
        tables = {label: _fluxes_by_any_id(run) for label, run in runs.items()}
        keys = chosen(reactions, tables.values(), "reaction")
    tables = columns(tables, keys)
    if per_biomass:
        tables = {label: _by_biomass(tables[label], run) for label, run in runs.items()}
    ax = run_axes(
        ax, runs, "Flux", "{amount}/({mass} {time})" if per_biomass else "{amount}/{time}"
    )
    colors = _line_colors(ax, runs, keys, named=reactions is not None)
    draw_by_id(ax, runs, without_zigzag(ax, runs, tables), reaction_labels(runs), colors)
    if not keys:
        say_empty(ax, "No reaction carries flux")
        return ax
    return _from_zero(ax)


def draw_exchange(runs: Runs, *, ax: Axes) -> None:
    """Draw the largest rates of uptake and secretion, for each unit of biomass."""
    rates = {label: _by_biomass(run.exchange, run) for label, run in runs.items()}
    keys = largest((table.abs().mean() for table in rates.values()), TOP)
    run_axes(ax, runs, "Exchange", "{amount}/({mass} {time})")
    rates = without_zigzag(ax, runs, columns(rates, keys))
    draw_by_id(ax, runs, rates, {}, colors_of(ax, keys, LINE_COLORS))


def _line_colors(ax: Axes, runs: Runs, keys: list[str], *, named: bool) -> dict[str, str] | None:
    # Whoever names one id is comparing the runs, as in the biomass plot.
    if named and len(keys) == 1 and len(runs) > 1:
        return None
    return colors_of(ax, keys, LINE_COLORS)


def _medium_with_jumps(run: Solution) -> pd.DataFrame:
    """Add the state just before each bolus, which would otherwise look like a ramp."""
    medium, before = run.medium, dict[float, pd.Series]()
    for event in run.settings.get("events", []):
        if event["type"] == "Bolus" and 0 < event["time"] <= medium.index[-1]:
            time = medium.index[abs(medium.index - event["time"]).argmin()]
            state = before.setdefault(time, medium.loc[time].copy())
            state[event["species"]] = max(state[event["species"]] - event["amount"], 0.0)
    return (
        pd.concat([pd.DataFrame(before).T, medium]).sort_index(kind="stable") if before else medium
    )


def _fluxes_by_any_id(run: Solution) -> pd.DataFrame:
    summed = run.original_fluxes
    return pd.concat([run.fluxes, summed.loc[:, ~summed.columns.isin(run.fluxes.columns)]], axis=1)


def _by_biomass(fluxes: pd.DataFrame, run: Solution) -> pd.DataFrame:
    """Divide rates by the mean biomass of their step."""
    mean = (run.biomass + run.biomass.shift(-1)).iloc[:-1] / 2
    return fluxes.div(mean.where(mean > 0), axis=0)


def _from_zero(ax: Axes) -> Axes:
    # Otherwise the rounding noise of a constant rate would fill the axes.
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()
    return ax
