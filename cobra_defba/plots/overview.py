"""The main plots in one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._files import PathLike, atomic_path
from .composition import draw_stack, main_shares
from .drawing import short_label
from .runs import Solutions, labelled
from .time_courses import plot_biomass, plot_growth_rate, plot_medium

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH_INCHES, _ROW_INCHES = 12.0, 3.3


def plot_overview(solutions: Solutions, *, figure: Figure | None = None) -> list[Axes]:
    """Plot the biomass, the growth rate, the medium and each run's composition in one figure.

    Parameters
    ----------
    solutions : Solution, list of Solution, or mapping of label to Solution
        One run, or several to compare.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw in; a new one by default.

    Returns
    -------
    list of matplotlib.axes.Axes
        In that order. ``axes[0].figure`` is the figure.
    """
    runs = labelled(solutions)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=_size(len(runs)), layout="constrained")
    axes = [figure.add_subplot(_rows(len(runs)), 2, index + 1) for index in range(3 + len(runs))]
    plot_biomass(runs, ax=axes[0])
    plot_growth_rate(runs, ax=axes[1])
    plot_medium(runs, ax=axes[2])
    shares = main_shares(runs)
    for ax, label in zip(axes[3:], runs, strict=True):
        draw_stack(runs, shares, label, ax=ax)
        if len(runs) > 1:
            ax.set_title(short_label(label), fontsize="medium")
    return axes


def save_overview(solutions: Solutions, path: PathLike) -> None:
    """Write the overview as an image, without pyplot and so without a display."""
    from matplotlib.figure import Figure

    runs = labelled(solutions)
    figure = Figure(figsize=_size(len(runs)), layout="constrained")
    plot_overview(runs, figure=figure)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=130)


def _rows(runs: int) -> int:
    return 2 + runs // 2


def _size(runs: int) -> tuple[float, float]:
    return _WIDTH_INCHES, _ROW_INCHES * _rows(runs)
