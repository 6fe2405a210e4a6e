"""Warnings of slips that Python and COBRApy accept, and that would give a wrong run in silence."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

import cobra

from .. import _checks
from .species import External, Macromolecule
from .traits import ReactionTraits

_OF_REACTIONS = {"kcat", "vmax", *(field.name for field in fields(ReactionTraits))} - {"origin"}
_OF_SPECIES = {*Macromolecule._FIELDS, *External._FIELDS}
_OF_MODELS = {
    "initial_amounts", "initial_biomass", "uncertainty", "defaults", "units", "basal_share",
    "starvation_decay", "volume",
}  # fmt: skip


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


def warn_of_idle_attributes(model: cobra.Model) -> None:
    """Warn of attributes such as ``reaction.kcat``, which can be set but which nothing reads."""
    for reaction in model.reactions:
        for name in _OF_REACTIONS.intersection(vars(reaction)):
            _checks.warn(
                f"The attribute {name} of reaction {reaction.id!r} has no effect. Use "
                "model.set_kcat, set_maintenance, set_proportional_bounds or set_monod."
            )
            return
    _warn_of_near_names([model], _OF_MODELS)
    _warn_of_near_names(model.metabolites, _OF_SPECIES)


def _warn_of_near_names(owners: Iterable[Any], known: Collection[str]) -> None:
    # Real values sit in private slots, so a public name in ``vars`` was never read by a setter.
    holders = {name: owner for owner in owners for name in vars(owner) if name[0] != "_"}
    for name, owner in holders.items():
        for near in difflib.get_close_matches(name, known, n=1, cutoff=0.8):
            kind = type(owner).__name__
            hint = f"Did you mean {near}?" if near != name else f"No {kind} has one."
            _checks.warn(f"The attribute {name} of {owner.id!r} has no effect. {hint}")
