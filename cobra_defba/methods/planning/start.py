"""The amounts that a run starts from."""

from __future__ import annotations

from dataclasses import replace
from types import ModuleType

import numpy as np

from ... import _checks
from ...errors import InputError
from ...formulation.network import Network
from ...formulation.program import Floats
from ...solvers.base import Deadline
from .balance import balanced_state
from .growth import default_biomass


def starting_amounts(
    network: Network,
    given: Floats,
    interface: ModuleType | None = None,
    deadline: Deadline | None = None,
) -> tuple[Floats, list[str]]:
    """Fill in the missing amounts from balanced growth, and return notes that say so."""
    missing = np.isnan(given)
    known = np.where(missing, 0.0, given)
    if not missing.any():
        if network.weight @ known <= 0:
            raise InputError(
                "The initial biomass is zero, so there is no cell to grow. Give macromolecules "
                "initial amounts, or set them to None to start from balanced growth."
            )
        return known, []
    biomass = default_biomass(network)
    balanced = balanced_state(replace(network, initial=given), biomass, interface, deadline).amounts
    # Amounts that are given fix the size of the culture, unless the model states it.
    given_mass, their_share = network.weight @ known, network.weight @ (balanced * ~missing)
    sized_by_given = network.initial_biomass is None and given_mass > 0 and their_share > 0
    amounts = np.where(
        missing, balanced * (given_mass / their_share if sized_by_given else 1), known
    )
    names = [network.labels.states[index] for index in np.flatnonzero(missing)]
    who = "The macromolecules" if missing[~network.is_external].all() else _checks.listing(names)
    verb = "starts" if who in names else "start"
    note = f"{who} {verb} from balanced growth, at a biomass of {network.weight @ amounts:.6g}."
    if network.initial_biomass is None:
        _checks.warn(f"{note} Set model.initial_amounts or model.initial_biomass to choose.")
    return amounts, [note]
