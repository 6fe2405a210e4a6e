"""Warnings of slips that Python and COBRApy accept, and that would give a wrong run in silence."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

import cobra

from .. import _checks
from .rules import Threshold, rule_text
from .species import External, Macromolecule
from .traits import ReactionTraits, traits_of

_OF_REACTIONS = {
    "kcat",
    "vmax",
    "monod",
    "ki",
    "Vmax",
    "Km",
    "Ki",
    *(field.name for field in fields(ReactionTraits)),
} - {"origin"}
_OF_SPECIES = {*Macromolecule._FIELDS, *External._FIELDS}
_OF_MODELS = {
    "initial_amounts", "initial_biomass", "uncertainty", "defaults", "units", "basal_share",
    "starvation_decay", "volume",
}  # fmt: skip
# Names that are not spelt like what they stand for.
_MEANT = {"lag_time": "lag", "initial_volume": "volume", "initial_concentration": "initial_amount"}


def warn_of_joined_terms(model: cobra.Model, terms: Collection[str], reaction_id: str) -> None:
    """Warn of a new id in an equation that looks like "2A" or "A+B" with its spaces left out."""
    for term in terms:
        parts = [re.sub(r"^[\d.]+\*?", "", part) for part in term.split("+")]
        if term in model.metabolites or parts == [term] or not all(parts):
            continue
        if any(part in model.metabolites for part in parts):
            _checks.warn(
                f"The equation of {reaction_id!r} makes a new metabolite {term!r}. If that is "
                "not meant, put spaces round each + and after each coefficient: 'A + 2 B'."
            )


def warn_of_idle_threshold(model: cobra.Model, switch: str, threshold: Threshold) -> None:
    """Warn of a level that its subject cannot cross, as when it has the wrong sign."""
    low, high, hint = 0.0, math.inf, "An amount is never negative."
    if threshold.kind == "flux":
        reactions = model.reactions.get_by_any(list(threshold.subjects))
        low, high = (
            sum(_farthest(reaction, side, threshold.per_biomass) for reaction in reactions)
            for side in (0, 1)
        )
        hint = f"That flux can only be from {low:g} to {high:g}."
        hint += " Uptake by an exchange is negative." * (high == 0 > low)
    if (holds := threshold.holds_at(low)) == threshold.holds_at(high):
        text = rule_text(threshold, lambda leaf: leaf.subjects)
        _checks.warn(f"In the switch {switch!r}, {text!r} is always {str(holds).lower()}. {hint}")


def _farthest(reaction: cobra.Reaction, side: int, per_biomass: bool) -> float:
    """Return a limit on a flux from below (0) or above (1). A dead end makes that 0."""
    sign, limits = 2 * side - 1, (reaction.bounds, traits_of(reaction).proportional_bounds)
    closed = any(sign * pair[side] <= 0 for pair in limits)
    for species, coefficient in reaction.metabolites.items():
        if not isinstance(species, External | Macromolecule):
            others = species.reactions - {reaction}
            rates = (b * r.metabolites[species] for r in others for b in r.bounds if b)
            closed |= not any(sign * coefficient * rate < 0 for rate in rates)
    return 0.0 if closed else limits[per_biomass][side]


def warn_of_slips(model: cobra.Model) -> None:
    """Warn of what can be set but has no effect, such as ``reaction.kcat``."""
    _warn_of_idle_uptake_settings(model)
    for reaction in model.reactions:
        for name in _OF_REACTIONS.intersection(vars(reaction)):
            _checks.warn(
                f"The attribute {name} of reaction {reaction.id!r} has no effect. Use "
                "model.set_kcat, set_maintenance, set_proportional_bounds or set_monod."
            )
            return
    _warn_of_near_names([model], _OF_MODELS)
    _warn_of_near_names(model.metabolites, _OF_SPECIES)


def _warn_of_idle_uptake_settings(model: cobra.Model) -> None:
    for species in (each for each in model.metabolites if isinstance(each, External)):
        if species.unlimited and species.kla:
            _checks.warn(
                f"{species.id!r} is unlimited, so its kla has no effect. Use set_gas_transfer, "
                "or set kla to 0."
            )
        if laws := [r for r in species.reactions if traits_of(r).substrate == species.id]:
            _warn_of_idle_laws(species, sorted(laws, key=lambda reaction: reaction.id))


def _warn_of_idle_laws(species: External, laws: list[cobra.Reaction]) -> None:
    for reaction in laws:
        if any(reaction.bounds) and not _takes_up(reaction, species):
            _checks.warn(
                f"{reaction.id!r} cannot take up {species.id!r} within its bounds, so its Monod "
                "law has no effect. To let a product slow an uptake, name it in the inhibitors of "
                "that uptake's law."
            )
    free = [r.id for r in species.reactions if _takes_up(r, species) == math.inf and r not in laws]
    if free:
        _checks.warn(
            f"The cells can get round the Monod law of {laws[0].id!r}: {species.id!r} is also "
            f"taken up by {_checks.listing(map(repr, sorted(free)))}, at any concentration. Give "
            "each a law too or, if that is meant, a limit with set_proportional_bounds."
        )


def _takes_up(reaction: cobra.Reaction, species: External) -> float:
    """Return a reaction's limit per biomass on using up a species, or 0 if it cannot."""
    traits, forward = traits_of(reaction), reaction.get_coefficient(species.id) < 0
    side, sign = (1, 1) if forward else (0, -1)
    kcat = traits.kcat_forward if forward else traits.kcat_backward
    is_open = sign * reaction.bounds[side] > 0 and (kcat or not traits.enzyme)
    return max(sign * traits.proportional_bounds[side], 0.0) if is_open else 0.0


def _warn_of_near_names(owners: Iterable[Any], known: Collection[str]) -> None:
    # Real values sit in private slots, so a public name in ``vars`` was never read by a setter.
    holders = {name: owner for owner in owners for name in vars(owner) if name[0] != "_"}
    for name, owner in holders.items():
        alike = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)
        for near in [_MEANT[name]] if name in _MEANT else alike:
            kind = type(owner).__name__
            hint = f"Did you mean {near}?" if near != name else f"No {kind} has one."
            _checks.warn(f"The attribute {name} of {owner.id!r} has no effect. {hint}")
