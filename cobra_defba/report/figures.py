"""The report's figures, as images that the page holds itself."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from ..fitting.measurements import Measurements
from ..plots import (
    plot_biomass,
    plot_composition,
    plot_growth_rate,
    plot_medium,
    plot_saturation,
)
from ..plots.colors import Palette, share_palette
from ..plots.composition import draw_stack, main_enzymes, main_shares
from ..plots.drawing import TOP
from ..plots.labels import macromolecule_labels
from ..plots.runs import Runs, volume_changes
from ..plots.switches import has_switches, plot_switches
from ..plots.time_courses import draw_exchange, draw_volume
from ..solution import Solution

_INCHES = (6.6, 3.5)


class Image(NamedTuple):
    """A figure with its caption, and a tooltip that gives the id behind each label."""

    caption: str
    source: str
    tooltip: str


def figures(runs: Runs, concentrations: bool, measurements: Measurements | None) -> list[Image]:
    """Draw the figures that these runs have something to show in."""
    palette: Palette = {}
    labels, shares = macromolecule_labels(runs), main_shares(runs)

    def image(caption: str, plot: Callable[..., Any], keys: Iterable[str] = ()) -> Image:
        tooltip = "\n".join(f"{labels[key]}: {key}" for key in keys if labels[key] != key)
        return Image(caption, _svg(partial(plot, runs), palette), tooltip)

    shown: dict[str, Any] = {"concentrations": concentrations, "measurements": measurements}
    species = [key for key in measurements.variables if key != "biomass"] if measurements else []
    which = "were measured or change most" if species else "change most"
    images = [
        image("Biomass", partial(plot_biomass, **shown)),
        image("Growth rate", partial(plot_growth_rate, measurements=measurements)),
        image(f"Medium: the species that {which}", partial(plot_medium, **shown)),
        image("Uptake (below zero) and secretion", draw_exchange),
    ]
    if has_switches(runs):
        images.append(image("Switches", plot_switches))
    # Beside a plentiful species, the misfit of a scarce one would not be seen.
    for key in species[:TOP]:
        images.append(image(f"Measured: {key}", partial(plot_medium, species=key, **shown)))
    if volume_changes(runs):
        images.append(image("Volume", draw_volume))
    for label in runs:
        caption = f"Composition: {label}" if len(runs) > 1 else "Composition"
        stack = partial(draw_stack, shares=shares, label=label)
        images.append(image(caption, stack, reversed(shares.labels)))
    if all(map(_has_subsystems, runs.values())):
        by_subsystem = partial(plot_composition, by="subsystem", top=TOP if len(runs) == 1 else 4)
        images.append(image("Enzymes by subsystem", by_subsystem))
    caption = "Saturation of the most abundant enzymes (grey: absent)"
    return [*images, image(caption, plot_saturation, main_enzymes(runs))]


def _has_subsystems(run: Solution) -> bool:
    return len(set(run.reactions["subsystem"][run.reactions["enzyme"] != ""]) - {""}) > 1


def _svg(plot: Callable[..., Any], palette: Palette) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    image = io.BytesIO()
    # A fixed salt and no date make equal runs give equal pages.
    with rc_context({"svg.hashsalt": "cobra_defba", "svg.fonttype": "path"}):
        figure = Figure(figsize=_INCHES, layout="constrained")
        share_palette(figure, palette)
        plot(ax=figure.add_subplot())
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such ids whole
            figure.savefig(image, format="svg", dpi=200, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
