"""A run between its grid points."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.reading import grid_of
from ..formulation.grid import TIME_TOLERANCE
from ..formulation.program import Floats
from ..solution import Solution


class Course:
    """The state of a run on both sides of each jump, and so at any time.

    A solution holds only the state after a bolus, sample or shift. Drawing a line to that would
    spread the jump over the step before.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution, self._grid = solution, grid_of(solution)
        self._tolerance = TIME_TOLERANCE * np.diff(self._grid).min()
        self._species, self._weights = (
            solution.amounts.columns,
            solution.species["weight"].to_numpy(),
        )
        self._after, self._volume_after = solution.amounts.to_numpy(), solution.volume.to_numpy()
        self._before, self._volume_before = self._after.copy(), self._volume_after.copy()
        self._jumps: dict[int, list[dict[str, Any]]] = defaultdict(list)
        for event in solution.settings.get("events", []):
            distances = np.abs(self._grid - event.get("time", np.inf))
            if distances.min() <= self._tolerance and (point := int(distances.argmin())):
                self._jumps[point].append(event)
        for point in sorted(self._jumps):
            self._undo(point)

    def amounts(self) -> pd.DataFrame:
        """Return the amounts by time, with one more row just before each jump."""
        return pd.DataFrame(*self._both_sides(self._before, self._after), self._species)

    def biomass(self) -> pd.Series:
        """Return the biomass, at the times of ``amounts``."""
        return self.amounts() @ self._solution.species["weight"]

    def mean_biomass(self) -> Floats:
        """Return the mean of the biomass at the two ends of each step."""
        return (self._after[:-1] + self._before[1:]) @ self._weights / 2

    def thinning(self, times: Floats) -> Floats:
        """Return the logarithm of the factor by which flows have thinned the cells since time 0."""
        fed = np.log(self._volume_before[1:] / self._volume_after[:-1])
        steps = fed + self._solution.dilution.to_numpy() * np.diff(self._grid)
        return np.interp(times, self._grid, np.append(0.0, steps.cumsum()))

    def volume(self) -> pd.Series:
        """Return the litres of culture, at the times of ``amounts``."""
        return pd.Series(*self._both_sides(self._volume_before, self._volume_after))

    def concentrations(self, variables: Sequence[str], times: Floats) -> Floats:
        """Return each variable, "biomass" or a species, per litre at its time; NaN outside."""
        grid = self._grid
        inside = (times >= grid[0] - self._tolerance) & (times <= grid[-1] + self._tolerance)
        start = (np.searchsorted(grid, times + self._tolerance, "right") - 1).clip(0)
        end = (start + 1).clip(max=len(grid) - 1)
        length = grid[end] - grid[start]
        elapsed = _ratio(times - grid[start], length, 0.0).clip(0, 1)

        first, last = (self._after @ self._weights)[start], (self._before @ self._weights)[end]
        growth = np.log(_ratio(last, first * (last > 0), 1.0))
        grown = _ratio(np.expm1(growth * elapsed), np.expm1(growth), elapsed)
        biomass = first + grown * (last - first)

        is_biomass = np.asarray(variables) == "biomass"
        column = self._species.get_indexer(pd.Index(variables))
        change = self._before[end, column] - self._after[start, column]
        # What the cells do keeps pace with their growth, while feeds and flows are steady.
        rates = self._solution.exchange.reindex(columns=self._species).to_numpy()
        by_cells = rates[start.clip(max=len(rates) - 1), column] * length
        share = np.nan_to_num(_ratio(by_cells, change, 0.0), nan=1.0).clip(0, 1)
        amount = self._after[start, column] + change * (elapsed + share * (grown - elapsed))

        volume = self._volume_after[start] * (1 - elapsed) + self._volume_before[end] * elapsed
        return np.where(inside, np.where(is_biomass, biomass, amount) / volume, np.nan)

    def _undo(self, point: int) -> None:
        """Work out the state before the events at a grid point."""
        state, volumes = self._before[point], self._volume_before
        for event in reversed(self._jumps[point]):
            if event["type"] == "Sample":
                state *= 1 + event["volume"] / volumes[point]
                volumes[point] += event["volume"]
            elif event["type"] == "Bolus":
                state[self._species.get_loc(event["species"])] -= event["amount"]
            else:
                washed = (self._solution.species["kind"] == "external") & event["wash"]
                state[washed.to_numpy() | self._species.isin(list(event["amounts"]))] = np.nan
        if (lost := np.isnan(state)).any():
            state[lost] = self._carried_on(point)[lost]
        state.clip(0, out=state)

    def _carried_on(self, point: int) -> Floats:
        """Estimate the medium that a shift replaced.

        The cells' exchange is known. Feeds and flows are taken to go on as in the step before.
        """
        rates = self._solution.exchange.reindex(columns=self._species).to_numpy()
        step, lengths = point - 1, np.diff(self._grid)
        others = 0.0
        if step:
            others = (self._before[step] - self._after[step - 1]) / lengths[step - 1] - rates[
                step - 1
            ]
        return self._after[step] + lengths[step] * (rates[step] + others)

    def _both_sides(self, before: Floats, after: Floats) -> tuple[Floats, pd.Index]:
        points = np.array(sorted(self._jumps), dtype=int)
        times = np.insert(self._grid, points, self._grid[points])
        return np.insert(after, points, before[points], axis=0), pd.Index(times, name="time")


def _ratio(above: Floats, below: Floats, otherwise: Floats | float) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)) + otherwise, where=below != 0)
