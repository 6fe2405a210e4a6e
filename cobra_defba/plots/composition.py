"""What the biomass is made of, and how busy its enzymes are."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from .. import _checks
from ..analysis.proteome import proteome_shares
from ..solution import Solution
from .colors import GROUP_COLORS, OTHER_COLOR, PART_COLORS, colors_of
from .drawing import (
    LONGEST_LABEL,
    TOP,
    add_legend,
    chosen,
    columns,
    draw_by_id,
    largest,
    run_axes,
    say_empty,
    short_label,
    short_labels,
)
from .labels import macromolecule_labels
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
# A row's label has to leave room for that of its run.
_LONGEST_COMPARED_LABEL = 28


class Shares(NamedTuple):
    """Each run's percentages in the same few columns, and how to show those."""

    tables: dict[str, pd.DataFrame]
    whole: str
    # Of the parts that are named, and not of the column that sums the rest.
    labels: dict[str, str]
    choices: list[str]

    def colors(self, ax: Axes) -> dict[str, str]:
        """Return the colour of each column in the axes' figure."""
        grey = dict.fromkeys(next(iter(self.tables.values())), OTHER_COLOR)
        return grey | colors_of(ax, list(self.labels), self.choices)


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
    shares = main_shares(runs, by, top)
    if len(runs) == 1:
        return draw_stack(runs, shares, next(iter(runs)), ax=ax)
    ax = run_axes(ax, runs, f"Share of {shares.whole}", "%")
    draw_by_id(ax, runs, shares.tables, shares.labels, shares.colors(ax))
    return ax


def main_shares(runs: Runs, by: str = "macromolecule", top: int = TOP) -> Shares:
    """Return the parts that are largest in any run, and the sum of the rest."""
    _checks.choice(by, _WHOLES, "by")
    tables = {label: 100 * _shares(run, by).fillna(0) for label, run in runs.items()}
    ranked = largest((table.max() + table.mean() for table in tables.values()), sys.maxsize)
    keys = ranked[: _checks.count(top, "top")]
    for label, table in tables.items():
        main = tables[label] = table.reindex(columns=keys, fill_value=0.0)
        if others := len(ranked) - len(keys):
            main[f"{others} other"] = table.sum(axis=1) - main.sum(axis=1)
    if by != "macromolecule":
        return Shares(tables, _WHOLES[by], {key: key for key in keys}, GROUP_COLORS)
    labels = macromolecule_labels(runs)
    return Shares(tables, _WHOLES[by], {key: labels[key] for key in keys}, PART_COLORS)


def draw_stack(runs: Runs, shares: Shares, label: str, *, ax: Axes | None) -> Axes:
    """Stack the shares of the run with this label, the largest at the bottom."""
    ax, table = run_axes(ax, runs, f"Share of {shares.whole}", "%"), shares.tables[label]
    if table.columns.empty:
        say_empty(ax, "There is nothing of this kind in the biomass")
        return ax
    fills, names = shares.colors(ax).values(), short_labels(table, shares.labels).values()
    areas = ax.stackplot(table.index.to_numpy(), table.to_numpy().T, colors=fills, labels=names)
    ax.set_ymargin(0)
    add_legend(ax, list(zip(areas, names, strict=True))[::-1])
    return ax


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
        keys = main_enzymes(runs, top)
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
    longest = _LONGEST_COMPARED_LABEL if len(runs) > 1 else LONGEST_LABEL
    short = short_labels(keys, macromolecule_labels(runs), longest)
    names = [short[key] + f", {short_label(label)}" * (len(runs) > 1) for key, label in rows]
    ax.set_yticks(range(len(rows)), names, fontsize="small", usetex=False)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.figure.colorbar(mesh, ax=ax, label="Saturation (%)", pad=0.02)
    return ax


def main_enzymes(runs: Runs, top: int | None = None) -> list[str]:
    """Return the enzymes that take the largest share of the biomass, by default for a heat map."""
    top = max(_HEAT_MAP_ROWS // len(runs), 1) if top is None else top
    return largest((run.mass_fractions[list(run.saturation)].max() for run in runs.values()), top)


def _shares(run: Solution, by: str) -> pd.DataFrame:
    if by == "macromolecule":
        return run.mass_fractions
    if by == "kind":
        return run.mass_fractions.T.groupby(run.species["kind"], sort=False).sum().T
    return proteome_shares(run, by=by)
