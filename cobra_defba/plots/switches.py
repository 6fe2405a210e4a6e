"""When each switch is on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .. import _checks
from .colors import run_colors
from .drawing import add_legend, chosen, run_axes, say_empty, short_label, short_labels
from .runs import Runs, Solutions, labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 16
_OFF_COLOR = "#e8e8e8"


def plot_switches(
    solutions: Solutions,
    switches: str | Iterable[str] | None = None,
    *,
    top: int = _MOST_ROWS,
    ax: Axes | None = None,
) -> Axes:
    """Plot a bar for each switch, which is filled while it is on.

    Parameters
    ----------
    solutions, ax
        As for ``plot_biomass``.
    switches : str or list of str, optional
        Their ids; by default all, or else those that flip most.
    top : int
        How many to show by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from matplotlib.patches import Patch

    runs = labelled(solutions)
    tables = [run.switches for run in runs.values()]
    keys = _main_switches(runs, top) if switches is None else chosen(switches, tables, "switch")
    ax = run_axes(ax, runs, "Switch")
    if not keys:
        say_empty(ax, "The model has no switches")
        return ax
    colors = dict(zip(runs, run_colors(ax, runs), strict=True))
    shown = [label for label, run in runs.items() if run.switches.columns.isin(keys).any()]
    height = 0.76 / len(shown)
    for place, label in enumerate(shown):
        table, times = runs[label].switches, runs[label].amounts.index.to_numpy()
        for row, key in ((row, key) for row, key in enumerate(keys) if key in table):
            band = (row - 0.38 + place * height, 0.94 * height)
            edges = times[np.flatnonzero(np.diff(table[key], prepend=False, append=False))]
            spans = [(start, end - start) for start, end in edges.reshape(-1, 2)]
            ax.broken_barh([(times[0], times[-1] - times[0])], band, facecolor=_OFF_COLOR)
            ax.broken_barh(spans, band, facecolor=colors[label])
    ax.set_yticks(range(len(keys)), short_labels(keys, {}).values(), fontsize="small", usetex=False)
    # A lone switch would otherwise fill the axes.
    spare = max(4 - len(keys), 0) / 2
    ax.set_ylim(len(keys) - 0.5 + spare, -0.5 - spare)
    names = {label: "on" + f", {short_label(label)}" * (len(runs) > 1) for label in shown}
    entries = [(Patch(color=colors[label]), name) for label, name in names.items()]
    add_legend(ax, [*entries, (Patch(color=_OFF_COLOR), "off")])
    return ax


def has_switches(runs: Runs) -> bool:
    """Tell whether any run has a switch."""
    return any(run.switches.size for run in runs.values())


def _main_switches(runs: Runs, top: int) -> list[str]:
    """Return the switches that flip most, in the model's order."""
    flips: dict[str, int] = {}
    for run in runs.values():
        for key in run.switches:
            flips[key] = flips.get(key, 0) + int(np.diff(run.switches[key]).sum())
    most = sorted(flips, key=lambda key: -flips[key])[: _checks.count(top, "top")]
    return [key for key in flips if key in most]
