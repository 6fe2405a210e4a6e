"""The report's figures, as images that the page holds itself."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..plots import (
    plot_biomass,
    plot_composition,
    plot_growth_rate,
    plot_medium,
    plot_saturation,
)
from ..plots.composition import draw_stack, main_shares
from ..plots.drawing import TOP, columns, draw_by_id, largest, run_axes
from ..plots.runs import Runs
from ..plots.time_courses import by_biomass
from ..plots.zigzag import without_zigzag

_INCHES = (6.6, 3.5)


class Image(NamedTuple):
    """A figure with its caption."""

    caption: str
    source: str


def figures(runs: Runs) -> list[Image]:
    """Draw the figures that these runs have something to show in."""
    plots: dict[str, Callable[..., Any]] = {
        "Biomass": partial(plot_biomass, runs),
        "Growth rate": partial(plot_growth_rate, runs),
        "Medium: the species that change most": partial(plot_medium, runs),
        "Uptake (below zero) and secretion": partial(_exchange, runs),
    }
    shares, rest = main_shares(runs, "macromolecule", TOP)
    for label in runs:
        caption = f"Composition: {label}" if len(runs) > 1 else "Composition"
        plots[caption] = partial(_composition, runs, shares[label], rest)
    if all(_has_subsystems(run.reactions) for run in runs.values()):
        top = TOP if len(runs) == 1 else 4
        plots["Enzymes by subsystem"] = partial(plot_composition, runs, by="subsystem", top=top)
    plots["Saturation of the most abundant enzymes (grey: absent)"] = partial(plot_saturation, runs)
    return [Image(caption, _svg(plot)) for caption, plot in plots.items()]


def _exchange(runs: Runs, *, ax: Any) -> None:
    rates = {label: by_biomass(run.exchange, run) for label, run in runs.items()}
    keys = largest((table.abs().mean() for table in rates.values()), TOP)
    run_axes(ax, runs, "Exchange", "{amount}/({mass} {time})")
    draw_by_id(ax, runs, without_zigzag(ax, runs, columns(rates, keys)))


def _composition(runs: Runs, shares: Any, rest: str, *, ax: Any) -> None:
    draw_stack(run_axes(ax, runs, "Share of biomass", "%"), shares, rest)


def _has_subsystems(reactions: Any) -> bool:
    return bool(reactions["subsystem"][reactions["enzyme"] != ""].nunique() > 1)


def _svg(plot: Callable[..., Any]) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    image = io.BytesIO()
    # A fixed salt and no date make equal runs give equal pages.
    with rc_context({"svg.hashsalt": "cobra_defba", "svg.fonttype": "path"}):
        figure = Figure(figsize=_INCHES, layout="constrained")
        plot(ax=figure.add_subplot())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such ids whole
            figure.savefig(image, format="svg", dpi=200, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
