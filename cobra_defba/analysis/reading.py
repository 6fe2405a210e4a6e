"""Small steps that the tables made from a solution have in common."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..formulation.grid import TIME_TOLERANCE
from ..formulation.program import Floats
from ..solution import Solution


def grid_of(solution: Any) -> Floats:
    """Return the times of a solution, having checked that it is one."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"Expected the Solution of defba, sdefba or rdefba, not {type(solution).__name__}."
        )
    return solution.amounts.index.to_numpy(dtype=float)


def time_in_run(solution: Solution, time: float, what: str = "time") -> float:
    """Return a time within the run; one that misses a grid point by rounding becomes that."""
    grid, time = grid_of(solution), _checks.finite(time, what)
    nearest = grid[np.abs(grid - time).argmin()]
    if abs(nearest - time) <= TIME_TOLERANCE * np.diff(grid).min():
        return float(nearest)
    if not grid[0] < time < grid[-1]:
        raise InputError(f"{what} is {time:g}, but the run goes from {grid[0]:g} to {grid[-1]:g}.")
    return time


def step_at(solution: Solution, time: float) -> int:
    """Return the position of the step that holds a time. The end belongs to the last step."""
    grid = grid_of(solution)
    return min(int(np.searchsorted(grid, time_in_run(solution, time), "right")), len(grid) - 1) - 1


def steps_at(grid: Floats, times: list[float]) -> list[int]:
    """Return the positions of the grid points that are nearest to some times, in order."""
    return sorted({int(np.abs(grid - time).argmin()) for time in times})


def event_steps(solution: Solution, *, samples: bool = True) -> list[int]:
    """Return the positions of the grid points at which an event starts or ends."""
    events = [e for e in solution.settings.get("events", []) if samples or e["type"] != "Sample"]
    times = [event[key] for event in events for key in ("time", "start", "end") if key in event]
    return steps_at(grid_of(solution), times)


def time_within(solution: Solution, start: float | None, end: float | None) -> Floats:
    """Return how much of each step lies in a period, which is by default the whole run."""
    grid = grid_of(solution)
    start = grid[0] if start is None else time_in_run(solution, start, "start")
    end = grid[-1] if end is None else time_in_run(solution, end, "end")
    if end <= start:
        raise InputError(f"end, {end:g}, is not after start, {start:g}.")
    return np.diff(grid.clip(start, end))


def step_ends(solution: Solution, amounts: Floats) -> Floats:
    """Return the amounts of the cells' parts at the end of each step, before any sample there."""
    return (amounts[1:].T / (1 - solution.sampled.to_numpy()[1:])).T


def step_means(solution: Solution, values: Floats, *, shares: bool = False) -> Floats:
    """Return for each step the mean of values at grid points, as the scheme's rows take it.

    They are amounts of the cells' parts, or else ``shares``, which a sample leaves alone.
    """
    if solution.settings.get("scheme") == "euler":
        return values[:-1]
    return (values[:-1] + (values[1:] if shares else step_ends(solution, values))) / 2


def biomass_production(solution: Solution) -> Floats:
    """Return the net mass made per time in each step, counting what dilution and samples take."""
    biomass = solution.biomass.to_numpy()
    washed_out = solution.dilution.to_numpy() * step_means(solution, biomass)
    return (step_ends(solution, biomass) - biomass[:-1]) / np.diff(grid_of(solution)) + washed_out


def enzyme_loads(solution: Solution) -> pd.DataFrame:
    """Return the amount of its enzyme that each catalysed reaction occupies, by step."""
    catalysed = solution.reactions[solution.reactions["enzyme"] != ""]
    fluxes = solution.fluxes[catalysed.index]
    kcat = np.where(fluxes >= 0, catalysed["kcat_forward"], catalysed["kcat_backward"])
    return fluxes.abs() / np.where(kcat > 0, kcat, np.inf)
