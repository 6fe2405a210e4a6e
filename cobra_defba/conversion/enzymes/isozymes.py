"""Giving each reaction its enzyme, with a copy for each isozyme."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ... import _checks
from ..provenance import kcat_note
from ..settings import FASTEST_TURNOVER, SECONDS_PER_HOUR
from ..source.draft import CLOSED, Draft, Step, directions_of
from .gene_rules import Complex
from .kcat_matching import Kcat, KcatMatcher


def assign_enzymes(
    draft: Draft,
    complexes: Mapping[str, list[Complex]],
    enzyme_ids: Mapping[Complex, str],
    matcher: KcatMatcher,
) -> None:
    """Replace every reaction that needs an enzyme by its catalysed form, in its place."""
    steps, draft.steps = draft.steps, {}
    too_fast: dict[str, None] = {}
    for step in steps.values():
        options = complexes.get(step.id, [])
        copies = _copies(draft, step, options) if len(options) > 1 else [step]
        for copy, genes in zip(copies, options, strict=False):
            low, high = step.limits
            directions = ["forward"] * (high > 0 or low == 0) + ["backward"] * (low < 0)
            kcats = {side: matcher.kcat(step.id, genes, side) for side in directions}
            _catalyse(copy, enzyme_ids[genes], kcats)
            if any(kcat.value > FASTEST_TURNOVER for kcat in kcats.values()):
                too_fast[step.id] = None
        draft.steps.update((copy.id, copy) for copy in copies)
    if too_fast:
        names = _checks.listing(too_fast)
        draft.remarks.append(f"Kcats lowered to the cap of {FASTEST_TURNOVER:,.0f}/s: {names}.")


def _copies(draft: Draft, step: Step, options: list[Complex]) -> list[Step]:
    """Return a copy for each enzyme and, if the source has real bounds, one that sums them."""
    stoichiometry, total = dict(step.stoichiometry), []
    if step.has_real_limits:
        counter = draft.add_species(f"{step.id}_sum", f"Sum over the isozymes of {step.id}").id
        stoichiometry[counter] = 1.0
        total = [
            Step(draft.fresh(f"{step.id}_total"), {counter: -1.0}, step.limits, rule=step.rule)
        ]
        total[0].name = f"Bounds of {step.id}"
    directions = directions_of(step.limits)
    gene_named = draft.source.genes.get_by_id
    return [
        replace(
            step,
            id=draft.fresh(f"{step.id}_iso{number}"),
            stoichiometry=stoichiometry,
            limits=directions if all(gene_named(g).functional for g in genes) else CLOSED,
            rule=" and ".join(genes),
            traits={"origin": step.id},
            notes={},
        )
        for number, genes in enumerate(options, start=1)
    ] + total


def _catalyse(step: Step, enzyme: str, kcats: Mapping[str, Kcat]) -> None:
    step.traits["enzyme"] = enzyme
    for direction, kcat in kcats.items():
        value = min(kcat.value, FASTEST_TURNOVER)
        step.traits[f"kcat_{direction}"] = value * SECONDS_PER_HOUR
        step.notes |= kcat_note(direction, value, kcat.source, kcat.row)
    # The model has one range for both directions, so it spans theirs.
    if ranged := [k for k in kcats.values() if k.low < k.high]:
        low, high = min(k.low / k.value for k in ranged), max(k.high / k.value for k in ranged)
        step.traits["kcat_range"] = (low, high)
