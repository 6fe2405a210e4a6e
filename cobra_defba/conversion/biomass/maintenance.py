"""Maintenance, and the endogenous respiration that pays for it in starvation."""

from __future__ import annotations

import math

from ... import _checks
from ...model import External
from ..settings import STARVATION_DECAY, Settings
from ..source.compounds import hydrolysis_in
from ..source.draft import Draft, Step, Stoichiometry, combined
from .translation import Translation

SUBSYSTEM = "Endogenous respiration"


def find_maintenance(draft: Draft) -> list[Step]:
    """Return the reactions that are forced to run and do nothing but hydrolyse ATP."""
    found = []
    for step in draft.steps.values():
        way = (step.limits[0] > 0) - (step.limits[1] < 0)
        if not way:
            continue
        running = combined((way, draft.compounds(step)))
        amount, hydrolysis = hydrolysis_in(running, draft.species)
        if amount and running.keys() == hydrolysis.keys():
            found.append(step)
            step.needs_enzyme = False
            if way < 0:
                step.reverse()
                draft.remarks.append(f"{step.id} is turned round, to run forward as maintenance.")
    if not found:
        draft.remarks.append("No maintenance: ATP hydrolysis has no lower bound in the source.")
    return found


def set_maintenance(draft: Draft, steps: list[Step]) -> None:
    """Turn their lower bounds into maintenance, and warn of other forced fluxes."""
    for step in steps:
        low, high = step.limits
        step.traits["maintenance"] = low
        # Some models pin the flux. A pin would only stand in the way of raising the maintenance.
        step.limits = (0.0, math.inf if high == low else high)
    forced = [s.id for s in draft.steps.values() if s.limits[0] > 0 or s.limits[1] < 0]
    if forced:
        draft.warn(
            f"The bounds of {_checks.listing(forced)} force a flux per gram of biomass, so a run "
            "may become infeasible when the food is gone. Let them include 0 to avoid that."
        )


def add_respiration(
    draft: Draft,
    maintenance: list[Step],
    hydrolyses: list[Stoichiometry],
    translation: Translation,
    settings: Settings,
) -> tuple[str | None, float]:
    """Let a starving cell burn biomass; return that reaction (flux in g/h) and its ATP a gram.

    Any part may be burnt, so the quotas can be kept whatever degrades. A model with no
    maintenance needs the reaction for that alone.
    """
    if settings.endogenous_yield == 0:
        return None, 0.0
    carbon = draft.add_species("respired_carbon", "Carbon of respired biomass", External)
    carbon.formula = "C"
    carbon.compartment = next(
        s.compartment for s in draft.species.values() if isinstance(s, External)
    )
    scrap = draft.add_species("biomass_to_respire", "Biomass to respire, in grams").id
    for part in translation.parts:
        species = part.species
        draft.add_step(
            f"respire_{species.id}",
            {species.id: -1.0, scrap: species.weight, carbon.id: part.carbon},
            name=f"Breakdown of {species.name}",
            subsystem=SUBSYSTEM,
        )
    rates = [step.traits["maintenance"] for step in maintenance]
    rate = settings.starvation_decay or STARVATION_DECAY
    atp_yield = (settings.endogenous_yield or sum(rates) / rate) if rates else 0.0
    paid = zip(rates, hydrolyses, strict=True)
    burning = combined((1, {scrap: -1.0}), *((-atp_yield * m / sum(rates), h) for m, h in paid))
    step = draft.add_step(
        "endogenous_respiration",
        burning,
        name=SUBSYSTEM,
        subsystem=SUBSYSTEM,
        traits={"is_respiration": True},
    )
    return step.id, float(atp_yield)
