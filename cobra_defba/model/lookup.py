"""Finding a model's reactions and genes by id, with near ids in the error."""

from __future__ import annotations

import cobra

from .. import _checks
from .traits import traits_of


def reaction_named(model: cobra.Model, reaction: str | cobra.Reaction) -> cobra.Reaction:
    """Return the model's own reaction for an id, or for a reaction with that id."""
    key = getattr(reaction, "id", reaction)
    if not isinstance(key, str) or key not in model.reactions:
        raise _checks.unknown_id(key, model.reactions.list_attr("id"), "reaction")
    return model.reactions.get_by_id(key)


def reactions_named(model: cobra.Model, reaction: str | cobra.Reaction) -> list[cobra.Reaction]:
    """Return the reaction, or the isozyme copies that stand for it."""
    if isinstance(reaction, str) and reaction not in model.reactions:
        copies = [r for r in model.reactions if traits_of(r).origin == reaction]
        if copies:
            return copies
    return [reaction_named(model, reaction)]


def gene_named(model: cobra.Model, key: str) -> cobra.Gene:
    """Return the gene with this id."""
    if not isinstance(key, str) or key not in model.genes:
        raise _checks.unknown_id(key, model.genes.list_attr("id"), "gene")
    return model.genes.get_by_id(key)
