"""Estimates the error due to the step size, by Richardson extrapolation."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..formulation import events
from ..formulation.environment import Environment
from ..formulation.network import freeze
from ..formulation.objectives import Product
from ..methods.by_name import RUNS
from ..model import DefbaModel
from ..solution import Solution
from ..solution.solution import CYCLIC, FINISHED
from .reading import grid_of

_ORDERS = {"euler": 1, "midpoint": 2, "damped": 2, "radau2": 3, "radau3": 5}
_FACTORS = {"half": 0.5, "double": 2.0}


def step_error(
    model: DefbaModel,
    solution: Solution,
    *,
    compare: str = "half",
    time_limit: float | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Estimate how far a solution is from that of an infinitely short step.

    The run is repeated at another step. If the error is proportional to step^order, the
    difference between the two runs gives it. This is an estimate, not a bound. The second run has
    the same ``quick`` and ``gap``, so an error under ``solution.gap`` may not be the step's.

    Parameters
    ----------
    model : DefbaModel
        The model, as it was when the solution was made.
    solution : Solution
        A finished run. Constraints that were added to ``Problem.lp`` are not repeated.
    compare : {"half", "double"}
        The other step. Doubling is quicker and less accurate.
    time_limit : float, optional
        Seconds.
    progress : bool
        Show progress on a terminal or in a notebook.

    Returns
    -------
    pandas.DataFrame
        Rows "objective", "final biomass" and "worst biomass", the last at the shared grid point
        with the largest relative error. Columns ``time``, ``value``, ``other`` (the second run),
        ``extrapolated``, ``error`` (value minus extrapolated) and ``relative_error``.
    """
    grid, factor = grid_of(solution), _FACTORS[_checks.choice(compare, _FACTORS, "compare")]
    options = _options(solution) | _other_grid(solution.settings, factor)
    _check_pair(model, solution, options["events"])
    other = RUNS[solution.method](model, **options, time_limit=time_limit, progress=progress)
    order = _ORDERS[solution.settings["scheme"]]
    if factor > 1:
        # A switch between grid points costs the high orders their advantage. Assuming them here
        # would divide the difference by up to 31, where halving never makes it smaller.
        order = min(order, 2)

    other_grid = grid_of(other)
    nearest = np.searchsorted(other_grid, grid - 1e-9 * grid[-1]).clip(max=len(other_grid) - 1)
    shared = np.abs(other_grid[nearest] - grid) <= 1e-9 * grid[-1]
    own, others = solution.biomass.to_numpy()[shared], other.biomass.to_numpy()[nearest[shared]]
    worst = int(np.argmax(np.abs(own - others) / np.maximum(own, 1e-300)))
    rows = {
        "objective": (grid[-1], solution.objective_value, other.objective_value),
        "final biomass": (grid[-1], own[-1], others[-1]),
        "worst biomass": (grid[shared][worst], own[worst], others[worst]),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["time", "value", "other"])
    error = (table["value"] - table["other"]) / (1 - factor**order)
    table["extrapolated"], table["error"] = table["value"] - error, error
    table["relative_error"] = (error / table["extrapolated"].abs()).where(error != 0, 0.0)
    return table.rename_axis("quantity")


def _check_pair(model: DefbaModel, solution: Solution, changes: list[events.Event]) -> None:
    if solution.status not in FINISHED:
        raise InputError(f"The run ended early ({solution.status}), so it cannot be repeated.")
    network, labels = freeze(model), solution.reactions
    same = network.labels.reactions == tuple(labels.index)
    same = same and network.labels.states == tuple(solution.species.index)
    switches = network.regulation.names if network.regulation else ()
    if same := same and switches == tuple(solution.switches):
        kcats = labels[["kcat_forward", "kcat_backward"]].to_numpy().T
        environment = Environment(network, changes, 0.0)
        start = np.append(environment.after_jump(network.initial, 0.0), environment.volume(0.0))
        first = np.append(solution.amounts.iloc[0], solution.volume.iloc[0])
        is_free = np.append(~network.is_external, False) & (solution.method == CYCLIC)
        given = ~np.isnan(start) & ~is_free
        same = np.allclose(network.kcat, np.nan_to_num(kcats), rtol=1e-9, atol=0) and np.allclose(
            start[given], first[given], rtol=1e-9, atol=0
        )
    if not same:
        raise InputError(
            f"The solution was not made from {model.id!r} as it is now: reactions, kcats, "
            "switches, volume or initial amounts differ. Pass the model with the edits that the "
            "run had."
        )


def _options(solution: Solution) -> dict[str, Any]:
    """Turn the settings of a solution back into the options of its method."""

    def fields(data: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in data.items() if name != "type"}

    options = dict(solution.settings)
    options["events"] = [getattr(events, e["type"])(**fields(e)) for e in options["events"]]
    if isinstance(options.get("objective"), dict):
        options["objective"] = Product(**fields(options["objective"]))
    return options


def _other_grid(settings: dict[str, Any], factor: float) -> dict[str, Any]:
    if "times" in settings:
        times = np.array(settings["times"])
        if factor < 1:
            return {"times": np.union1d(times, (times[:-1] + times[1:]) / 2)}
        if len(times) < 3:
            raise InputError("A single step cannot be doubled. Use compare='half'.")
        return {"times": np.union1d(times[::2], times[-1:])}
    step = settings["step"] * factor
    for name in ("end_time", "period", "horizon"):
        count = settings.get(name, step) / step
        if abs(count - round(count)) > 0.25:
            raise InputError(
                f"Twice the step, {step:g}, does not divide the {name} {settings[name]:g}. "
                "Use compare='half'."
            )
    return {"step": step}
