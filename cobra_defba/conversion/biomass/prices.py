"""What each metabolite costs in growth, at the start and as the medium runs out."""

from __future__ import annotations

import math

from ...model import External
from ..source.draft import Draft
from ..source.fba import Fba, Optimum, supply_of


def scarcity_prices(draft: Draft, fba: Fba, growth: str, start: Optimum) -> list[Optimum]:
    """Return FBA at time 0, and with each species that will run out in short supply."""
    optima, steps_of = [start], draft.steps_by_species()
    for key, species in draft.species.items():
        if not isinstance(species, External) or species.unlimited:
            continue
        use = start.fluxes.get(supply_of(key), 0.0)
        # One that limits growth from the start has its price already.
        if use > 0 and not any(start.pressures[s.id] > 1e-9 for s in steps_of[key]):
            optima.append(fba.maximise(growth, {supply_of(key): (-math.inf, use / 2)}))
    return optima
