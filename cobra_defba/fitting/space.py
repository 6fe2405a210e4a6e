"""The coordinates in which a fit searches: a step of 0.1 changes any parameter by about 10%."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..formulation.program import Floats, Mask

# A range from zero has no logarithm. Below this share of the model's value, steps are even.
_OFFSET = 0.3


@dataclass(frozen=True, eq=False)
class Space:
    """The parameters of a fit with their ranges, in the user's terms.

    Attributes
    ----------
    own : ndarray
        What the given model has: 1 for a factor.
    unit : ndarray
        For a time, the length of one unit of its coordinate; 0 for a factor.
    """

    names: list[str]
    lowest: Floats
    highest: Floats
    own: Floats
    unit: Floats

    @property
    def low(self) -> Floats:
        """The lower end of each coordinate."""
        return self.point(self.lowest)

    @property
    def high(self) -> Floats:
        """The upper end of each coordinate."""
        return self.point(self.highest)

    @property
    def is_time(self) -> Mask:
        """Which parameters are times, not factors."""
        return self.unit > 0

    def point(self, values: Floats) -> Floats:
        """Return the coordinates of values, after moving them into their ranges."""
        values, times = np.clip(values, self.lowest, self.highest), self.is_time
        point = np.log(np.where(times, 1.0, values + self._offset))
        point[times] = values[times] / self.unit[times]
        return point

    def values(self, point: Floats) -> Floats:
        """Return the values at a point. The ends of the ranges come back exactly."""
        times, values = self.is_time, point * self.unit
        values[~times] = (np.exp(point * ~times) - self._offset)[~times]
        values = np.clip(values, self.lowest, self.highest)
        values = np.where(point <= self.low, self.lowest, values)
        return np.where(point >= self.high, self.highest, values)

    def moved(self, point: Floats, index: int, to: float) -> Floats:
        """Return a point with one coordinate changed, as far as its range allows."""
        moved = point.copy()
        moved[index] = np.clip(to, self.low[index], self.high[index])
        return moved

    @property
    def _offset(self) -> Floats:
        return np.where(self.lowest > 0, 0.0, _OFFSET * np.minimum(self.highest, 1.0))
