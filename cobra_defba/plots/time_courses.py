"""Biomass, growth rate, medium and fluxes over time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from .. import _checks
from ..fitting.course import Course
from ..fitting.measurements import Measurements
from ..solution import Solution
from .colors import LINE_COLORS, colors_of, run_colors
from .drawing import (
    TOP,
    chosen,
    columns,
    draw_by_id,
    draw_by_run,
    largest,
    remark,
    run_axes,
    say_empty,
)
from .labels import reaction_labels
from .measured import NEUTRAL, draw_points, growth_points, points_of
from .runs import Runs, Solutions, labelled
from .zigzag import without_zigzag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A species that stays this many times above all changes in the medium would flatten their lines.
_EXCESS = 30


def plot_biomass(
    solutions: Solutions,
    *,
    log: bool = False,
    concentrations: bool = False,
    measurements: Measurements | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the biomass over time.

    Parameters
    ----------
    solutions : Solution, list of Solution, or mapping of label to Solution
        One run, or several to compare.
    log : bool
        Use a logarithmic axis, on which exponential growth is a straight line.
    concentrations : bool
        Divide by the culture's volume, which gives g/L or mM as a rule.
    measurements : Measurements, optional
        Draw these too, with bars of one standard deviation. The plot is then in concentrations.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    points = points_of(measurements, runs)
    per_litre = concentrations or measurements is not None
    ax = run_axes(ax, runs, "Biomass", "{mass}/L" if per_litre else "{mass}")
    courses = {label: Course(run) for label, run in runs.items()}
    curves = {k: c.biomass() / (c.volume() if per_litre else 1) for k, c in courses.items()}
    if log and "biomass" in points:
        points["biomass"] = points["biomass"].query("value > 0")
    draw_by_run(ax, runs, curves, draw_points(ax, points, {"biomass": _point_color(ax, runs)}))
    if log:
        ax.set_yscale("log")
    return ax


def plot_growth_rate(
    solutions: Solutions, *, measurements: Measurements | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the specific growth rate of each step.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    measurements : Measurements, optional
        Also draw the mean rate from each measured biomass to the next. It counts the cells that
        feeds and dilution thin out, as they do in the first run.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    points = growth_points(points_of(measurements, runs), next(iter(runs.values())))
    ax = run_axes(ax, runs, "Growth rate", "1/{time}")
    drawn = draw_points(ax, points, {"growth_rate": _point_color(ax, runs)})
    rates = {label: run.growth_rate for label, run in runs.items()}
    draw_by_run(ax, runs, without_zigzag(ax, runs, rates), drawn)
    return _from_zero(ax)


def plot_medium(
    solutions: Solutions,
    species: str | Iterable[str] | None = None,
    *,
    top: int = TOP,
    concentrations: bool = False,
    measurements: Measurements | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the amounts of limited externals over time.

    Parameters
    ----------
    solutions, concentrations, measurements, ax
        As for ``plot_biomass``.
    species : str or list of str, optional
        Their ids; by default all that were measured, and then those that change most, unless they
        are in such excess that they would flatten the rest. A measured macromolecule counts too.
    top : int
        How many to show by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    points = points_of(measurements, runs)
    measured = [key for key in points if key != "biomass"]
    per_litre = concentrations or measurements is not None
    tables = {label: _medium(run, measured, per_litre) for label, run in runs.items()}
    left_out: list[str] = []
    if species is None:
        keys = largest((table.max() - table.min() for table in tables.values()), top)
        left_out = [key for key in _in_excess(tables.values(), keys) if key not in measured]
        keys = [key for key in keys if key not in left_out]
        keys = keys or largest((table.max() for table in tables.values()), top)
        keys = list(dict.fromkeys([*measured, *keys]))[: max(top, len(measured))]
    else:
        keys = chosen(species, tables.values(), "limited external")
    if keys:
        chosen(keys, tables.values(), "limited external or macromolecule, in these runs,")
    quantity = (
        ("Concentration", "{amount}/L") if per_litre else ("Amount in the medium", "{amount}")
    )
    ax = run_axes(ax, runs, *quantity)
    colors = _line_colors(ax, runs, keys, named=species is not None)
    drawn = draw_points(ax, points, colors or dict.fromkeys(keys, NEUTRAL))
    draw_by_id(ax, runs, columns(tables, keys), {}, colors, drawn)
    if not keys:
        say_empty(ax, "The medium holds no limited species")
    if left_out:
        remark(ax, f"In excess, and not shown: {_checks.listing(left_out, 3)}")
    return ax


def _in_excess(tables: Iterable[pd.DataFrame], keys: list[str]) -> list[str]:
    """Return those of the changing species that would flatten the others."""
    amounts = pd.concat(tables)[keys]
    high = amounts.columns[amounts.min() > _EXCESS * (amounts.max() - amounts.min()).max()]
    return list(high) if len(high) < len(keys) else []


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


def draw_volume(runs: Runs, *, ax: Axes) -> None:
    """Draw the litres of culture."""
    run_axes(ax, runs, "Volume", "L")
    draw_by_run(ax, runs, {label: Course(run).volume() for label, run in runs.items()})


def _line_colors(ax: Axes, runs: Runs, keys: list[str], *, named: bool) -> dict[str, str] | None:
    # Whoever names one id is comparing the runs, as in the biomass plot.
    if named and len(keys) == 1 and len(runs) > 1:
        return None
    return colors_of(ax, keys, LINE_COLORS)


def _point_color(ax: Axes, runs: Runs) -> str:
    # Among several runs, the measurements belong to none.
    return run_colors(ax, runs)[0] if len(runs) == 1 else NEUTRAL


def _medium(run: Solution, measured: list[str], per_litre: bool) -> pd.DataFrame:
    """Return the medium and what else was measured, on both sides of each jump."""
    course = Course(run)
    shown = (run.species["kind"] == "external") | run.species.index.isin(measured)
    amounts = course.amounts().loc[:, shown]
    return amounts.div(course.volume(), axis=0) if per_litre else amounts


def _fluxes_by_any_id(run: Solution) -> pd.DataFrame:
    summed = run.original_fluxes
    return pd.concat([run.fluxes, summed.loc[:, ~summed.columns.isin(run.fluxes.columns)]], axis=1)


def _by_biomass(fluxes: pd.DataFrame, run: Solution) -> pd.DataFrame:
    """Divide rates by the mean biomass of their step."""
    mean = pd.Series(Course(run).mean_biomass(), fluxes.index)
    return fluxes.div(mean.where(mean > 0), axis=0)


def _from_zero(ax: Axes) -> Axes:
    # Otherwise the rounding noise of a constant rate would fill the axes.
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()
    return ax
