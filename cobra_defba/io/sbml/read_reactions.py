"""The file's reactions, with their bounds, kcats and degradation."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any
from urllib.parse import unquote

import cobra

from ... import _checks
from ...errors import InputError
from ...model import External, Macromolecule, update_traits
from .document import Extras
from .read_genes import GeneProducts
from .source import Source, by_sid, look_up, our_number
from .vocabulary import parse_flag

_WARNINGS = {
    "no enzyme": "These reactions have a kcat but no gene product, so no enzyme limits them",
    "one way": "These reversible reactions have no kcatBackward, so they only run forward",
    "irreversible": "These reactions have reversible=false, which overrides their negative bound",
    "steady": "These reactions degrade a species at steady state, with no amount, and are left out",
}


class ReactionReader:
    """Turns libsbml reactions into COBRApy ones, and degradation into rates on the species."""

    def __init__(
        self, source: Source, species: dict[str, cobra.Metabolite], products: GeneProducts
    ) -> None:
        self._source, self._species, self._products = source, species, products
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self._version_1_bounds: dict[str, list[Any]] = defaultdict(list)
        self._items = by_sid(source.model.getListOfReactions())
        for bound in source.fbc.getListOfFluxBounds() if source.fbc else ():
            look_up(self._items, bound.getReaction(), "reaction", "a flux bound")
            self._version_1_bounds[bound.getReaction()].append(bound)

    def read(self) -> dict[str, cobra.Reaction]:
        """Return the reactions by SBML id, without their metadata."""
        reactions = {sid: self._reaction(item) for sid, item in self._items.items()}
        for kind, ids in self._remarks.items():
            _checks.warn(f"{_WARNINGS[kind]}: {_checks.listing(ids)}.")
        return {sid: reaction for sid, reaction in reactions.items() if reaction is not None}

    def _reaction(self, item: Any) -> cobra.Reaction | None:
        id, extras = self._source.id_of(item, "R_"), self._source.extras(item)
        owner = f"reaction {id!r}"
        coefficients = self._coefficients(item, owner)
        gpr, enzyme = self._products.catalysis(item, owner)
        forward = self._source.ram_value(extras, "kcatForward", owner)
        backward = self._source.ram_value(extras, "kcatBackward", owner)
        if gpr is None and enzyme is None and forward is not None and math.isnan(forward):
            self._degrade(id, coefficients)
            return None
        reaction = cobra.Reaction(id)
        reaction.bounds = self._bounds(item, id)
        reaction.add_metabolites(coefficients)
        if gpr is not None:
            reaction._gpr = gpr  # The setter would make genes that the model then replaces.
        if enzyme is not None:
            self._catalyse(reaction, enzyme, forward, backward)
        elif (forward or backward) and gpr is not None:
            raise InputError(
                f"The {owner} has a kcat, but its gene product ({gpr}) names no species. "
                "Set the product's fbc:associatedSpecies to the enzyme."
            )
        elif forward or backward:
            self._remarks["no enzyme"].append(id)
        maintenance = self._source.ram_value(extras, "maintenanceScaling", owner) or 0.0
        what = f"The maintenanceScaling of {owner}"
        update_traits(
            reaction,
            maintenance=_checks.non_negative(maintenance, what),
            **_our_traits(extras, owner, enzyme is not None),
        )
        return reaction

    def _coefficients(self, item: Any, owner: str) -> dict[cobra.Metabolite, float]:
        coefficients: dict[cobra.Metabolite, float] = defaultdict(float)
        for sign, side in ((-1, item.getListOfReactants()), (1, item.getListOfProducts())):
            for position in range(side.size()):
                reference = side.get(position)
                # Some tools write an empty element for a side that has no more species.
                if not reference.isSetSpecies() and not reference.isSetStoichiometry():
                    continue
                species = look_up(self._species, reference.getSpecies(), "species", owner)
                value = reference.getStoichiometry()
                if not math.isfinite(value):
                    what = f"The stoichiometry of {species.id!r} in {owner}"
                    if not reference.isSetStoichiometry():
                        raise InputError(f"{what} is missing; SBML Level 3 has no default.")
                    _checks.finite(value, what)
                coefficients[species] += sign * value
        return coefficients

    def _bounds(self, item: Any, id: str) -> tuple[float, float]:
        """Return the bounds; a missing one means none."""
        lower, upper = -math.inf, math.inf
        if plugin := item.getPlugin("fbc"):
            lower = self._bound(plugin.getLowerFluxBound(), lower, f"The lower bound of {id!r}")
            upper = self._bound(plugin.getUpperFluxBound(), upper, f"The upper bound of {id!r}")
        for bound in self._version_1_bounds.get(item.getIdAttribute(), ()):
            what = f"A flux bound of {id!r}"
            value, operation = _checks.real(bound.getValue(), what), bound.getOperation()
            _checks.choice(operation, ("lessEqual", "greaterEqual", "equal"), f"{what}: operation")
            lower = lower if operation == "lessEqual" else max(lower, value)
            upper = upper if operation == "greaterEqual" else min(upper, value)
        if item.isSetReversible() and not item.getReversible() and lower < 0:
            if lower > -math.inf:
                self._remarks["irreversible"].append(id)
            lower = 0.0
        elif not item.isSetReversible() and item.getLevel() > 2 and lower == -math.inf:
            raise InputError(f"Reaction {id!r} does not say if it is reversible; set reversible.")
        return _checks.interval((lower, upper), f"The range of the flux bounds of {id!r}")

    def _bound(self, parameter: str, default: float, what: str) -> float:
        if not parameter or parameter in self._source.ruled:
            return default
        return _checks.real(self._source.value(parameter, what), f"{what} ({parameter})")

    def _catalyse(
        self,
        reaction: cobra.Reaction,
        enzyme: Macromolecule,
        forward: float | None,
        backward: float | None,
    ) -> None:
        id = reaction.id
        if forward is None and (backward is None or reaction.upper_bound > 0):
            raise InputError(
                f"Reaction {id!r} has an enzyme, {enzyme.id!r}, but no kcatForward. Give one, or "
                "remove the gene product association if the reaction needs no enzyme."
            )
        if backward is not None and math.isnan(backward) and reaction.lower_bound >= 0:
            backward = None
        if not backward and reaction.lower_bound < 0 and not self._source.is_ours:
            self._remarks["one way"].append(id)
        update_traits(
            reaction,
            enzyme=enzyme.id,
            kcat_forward=_checks.non_negative(forward or 0.0, f"The kcatForward of {id!r}"),
            kcat_backward=_checks.non_negative(backward or 0.0, f"The kcatBackward of {id!r}"),
        )

    def _degrade(self, id: str, coefficients: dict[cobra.Metabolite, float]) -> None:
        if len(coefficients) != 1 or max(coefficients.values()) > 0:
            raise InputError(
                f"Reaction {id!r} has kcatForward=NaN and no gene product, which marks first-order "
                "degradation: one reactant and no product. For a reaction that needs no enzyme, "
                "leave kcatForward empty."
            )
        ((species, coefficient),) = coefficients.items()
        if isinstance(species, Macromolecule):
            species.degradation -= coefficient
        elif isinstance(species, External):
            species.decay -= coefficient
        else:
            self._remarks["steady"].append(id)


def _our_traits(extras: Extras, owner: str, catalysed: bool) -> dict[str, Any]:
    bounds = (
        our_number(extras, "proportionalLower", -math.inf, owner),
        our_number(extras, "proportionalUpper", math.inf, owner),
    )
    traits: dict[str, Any] = {
        "proportional_bounds": _checks.interval(bounds, f"The proportional range of {owner}")
    }
    factors = [our_number(extras, key, None, owner) for key in ("kcatFactorLow", "kcatFactorHigh")]
    if factors != [None, None]:
        if not catalysed:
            raise InputError(f"The {owner} has a kcat range but no enzyme.")
        traits["kcat_range"] = _checks.factor_range(factors, f"The kcat range of {owner}")
    if origin := extras.ours.get("origin"):
        traits["origin"] = unquote(origin)
    if flag := extras.ours.get("respiration"):
        traits["is_respiration"] = parse_flag(flag, f"The respiration flag of {owner}")
    return traits
