"""What the biomass is made of, and how busy its enzymes are."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from .. import _checks
from ..analysis.proteome import proteome_shares
from ..solution import Solution
from .drawing import (
    LONGEST_LABEL,
    OTHER_COLOR,
    TOP,
    add_legend,
    chosen,
    colors,
    columns,
    draw_by_id,
    largest,
    run_axes,
    say_empty,
    short_label,
)
from .runs import Runs, Solutions, labelled
from .zigzag import without_zigzag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WHOLES = {
    "macromolecule": "biomass",
    "kind": "biomass",
    "subsystem": "enzyme mass",
    "group": "enzyme mass",
}
_HEAT_MAP_ROWS = 16
_SHORTEST_CUT_NAME = 20


def plot_composition(
    solutions: Solutions, *, by: str = "macromolecule", top: int = TOP, ax: Axes | None = None
) -> Axes:
    """Plot the shares of the biomass over time: stacked for one run, as lines for several.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    by : {"macromolecule", "kind", "subsystem", "group"}
        What a part is. The last two divide the enzymes' mass, as ``proteome_shares`` does.
    top : int
        How many parts to name; the rest are summed as "other".

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    shares, rest = main_shares(runs, by, top)
    ax = run_axes(ax, runs, f"Share of {_WHOLES[by]}", "%")
    if len(runs) == 1:
        draw_stack(ax, next(iter(shares.values())), rest)
    else:
        draw_by_id(ax, runs, shares)
    return ax


def main_shares(runs: Runs, by: str, top: int) -> tuple[dict[str, pd.DataFrame], str]:
    """Return each run's percentages in the same few columns, and the name of the rest's column."""
    _checks.choice(by, _WHOLES, "by")
    tables = {label: 100 * _shares(run, by).fillna(0) for label, run in runs.items()}
    ranked = largest((table.max() + table.mean() for table in tables.values()), 10**9)
    keys = ranked[: _checks.count(top, "top")]
    rest = f"{len(ranked) - len(keys)} other" if len(ranked) > len(keys) else ""
    shares = {}
    for label, table in tables.items():
        main = table.reindex(columns=keys, fill_value=0.0)
        if by == "macromolecule":
            main.columns = [_named(key, runs) for key in keys]
        shares[label] = (
            main.assign(**{rest: table.sum(axis=1) - main.sum(axis=1)}) if rest else main
        )
    return shares, rest


def draw_stack(ax: Axes, shares: pd.DataFrame, rest: str) -> None:
    """Stack one run's shares, the largest at the bottom."""
    if shares.columns.empty:
        say_empty(ax, "There is nothing of this kind in the biomass")
        return
    fills = colors(shares.shape[1] - bool(rest)) + [OTHER_COLOR] * bool(rest)
    labels = [short_label(key) for key in shares]
    areas = ax.stackplot(shares.index.to_numpy(), shares.to_numpy().T, colors=fills, labels=labels)
    ax.set_ymargin(0)
    add_legend(ax, list(zip(areas, labels, strict=True))[::-1])


def plot_saturation(
    solutions: Solutions,
    enzymes: str | Iterable[str] | None = None,
    *,
    top: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot a heat map of the share of each enzyme that is busy; grey where there is none of it.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    enzymes : str or list of str, optional
        Their ids; by default those that take the largest share of the biomass.
    top : int, optional
        How many to show by default; otherwise enough for about 16 rows.

    Returns
    -------
    matplotlib.axes.Axes
    """
    runs = labelled(solutions)
    tables = {label: run.saturation for label, run in runs.items()}
    if enzymes is None:
        top = max(_HEAT_MAP_ROWS // len(runs), 1) if top is None else top
        keys = largest(
            (run.mass_fractions[list(run.saturation)].max() for run in runs.values()), top
        )
    else:
        keys = chosen(enzymes, tables.values(), "enzyme")
    tables = columns(tables, keys)
    rows = [(key, label) for key in keys for label in runs if key in tables[label]]
    ax = run_axes(ax, runs, "Enzyme")
    if not rows:
        say_empty(ax, "The biomass holds no enzyme")
        return ax
    tables = without_zigzag(ax, runs, tables)
    for row, (key, label) in enumerate(rows):
        run = runs[label]
        # A trace that the solver's rounding leaves behind has no meaningful saturation.
        there = run.amounts[key] > 1e-9 * run.amounts[key].max()
        busy = 100 * tables[label][key].where(there | there.shift(-1, fill_value=False))
        edges = (run.amounts.index.to_numpy(), [row - 0.44, row + 0.44])
        ax.barh(row, edges[0][-1], 0.88, color=OTHER_COLOR, zorder=0)
        mesh = ax.pcolormesh(*edges, [busy.to_numpy()], vmin=0, vmax=100, rasterized=True)
    names = [
        f"{short_label(key)}, {short_label(label)}"
        if len(runs) > 1
        else short_label(_named(key, runs))
        for key, label in rows
    ]
    ax.set_yticks(range(len(rows)), names, fontsize="small", usetex=False)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.figure.colorbar(mesh, ax=ax, label="Saturation (%)", pad=0.02)
    return ax


def _shares(run: Solution, by: str) -> pd.DataFrame:
    if by == "macromolecule":
        return run.mass_fractions
    if by == "kind":
        return run.mass_fractions.T.groupby(run.species["kind"], sort=False).sum().T
    return proteome_shares(run, by=by)


def _named(key: str, runs: Runs) -> str:
    name = next(run.species.at[key, "name"] for run in runs.values() if key in run.species.index)
    room = LONGEST_LABEL - len(f"{key} ()")
    if not isinstance(name, str) or re.sub(r"\W", "_", name.lower()) in key.lower():
        return key
    if len(name) <= room:
        return f"{key} ({name})"
    return f"{key} ({name[: room - 1]}…)" if room >= _SHORTEST_CUT_NAME else key
