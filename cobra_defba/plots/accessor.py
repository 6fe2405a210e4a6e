"""``solution.plot``."""

from __future__ import annotations

from collections.abc import Callable
from types import MethodType
from typing import TYPE_CHECKING, Any

from ..fitting.measurements import Measurements
from ..solution import Solution
from .composition import plot_composition, plot_saturation
from .overview import plot_overview
from .switches import plot_switches
from .time_courses import plot_biomass, plot_fluxes, plot_growth_rate, plot_medium

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _for_this_solution(function: Callable[..., Any]) -> Any:
    # A bound method keeps the function's signature and help.
    return property(lambda self: MethodType(function, self._solution), doc=function.__doc__)


class SolutionPlots:
    """The plots of one solution: ``plot()`` is the overview, ``plot.biomass()`` one of them."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    def __call__(
        self,
        *,
        concentrations: bool = False,
        measurements: Measurements | None = None,
        figure: Figure | None = None,
    ) -> list[Axes]:
        """Draw the overview; see ``plot_overview``."""
        return plot_overview(
            self._solution, concentrations=concentrations, measurements=measurements, figure=figure
        )

    biomass = _for_this_solution(plot_biomass)
    composition = _for_this_solution(plot_composition)
    fluxes = _for_this_solution(plot_fluxes)
    growth_rate = _for_this_solution(plot_growth_rate)
    medium = _for_this_solution(plot_medium)
    saturation = _for_this_solution(plot_saturation)
    switches = _for_this_solution(plot_switches)
