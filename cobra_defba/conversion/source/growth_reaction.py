"""Finding the biomass reaction, and merging its pseudo-reactions into it."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from cobra.util.solver import linear_reaction_coefficients

from ... import _checks
from ...errors import InputError
from .compounds import elements
from .draft import CLOSED, Draft, Step, combined

_BIOMASS_TERM = "SBO:0000629"
_POOL_NAME = re.compile(r"(?i)biomass|protein|pseudo|pool")
# Real reactions have fewer reactants than this.
_MANY_REACTANTS = 10
# One with this many makes a polymer, even if it has the ribosome's genes or bounds of its own.
_POLYMER_REACTANTS = 15
_FINISHED_BIOMASS = re.compile(r"(?i)biomass|cpd11416")


def merge_growth_reaction(draft: Draft, growth: Step) -> None:
    """Rewrite the biomass reaction in terms of real metabolites."""
    steps_of = draft.steps_by_species()
    merged: dict[str, Step] = {}
    while found := _next_pool(draft, growth, steps_of, merged):
        pool, maker = found
        factor = -growth.stoichiometry[pool] / maker.stoichiometry[pool]
        growth.stoichiometry = combined((1, growth.stoichiometry), (factor, maker.stoichiometry))
        merged[pool] = maker
        if maker.has_real_limits:
            growth.narrow(maker.limits, factor)
        if maker.rule:
            growth.rule = f"({growth.rule}) and ({maker.rule})" if growth.rule else maker.rule
    # A species that only stands for the finished biomass would count it a second time.
    for key, value in list(growth.stoichiometry.items()):
        if value > 0 and _FINISHED_BIOMASS.search(f"{key} {draft.species[key].name}"):
            del growth.stoichiometry[key]
            drains = [s for s in steps_of[key] if draft.compounds(s).keys() == {key}]
            for drain in drains:
                draft.steps.pop(drain.id)
            if len(drains) == 1:
                growth.narrow(drains[0].limits, -value / drains[0].stoichiometry[key])
    _remove_unused(draft, growth, merged, steps_of)
    _close_rivals(draft, growth, merged, steps_of)


def find_growth(draft: Draft, chosen: str | None) -> Step:
    """Return the biomass reaction, written so that it runs forward."""
    if chosen is None:
        objective = linear_reaction_coefficients(draft.source)
        if len(objective) != 1:
            names = [step.id for step in draft.steps.values() if _is_named_biomass(step)]
            hint = f", perhaps {_checks.listing(names)}" if names else ""
            raise InputError(
                f"The objective of {draft.source.id!r} has {len(objective)} reactions, so it does "
                f"not tell the biomass reaction. Name it with biomass_reaction={hint}."
            )
        chosen = next(iter(objective)).id
    chosen = getattr(chosen, "id", chosen)
    if not isinstance(chosen, str) or chosen not in draft.steps:
        raise _checks.unknown_id(chosen, draft.steps, "biomass reaction")
    growth = draft.steps[chosen]
    growth.needs_enzyme = False
    if growth.limits[0] < 0 and growth.limits[1] <= 0:
        growth.reverse()
        draft.remarks.append(f"{chosen} is turned round, to run forward as growth.")
    if growth.limits[1] <= 0 or not any(value < 0 for value in growth.stoichiometry.values()):
        raise InputError(
            f"The biomass reaction {chosen!r} is closed or consumes nothing. "
            "Open it, or name another with biomass_reaction=."
        )
    rivals = [step.id for step in draft.steps.values() if _is_named_biomass(step)]
    if rivals and not _may_be_growth(draft, growth):
        raise InputError(
            f"{chosen!r} does not look like a biomass reaction. "
            f"Name the right one with biomass_reaction=, perhaps {_checks.listing(rivals)}."
        )
    growth.limits = (max(growth.limits[0], 0.0), growth.limits[1])
    return growth


def _is_named_biomass(step: Step) -> bool:
    term = step.source.annotation.get("sbo") if step.source is not None else None
    return term == _BIOMASS_TERM or "biomass" in f"{step.id} {step.name}".lower()


def _may_be_growth(draft: Draft, step: Step) -> bool:
    """Tell a biomass reaction from an objective left on a product or on ATP."""
    reactants = [draft.species[key] for key, value in step.stoichiometry.items() if value < 0]
    return (
        _is_named_biomass(step)
        or "growth" in step.id.lower()
        or len(reactants) >= _MANY_REACTANTS
        or any(not s.formula or _POOL_NAME.search(f"{s.id} {s.name}") for s in reactants)
    )


def _next_pool(
    draft: Draft, growth: Step, steps_of: Mapping[str, list[Step]], done: Collection[str]
) -> tuple[str, Step] | None:
    """Find a reactant that is no compound, and the one pseudo-reaction that makes it."""
    for key, value in growth.stoichiometry.items():
        if value > 0 or key in done:
            continue
        makers = [s for s in steps_of[key] if s is not growth and _can_make(s, key)]
        if len(makers) != 1:
            continue
        maker, species = makers[0], draft.species[key]
        reactants = sum(n * maker.stoichiometry[key] < 0 for n in draft.compounds(maker).values())
        if reactants >= _POLYMER_REACTANTS:
            return key, maker
        if maker.rule or maker.has_real_limits or maker.stoichiometry[key] < 0 or not reactants:
            continue
        is_pool = _POOL_NAME.search(f"{key} {species.name} {maker.name}")
        if not elements(species.formula) or is_pool or reactants >= _MANY_REACTANTS:
            return key, maker
    return None


def _can_make(step: Step, key: str) -> bool:
    return step.limits[1] > 0 if step.stoichiometry[key] > 0 else step.limits[0] < 0


def _remove_unused(
    draft: Draft, growth: Step, merged: Mapping[str, Step], steps_of: Mapping[str, list[Step]]
) -> None:
    """Remove the merged pseudo-reactions, unless something else takes their product."""
    gone = {growth.id}
    for pool, maker in merged.items():
        others = [s for s in steps_of[pool] if s is not maker and s.limits != CLOSED]
        if all(step.id in gone for step in others):
            gone.add(maker.id)
            draft.steps.pop(maker.id, None)
    if merged:
        names = _checks.listing(dict.fromkeys(maker.id for maker in merged.values()), 12)
        draft.remarks.append(f"Pseudo-reactions merged into {growth.id}: {names}.")


def _close_rivals(
    draft: Draft, growth: Step, merged: Mapping[str, Step], steps_of: Mapping[str, list[Step]]
) -> None:
    """Close other biomass reactions, through which mass would leave uncounted."""
    needed = {key for key, value in growth.stoichiometry.items() if value < 0}
    closed = []
    for step in draft.steps.values():
        if step is growth or step.limits == CLOSED or not _is_named_biomass(step):
            continue
        reactants = sum(value < 0 for value in step.stoichiometry.values())
        feeds_growth = any(
            value > 0 and key in needed and len(steps_of[key]) <= 3
            for key, value in step.stoichiometry.items()
        )
        if reactants >= _MANY_REACTANTS and not feeds_growth and step not in merged.values():
            step.limits = CLOSED
            closed.append(step.id)
    if closed:
        draft.remarks.append(f"Other biomass reactions closed: {_checks.listing(closed)}.")
