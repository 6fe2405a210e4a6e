"""matplotlib figures of results."""

from ..solution import Solution
from .accessor import SolutionPlots
from .composition import plot_composition, plot_saturation
from .overview import plot_overview
from .spread import plot_bands, plot_variability
from .switches import plot_switches
from .time_courses import plot_biomass, plot_fluxes, plot_growth_rate, plot_medium

Solution.plot = property(SolutionPlots, doc=SolutionPlots.__doc__)

__all__ = [
    "plot_bands",
    "plot_biomass",
    "plot_composition",
    "plot_fluxes",
    "plot_growth_rate",
    "plot_medium",
    "plot_overview",
    "plot_saturation",
    "plot_switches",
    "plot_variability",
]
