"""How far a run lies from what was measured."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..formulation.program import Floats
from ..solution import Solution
from .course import Course
from .measurements import Measurements, checked_measurements, concentration_unit


def predicted(solution: Solution, measurements: Measurements) -> Floats:
    """Return the run's value for each row of the measurements' table; NaN outside the run.

    At the very time of a bolus, sample or shift it is the value after it.
    """
    course = Course(solution)
    table = checked_measurements(measurements, solution.units).table
    for variable in measurements.variables:
        if variable != "biomass" and variable not in solution.amounts:
            why = "is unlimited in" if variable in solution.exchange else "is not in"
            raise InputError(
                f"{variable} was measured, but {why} the model of this run. Read the measurements "
                "with that model, and leave it out with columns=."
            )
    return course.concentrations(table["variable"].tolist(), table["time"].to_numpy(float))


def compare(solution: Solution, measurements: Measurements) -> pd.DataFrame:
    """Tabulate how far a run lies from the measurements, for each variable.

    Between grid points the biomass grows exponentially, and the medium follows it. A value at
    the very time of a bolus, sample or shift counts as measured after it.

    Parameters
    ----------
    solution : Solution
        The run.
    measurements : Measurements
        From ``read_measurements``. Values outside the run are left out, with a warning.

    Returns
    -------
    pandas.DataFrame
        By ``variable``: the number of ``points`` in the run and of those ``outside`` it; the
        ``rmse``; the ``range`` from the least to the largest of those points; ``relative_rmse``,
        the one over the other; the ``bias``, which is the mean of run minus measurement; the
        ``max_error``; ``rmse_in_sd``, with each error divided by its standard deviation where
        one is known; and the ``unit``, the model's mass/L or amount/L.
    """
    table = error_table(solution, measurements)
    if outside := table["outside"].sum():
        times = solution.amounts.index
        _checks.warn(
            f"{outside} of {len(measurements.table)} measured values lie outside the run, which "
            f"goes from {times[0]:g} to {times[-1]:g}, and are not compared."
        )
    return table


def error_table(solution: Solution, measurements: Measurements) -> pd.DataFrame:
    """Return the table of ``compare``, with no warning."""
    values = predicted(solution, measurements)
    table, rows = measurements.table.assign(error=values - measurements.table["value"]), {}
    for variable, every in table.groupby("variable", sort=False):
        inside = every.dropna(subset="error")
        errors, spread = inside["error"], inside["value"].max() - inside["value"].min()
        rows[variable] = {
            "points": len(inside),
            "outside": len(every) - len(inside),
            "rmse": _rms(errors),
            "range": spread,
            "relative_rmse": _rms(errors) / spread if spread > 0 else np.nan,
            "bias": errors.mean(),
            "max_error": errors.abs().max(),
            "rmse_in_sd": _rms(errors / inside["sd"].where(inside["sd"] > 0)),
            "unit": concentration_unit(solution.units, str(variable)),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variable")


def _rms(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))
