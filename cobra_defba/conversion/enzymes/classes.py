"""Sorting reactions by what they do for a cell on glucose, which says much about their kcats.

Enzymes that carry much flux are fast. FBA finds them in any model, with no need of annotations.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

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
# mmol for a gram of cells. Biosynthesis may give off this much of a product.
_TRACE = 0.5
# A pathway that must not pay is made dearer than the cell's other way, by this share of its cost.
_MARGIN = 0.1
_MOST_ROUNDS = 10


class GlucoseCell:
    """FBA of the source on glucose and oxygen.

    Make it before the options change the medium, so that all media have the same classes.

    Attributes
    ----------
    classes : dict
        The class of each reaction that has one other than "other".
    """

    def __init__(
        self,
        draft: Draft,
        exchanges: list[Exchange],
        growth: Step,
        enzymes: Mapping[str, list[Complex]],
    ) -> None:
        self._outside = [draft.species[exchange.species] for exchange in exchanges]
        wanted = {"glucose": METABOLITES["glucose"], "oxygen": MINERALS["oxygen"]}
        found = identify(self._outside, wanted)
        hydrolysis = hydrolysis_in(growth.stoichiometry, draft.species)[1]
        if "glucose" not in found or not hydrolysis:
            lack = "no exchange of glucose" if hydrolysis else f"no ATP in {growth.id!r}"
            raise InputError(
                f"Kcats by class need to know how {draft.source.id!r} makes ATP of glucose, and it "
                f"has {lack}. Give one number as default_kcat."
            )
        columns = {s.id: (s.stoichiometry, directions_of(s.limits)) for s in draft.steps.values()}
        chains = {key: min(map(len, enzymes.get(key, ())), default=0.01) for key in columns}
        # Other food of the source is dear, so it serves only where the cell needs it.
        self._supplements: dict[str, Limits] = {}
        self._outlets = {e.species: [step.id for step in e.steps] for e in exchanges}
        for exchange in exchanges:
            key = exchange.species
            is_supplied = exchange.uptake > 0 or key in found.values()
            columns[supply_of(key)] = ({key: 1.0}, FORWARD if is_supplied else CLOSED)
            for step in exchange.steps:
                terms, limits = columns[step.id]
                columns[step.id] = (terms, without_uptake(limits, terms[key]))
            if key != found["glucose"] and is_food(draft.species[key]) is not False:
                self._supplements[supply_of(key)] = (0.0, 100 * _PRICE_OF_FOOD)
        self._fba = Fba(columns | {_ATP: (hydrolysis, CLOSED)})
        self._growing: dict[str, Limits] = {growth.id: (1.0, 1.0)}
        costs = {key: (count, count) for key, count in chains.items()} | self._supplements
        costs[supply_of(found["glucose"])] = (0.0, _PRICE_OF_FOOD)

        def used(limits: Mapping[str, Limits]) -> list[str]:
            fluxes = self._fba.cheapest(costs, limits) or {}
            return [key for key in enzymes if abs(fluxes.get(key, 0.0)) > _NOISE]

        atp: dict[str, Limits] = {_ATP: (1.0, 1.0), growth.id: CLOSED}
        no_air = {supply_of(found["oxygen"]): CLOSED} if "oxygen" in found else {}
        self.classes = dict.fromkeys(used(self._growing), "biosynthesis")
        for key in used(atp):
            places = {draft.species[s].compartment for s in draft.compounds(draft.steps[key])}
            self.classes[key] = "membrane" if len(places) > 1 else "respiration"
        self.classes |= dict.fromkeys(used(atp | no_air), "fermentation")

    def slowed_in_air(
        self, product: str, costs: Mapping[str, Limits], changeable: Collection[str]
    ) -> dict[str, float]:
        """Return the factors on some kcats under which a product does not pay with oxygen.

        ``costs`` is the protein that a unit of each flux takes, backward and forward. An LP cannot
        say that oxygen destroys an enzyme, and this stands in for that.
        """
        species = identify(self._outside, {product: METABOLITES[product]}).get(product)
        outlets = self._outlets[species] if species else []
        limits = {key: self._fba.limits[key] for key in outlets}
        shut = {key: (max(low, -_TRACE), min(high, _TRACE)) for key, (low, high) in limits.items()}
        costs, factors = {**costs, **self._supplements}, dict[str, float]()

        def spent(fluxes: Mapping[str, float], keys: Collection[str]) -> float:
            return sum(abs(fluxes[key]) * costs[key][fluxes[key] > 0] for key in keys)

        for _ in range(_MOST_ROUNDS if outlets else 0):
            # The fastest growth is that which takes the least protein.
            free = self._fba.cheapest(costs, self._growing)
            if free is None or sum(abs(free[key]) for key in outlets) <= _TRACE:
                break
            if (bound := self._fba.cheapest(costs, self._growing | shut)) is None:
                break
            pathway = [
                key
                for key in changeable
                if self.classes.get(key) == "fermentation"
                and abs(free[key]) > 2 * _TRACE > abs(bound[key])
            ]
            if not pathway:
                break
            gain = spent(bound, costs) - spent(free, costs)
            dearer = 1 + _MARGIN + gain / spent(free, pathway)
            costs |= {key: (dearer * costs[key][0], dearer * costs[key][1]) for key in pathway}
            factors |= {key: factors.get(key, 1.0) / dearer for key in pathway}
        return factors
