"""How far runs are from the measurements, as one vector of weighted residuals."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..formulation.program import Floats
from .measurements import Measurements

# The noise, as a share of a variable's range, that sets the weights where no sd is known at all.
_USUAL_NOISE = 0.05
# A variable that hardly moves is judged against this share of its level, not against its scatter.
_LEAST_RANGE = 0.1
# A fit is poor if a variable's RMSE is over this share of its range, and this many times its noise.
_POOR_SHARE, _POOR_RATIO = 0.1, 2.0
# A miss under this share of the range is not worth a word, however regular it is.
_SLIGHT_SHARE = 0.01


class Misfit:
    """The measurements of all experiments in one table, with a scale for each value.

    Attributes
    ----------
    scale : ndarray
        What a residual is divided by: the value's sd, or else a share of its variable's range.
    stated : ndarray of bool
        Where the scale is an sd.
    span : ndarray
        The range of each value's variable.
    """

    def __init__(self, measured: Sequence[Measurements]) -> None:
        tables = [each.table.assign(experiment=index) for index, each in enumerate(measured)]
        self.table = table = pd.concat(tables, ignore_index=True)
        self.values = table["value"].to_numpy(float)
        self.series = table.groupby(["experiment", "variable"], sort=False).indices
        sd = table["sd"].to_numpy(float, copy=True)
        self.span, counts = np.ones(len(sd)), np.ones(len(sd))
        for rows in self.series.values():
            values, given = self.values[rows], sd[rows][sd[rows] > 0]
            self.span[rows] = max(np.ptp(values), _LEAST_RANGE * np.abs(values).max()) or 1.0
            counts[rows] = len(rows)
            if len(given):
                # Replicates that happen to agree must not get an infinite weight.
                filled = np.where(sd[rows] == 0, given.min(), sd[rows])
                sd[rows] = np.nan_to_num(filled, nan=np.median(given))
        self.stated = sd > 0
        share = np.median((sd / self.span)[self.stated]) if self.stated.any() else _USUAL_NOISE
        # A probe that is read every minute must not drown a few samples.
        crowding = np.sqrt(counts * len(self.series) / len(sd))
        self.scale = np.where(self.stated, sd, share * self.span * crowding)

    def residuals(self, predicted: Floats) -> Floats:
        """Return the weighted residuals of the runs' values."""
        return (predicted - self.values) / self.scale

    def relative(self, residuals: Floats) -> Floats:
        """Return weighted residuals as shares of their variables' ranges."""
        return residuals * self.scale / self.span

    def poorly_met(self, residuals: Floats) -> dict[tuple[int, str], float]:
        """Return the variables that are missed by much and by more than noise, with their RMSE."""
        return self._missed(residuals, _POOR_SHARE)

    def regularly_missed(self, residuals: Floats) -> dict[tuple[int, str], float]:
        """Return the variables whose misses are not just noise, with their RMSE."""
        return self._missed(residuals, _SLIGHT_SHARE)

    def _missed(self, residuals: Floats, share: float) -> dict[tuple[int, str], float]:
        relative, times, missed = self.relative(residuals), self.table["time"].to_numpy(), {}
        for key, rows in self.series.items():
            misses = relative[rows][np.argsort(times[rows], kind="stable")]
            if self.stated[rows[0]]:
                noise = rms(self.scale[rows] / self.span[rows])
            else:
                # Second differences leave the noise and remove a smooth trend.
                noise = rms(np.diff(misses, 2)) / np.sqrt(6) if len(rows) > 4 else 0.0
            if rms(misses) > max(share, _POOR_RATIO * noise):
                missed[key] = rms(misses)
        return missed


def rms(values: Floats) -> float:
    """Return the root of the mean square."""
    return float(np.sqrt(np.mean(np.square(values))))
