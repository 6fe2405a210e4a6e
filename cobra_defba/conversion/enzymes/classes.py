"""Sorting reactions by what they do for a cell on glucose, which says much about their kcats.

Enzymes that carry much flux are fast. FBA finds them in any model, with no need of annotations.
"""

from __future__ import annotations

from collections.abc import Mapping

from ...errors import InputError
from ..source.compounds import METABOLITES, MINERALS, hydrolysis_in, identify, is_food
from ..source.draft import CLOSED, FORWARD, Draft, Step, directions_of
from ..source.exchanges import Exchange
from ..source.fba import Fba, Limits, supply_of, without_uptake
from .gene_rules import Complex

# Tables measure growth with oxygen, so they can only guess at the enzymes of these classes.
UNMEASURED = ("fermentation", "other")
_ATP = "ATP probe"
# On a mmol of glucose, against 1 for a unit of flux through one chain. Yield comes first.
_PRICE_OF_FOOD = 1e5
_NOISE = 1e-9


def reaction_classes(
    draft: Draft, exchanges: list[Exchange], growth: Step, enzymes: Mapping[str, list[Complex]]
) -> dict[str, str]:
    """Return the class of each reaction that has one other than "other".

    This comes before the options change the medium, so that all media have the same classes.
    """
    outside = [draft.species[exchange.species] for exchange in exchanges]
    found = identify(outside, {"glucose": METABOLITES["glucose"], "oxygen": MINERALS["oxygen"]})
    hydrolysis = hydrolysis_in(growth.stoichiometry, draft.species)[1]
    if "glucose" not in found or not hydrolysis:
        lack = "no exchange of glucose" if hydrolysis else f"no ATP in {growth.id!r}"
        raise InputError(
            f"Kcats by class need to know how {draft.source.id!r} makes ATP of glucose, and it "
            f"has {lack}. Give one number as default_kcat."
        )
    columns = {
        key: (step.stoichiometry, directions_of(step.limits)) for key, step in draft.steps.items()
    }
    chains = {key: min(map(len, enzymes.get(key, ())), default=0.01) for key in columns}
    costs: dict[str, Limits] = {key: (count, count) for key, count in chains.items()}
    for exchange in exchanges:
        key = exchange.species
        is_supplied = exchange.uptake > 0 or key in found.values()
        columns[supply_of(key)] = ({key: 1.0}, FORWARD if is_supplied else CLOSED)
        for step in exchange.steps:
            terms, limits = columns[step.id]
            columns[step.id] = (terms, without_uptake(limits, terms[key]))
        if is_food(draft.species[key]) is not False:
            # Other food of the source is dear, so it serves only where the cell needs it.
            costs[supply_of(key)] = (0.0, _PRICE_OF_FOOD * (1 if key == found["glucose"] else 100))
    fba = Fba(columns | {_ATP: (hydrolysis, CLOSED)})

    def used(limits: Mapping[str, Limits]) -> list[str]:
        fluxes = fba.cheapest(costs, limits) or {}
        return [key for key in enzymes if abs(fluxes.get(key, 0.0)) > _NOISE]

    atp: dict[str, Limits] = {_ATP: (1.0, 1.0), growth.id: CLOSED}
    no_air = {supply_of(found["oxygen"]): CLOSED} if "oxygen" in found else {}
    classes = dict.fromkeys(used({growth.id: (1.0, 1.0)}), "biosynthesis")
    for key in used(atp):
        places = {draft.species[s].compartment for s in draft.compounds(draft.steps[key])}
        classes[key] = "membrane" if len(places) > 1 else "respiration"
    return classes | dict.fromkeys(used(atp | no_air), "fermentation")
