"""Balanced growth: resource balance analysis."""

from __future__ import annotations

from types import ModuleType

import pandas as pd

from .. import _checks
from ..formulation.network import freeze
from ..model import DefbaModel
from ..solution import BalancedGrowth
from ..solvers.base import Deadline
from ..solvers.verified import interface_named
from .planning.balance import balanced_state
from .planning.growth import default_biomass


def rba(
    model: DefbaModel,
    *,
    biomass: float | None = None,
    solver: str | ModuleType | None = None,
    quick: bool = False,
    time_limit: float | None = None,
) -> BalancedGrowth:
    """Find the fastest growth at a constant composition, in the model's starting medium.

    Only externals that the medium holds or that flow in can be taken up, on balance. Switches
    follow that medium, and the amounts and fluxes of the growth itself.

    Parameters
    ----------
    model : DefbaModel
        The model.
    biomass : float, optional
        The mass that amounts and fluxes refer to. By default the model's initial biomass,
        or 1 if it has none.
    solver : str, optional
        An optlang interface such as "glpk" or "hybrid"; by default the model's.
    quick : bool
        Changes nothing: balanced growth is quick already, and stays exact. It is accepted so
        that one set of options serves every method.
    time_limit : float, optional
        Seconds.

    Returns
    -------
    BalancedGrowth
        Its growth rate is 0 if the cell can persist but not grow.

    Raises
    ------
    InfeasibleError
        If no composition can grow or even persist.
    UnboundedError
        If nothing limits growth.
    """
    network = freeze(model)
    mass = default_biomass(network) if biomass is None else _checks.positive(biomass, "biomass")
    interface = interface_named(solver or model.problem)
    growth = balanced_state(network, mass, interface, Deadline(time_limit))
    labels, inside = network.labels, ~network.is_external
    species = pd.Index(labels.states, name="species")[inside]
    fluxes = pd.Series(growth.fluxes, pd.Index(labels.reactions, name="reaction"), name="flux")
    origins = pd.Index(labels.origins, name="reaction")
    shares = network.weight * growth.amounts / mass
    sensitivity = pd.Series(growth.kcat_sensitivity, fluxes.index, name="kcat_sensitivity")
    return BalancedGrowth(
        growth_rate=growth.rate,
        biomass=mass,
        amounts=pd.Series(growth.amounts[inside], species, name="amount"),
        mass_fractions=pd.Series(shares[inside], species, name="mass_fraction"),
        fluxes=fluxes,
        original_fluxes=fluxes.groupby(origins, sort=False).sum(),
        kcat_sensitivity=sensitivity[network.enzyme >= 0],
        residual=growth.residual,
        units=labels.units,
    )
