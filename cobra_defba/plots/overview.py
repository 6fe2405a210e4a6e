"""The main plots in one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._files import PathLike, atomic_path
from ..fitting.measurements import Measurements
from .composition import draw_stack, main_shares
from .drawing import short_label
from .measured import points_of
from .runs import Runs, Solutions, labelled, volume_changes
from .switches import has_switches, plot_switches
from .time_courses import draw_volume, plot_biomass, plot_growth_rate, plot_medium

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH_INCHES, _ROW_INCHES = 12.0, 3.3


def plot_overview(
    solutions: Solutions,
    *,
    concentrations: bool = False,
    measurements: Measurements | None = None,
    figure: Figure | None = None,
) -> list[Axes]:
    """Plot the biomass, the growth rate, the medium and each run's composition in one figure.

    Parameters
    ----------
    solutions : Solution, list of Solution, or mapping of label to Solution
        One run, or several to compare.
    concentrations, measurements
        As for ``plot_biomass``.
    figure : matplotlib.figure.Figure, optional
        An empty figure to draw in; a new one by default.

    Returns
    -------
    list of matplotlib.axes.Axes
        In that order, then the switches if there are any, and last the volume if it changes.
        ``axes[0].figure`` is the figure.
    """
    runs = labelled(solutions)
    points_of(measurements, runs)  # refuses them before a figure is opened
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=_size(runs), layout="constrained")
    axes = [figure.add_subplot(_rows(runs), 2, index + 1) for index in range(_panels(runs))]
    plot_biomass(runs, concentrations=concentrations, measurements=measurements, ax=axes[0])
    plot_growth_rate(runs, measurements=measurements, ax=axes[1])
    plot_medium(runs, concentrations=concentrations, measurements=measurements, ax=axes[2])
    shares = main_shares(runs)
    for ax, label in zip(axes[3:], runs, strict=False):
        draw_stack(runs, shares, label, ax=ax)
        if len(runs) > 1:
            ax.set_title(short_label(label), fontsize="medium")
    if has_switches(runs):
        plot_switches(runs, ax=axes[3 + len(runs)])
    if volume_changes(runs):
        draw_volume(runs, ax=axes[-1])
    return axes


def save_overview(
    solutions: Solutions, path: PathLike, *, measurements: Measurements | None = None
) -> None:
    """Write the overview as an image, without pyplot and so without a display."""
    from matplotlib.figure import Figure

    runs = labelled(solutions)
    figure = Figure(figsize=_size(runs), layout="constrained")
    plot_overview(runs, measurements=measurements, figure=figure)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=130)


def _panels(runs: Runs) -> int:
    return 3 + len(runs) + has_switches(runs) + volume_changes(runs)


def _rows(runs: Runs) -> int:
    return (_panels(runs) + 1) // 2


def _size(runs: Runs) -> tuple[float, float]:
    return _WIDTH_INCHES, _ROW_INCHES * _rows(runs)
