"""The midpoint scheme's zigzag from step to step, which a plot must not show as biology."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd
from scipy import ndimage

from ..analysis.reading import event_steps
from ..formulation.program import Floats, Mask
from ..solution import Solution
from .drawing import remark
from .runs import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rates = TypeVar("Rates", pd.Series, pd.DataFrame)

# A jump bends a curve twice and a pulse three times, by turns up and down. More is a zigzag.
_FEWEST_BENDS = 4
# A bend under this share of a curve's height is not seen.
_VISIBLE = 2e-3
# One pass removes a steady zigzag, and the second most of one that swells or fades.
_PASSES = 2


def averaged(rates: Rates, run: Solution) -> Rates:
    """Return a run's rates, each averaged with its neighbours wherever it zigzags."""
    if run.settings.get("scheme") != "midpoint":
        return rates
    values, events = rates.to_numpy(float, copy=True), event_steps(run)
    for _ in range(_PASSES):
        bends, zigzags = _bends(values, events)
        values[1:-1] += np.where(zigzags, bends / 4, 0.0)
    result = rates.astype(float)
    result[:] = values
    return result


def without_zigzag(ax: Axes, runs: Runs, rates: Mapping[str, Rates]) -> dict[str, Rates]:
    """Return each run's rates for drawing, and say on the axes if any were averaged."""
    shown = {label: averaged(rates[label], run) for label, run in runs.items()}
    if not all(shown[label].equals(rates[label]) for label in runs):
        remark(ax, "Zigzag of the midpoint scheme averaged out")
    return shown


def point_out_zigzag(ax: Axes, rates: Iterable[pd.Series]) -> None:
    """Say on the axes if rates zigzag whose scheme and events are not known."""
    if any(_bends(values.to_numpy(float), [])[1].any() for values in rates):
        remark(ax, 'The midpoint scheme can cause this zigzag; try scheme="damped"')


def _bends(values: Floats, events: list[int]) -> tuple[Floats, Mask]:
    """Return the second differences along the steps, and which of them are part of a zigzag."""
    bends = np.nan_to_num(np.diff(values, 2, axis=0))
    signs = np.sign(bends) * (np.abs(bends) > _VISIBLE * np.nan_to_num(np.abs(values)).max(axis=0))
    # What changes at an event is real.
    signs[np.isin(np.arange(1, len(values) - 1), [*events, *np.subtract(events, 1)])] = 0
    signs[::2] *= -1
    stretch = np.ones((_FEWEST_BENDS, 1)[: values.ndim])
    up, down = (ndimage.binary_opening(signs == sign, stretch) for sign in (1, -1))
    return bends, up | down
