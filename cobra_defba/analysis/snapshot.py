"""The fluxes at one time, in the forms that COBRApy and Escher take."""

from __future__ import annotations

import math

import cobra
import pandas as pd

from ..errors import InputError
from ..solution import Solution
from ..solution.solution import is_quick
from .reading import step_at, step_means


def fluxes_at(
    solution: Solution, time: float, *, per_biomass: bool = False, original_ids: bool = True
) -> cobra.Solution:
    """Return the fluxes of the step that holds a time, as a COBRApy solution.

    Parameters
    ----------
    solution : Solution
        A time course.
    time : float
        In the model's time unit. A grid point means the step that starts there, and the end
        time the last step.
    per_biomass : bool
        Divide by the step's mean biomass, which gives FBA's units, such as mmol/(g h).
        Otherwise fluxes are amount/time for the whole culture.
    original_ids : bool
        Sum isozyme copies under their id in the source model.

    Returns
    -------
    cobra.Solution
        Its ``objective_value`` is the specific growth rate in the step, 1/time, and its
        ``shadow_prices`` are those of the externals and macromolecules. Reduced costs are NaN.
        Its ``status`` is "optimal", or "feasible" for a quick run, one with saturating uptake
        or an unfinished deFBA.
    """
    step = step_at(solution, time)
    fluxes = solution.fluxes.iloc[step]
    if original_ids:
        fluxes = fluxes.groupby(solution.reactions["origin"], sort=False).sum()
    if per_biomass:
        biomass = step_means(solution, solution.biomass.to_numpy())[step]
        if biomass <= 0:
            raise InputError(f"There is no biomass at time {time:g} to divide the fluxes by.")
        fluxes = fluxes / biomass
    fluxes = fluxes.rename("fluxes").rename_axis(None)
    # Each step that a receding run kept is an optimum, even if a later one failed.
    steps_are = math.isfinite(solution.gap) and not is_quick(solution)
    proven = solution.status == "optimal" or (solution.method != "defba" and steps_are)
    return cobra.Solution(
        objective_value=float(solution.growth_rate.iloc[step]),
        status="optimal" if proven else "feasible",
        fluxes=fluxes,
        reduced_costs=pd.Series(float("nan"), fluxes.index, name="reduced_costs"),
        shadow_prices=solution.shadow_prices.iloc[step].rename("shadow_prices").rename_axis(None),
    )


def escher_data(solution: Solution, time: float, *, per_biomass: bool = False) -> dict[str, float]:
    """Return the fluxes at a time as reaction data for an Escher map.

    Parameters
    ----------
    solution : Solution
        A time course.
    time, per_biomass
        As for ``fluxes_at``.

    Returns
    -------
    dict
        Flux by the reaction's id in the source model. Pass it as ``reaction_data``, or write
        it with ``json.dump`` and load the file into a map.
    """
    fluxes = fluxes_at(solution, time, per_biomass=per_biomass).fluxes
    return {str(reaction): float(flux) for reaction, flux in fluxes.items()}
