"""Taking out the enzyme constraints that a source has already, so that protein is paid once."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from ... import _checks
from ...model.additions import AddedConstraint, Additions
from .compounds import elements
from .draft import CLOSED, Draft, Step

_POOL = re.compile(r"(?i)(prot(ein)?s?|enz(yme)?s?)[_ -]?(pool|budget|constraint|limit)|^pool$")
# One enzyme of GECKO or AutoPACMEN; "prot_c" is protein in a compartment.
_ENZYME = re.compile(r"(M_)?(prot|ENZYME)_(?![a-z]\d?$)")
# What they put between a reaction's substrates and its isozymes.
_ARM = re.compile(r"(M_)?(pmet|armm)_")
# A nameless pool is told by this many different costs, each a mass over a kcat.
_MANY_COSTS = 10


def remove_protein_pools(draft: Draft, additions: Additions) -> tuple[set[str], Additions]:
    """Remove the species that stand for enzyme mass, and return them and the other additions."""
    steps_of = draft.steps_by_species()
    species = _pool_species(draft, steps_of)
    for step in {step.id: step for key in species for step in steps_of[key]}.values():
        step.stoichiometry = {k: v for k, v in step.stoichiometry.items() if k not in species}
        if not step.stoichiometry:
            del draft.steps[step.id]
    for key in filter(_ARM.match, steps_of):
        for step in steps_of[key]:
            if step.stoichiometry[key] > 0 and species:
                step.needs_enzyme = False
    constraints = [c.name for c in additions.constraints if _is_pool(draft, c)]
    if species or constraints:
        names = sorted(species, key=lambda key: (not _POOL.search(key), key)) + constraints
        draft.warn(
            f"The source limits its enzymes already, by {_checks.listing(names, 3)}. That limit is "
            "left out, as the converted cell pays for its enzymes itself. The kcats in it are "
            "not read: give them as kcats=."
        )
    kept = tuple(c for c in additions.constraints if c.name not in constraints)
    return species, replace(additions, constraints=kept)


def _pool_species(draft: Draft, steps_of: Mapping[str, list[Step]]) -> set[str]:
    found = set()
    for key, steps in steps_of.items():
        species = draft.species[key]
        if not elements(species.formula).keys() - {"X", "R"}:
            is_named = _POOL.search(key) or _POOL.search(species.name or "") or _ENZYME.match(key)
            costs = {step.stoichiometry[key] for step in steps if step.rule}
            if is_named or sum(not cost.is_integer() for cost in costs) >= _MANY_COSTS:
                found.add(key)
    # Whatever its name, what is drawn from a pool is an enzyme.
    draws = [s.stoichiometry for key in found for s in steps_of[key] if len(s.stoichiometry) == 2]
    found |= {key for terms in draws for key in terms if not draft.species[key].formula}
    # Real protein is made of something, and goes into biomass rather than into catalysis.
    while real := {key for key in found if not _is_only_drawn(key, steps_of[key], found)}:
        found -= real
    return found


def _is_only_drawn(key: str, steps: list[Step], pools: set[str]) -> bool:
    """Tell whether metabolism only takes the species, and only beside its real reactants."""
    users = [s for s in steps if s.limits != CLOSED and not s.stoichiometry.keys() <= pools]
    for step in users:
        way = 1 if step.limits[1] > 0 else -1
        reactants = {k for k, value in step.stoichiometry.items() if way * value < 0}
        if key not in reactants or reactants <= pools:
            return False
    return not users or any(step.rule for step in users) or bool(_POOL.search(key))


def _is_pool(draft: Draft, constraint: AddedConstraint) -> bool:
    """Tell ECMpy's sum of flux times mass over kcat from other constraints."""
    costs = constraint.coefficients
    if min(costs.values(), default=0) <= 0 or constraint.bounds[0] > 0:
        return False
    catalysed = [r for r in draft.source.reactions if r.gene_reaction_rule]
    covered = sum(r.id in costs or r.reverse_id in costs for r in catalysed)
    is_wide = 4 * covered >= len(catalysed) and len(set(costs.values())) >= _MANY_COSTS
    return covered > 0 and (is_wide or bool(_POOL.search(constraint.name)))
