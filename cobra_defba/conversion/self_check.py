"""Holding the converted cell, with enzymes that cost nothing, against the source's FBA."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from .. import _checks
from ..model import Macromolecule
from .medium.feeding import Feeding
from .source.draft import FORWARD, Draft, Step
from .source.fba import Fba, Limits, Optimum, columns_of

# Relative. The two LPs agree to about 1e-6 when the source is read rightly.
TOLERANCE = 1e-3
_NO_GROWTH = 1e-6
_GROWTH, _SPARE = "growth rate", "spare biomass"


def check_against_source(
    draft: Draft, growth: Step, source: Fba, feeding: Feeding, *, may_be_boundless: bool
) -> float | None:
    """Warn if the two differ, and return the rate that no kcats may beat, if there is one."""
    converted = _with_free_enzymes(draft)
    ours, theirs = converted.maximise(_GROWTH), source.maximise(growth.id, sign=growth.sign)
    if math.isnan(ours.value) or math.isnan(theirs.value):
        draft.warn(
            "The conversion could not be checked against the source, as FBA failed. Compare "
            "rba of the converted model with the source's growth rate."
        )
        return None
    if ours.value == math.inf:
        if not may_be_boundless:
            _warn_of_no_limit(draft, feeding.without_limit())
        return None
    rate, expected = max(ours.value, 0.0), max(theirs.value, 0.0)
    if math.isclose(rate, expected, rel_tol=TOLERANCE, abs_tol=_NO_GROWTH):
        return expected
    if rate > expected:
        fluxes: dict[str, float] = defaultdict(float)
        for step in draft.steps.values():
            if step.source is not None:
                fluxes[step.source.id] += step.sign * ours.fluxes[step.id]
        side, names = "The source", _in_the_way(theirs, source.limits, fluxes)
    else:
        fluxes = {s.id: s.sign * theirs.fluxes.get(s.id, 0.0) for s in draft.steps.values()}
        known = {key: flux for key, flux in fluxes.items() if key in theirs.fluxes}
        side, names = "The converted cell", _in_the_way(ours, converted.limits, known)
    cause = f"{side} is held back by the bounds of {_checks.listing(names)}. " if names else ""
    draft.warn(
        f"With kcats at the cap the converted cell grows at {rate:.4g}/h, but the source's FBA "
        f"gives {expected:.4g}/h, so part of the source is misread. {cause}Write "
        f"{'these' if names else growth.id} more plainly in the source: one exchange for each "
        "species, one biomass reaction in mmol/g, and real bounds under 1000."
    )
    return max(rate, expected)


def _warn_of_no_limit(draft: Draft, names: list[str]) -> None:
    if not names:
        draft.warn("The cell grows on nothing. Check the source's reactions for mass balance.")
        return
    draft.warn(
        f"Only enzymes limit growth on {_checks.listing(names, 12)}, as the source has no bound "
        "under 1000 for it, nor a limit and formulas to take one from. Give it one in "
        f"mmol/(g h), as in uptake_limits={{{names[0]!r}: 10}}, or accept that with "
        "uptake_limits=False."
    )


def _with_free_enzymes(draft: Draft) -> Fba:
    """Return balanced growth without capacity limits, which is one LP."""
    columns, gram = columns_of(draft), {_SPARE: -1.0}
    for key, species in draft.species.items():
        if isinstance(species, Macromolecule):
            if species.quota:
                gram[key] = -species.quota / species.weight
                gram[_SPARE] += species.quota
            if species.max_fraction > species.quota:
                columns[f"{_SPARE} {key}"] = ({key: -1 / species.weight, _SPARE: 1.0}, FORWARD)
    return Fba(columns | {_GROWTH: (gram, FORWARD)})


def _in_the_way(
    slower: Optimum, limits: Mapping[str, Limits], faster: Mapping[str, float]
) -> list[str]:
    """Return the limits that cost the slower cell growth and that the faster one oversteps."""
    beyond = {
        key: max(limits[key][0] - flux, flux - limits[key][1]) * slower.pressures.get(key, 1.0)
        for key, flux in faster.items()
    }
    names = [key for key, gain in beyond.items() if gain > _NO_GROWTH]
    binding = [k for k, p in slower.pressures.items() if abs(p * slower.fluxes[k]) > _NO_GROWTH]
    return sorted(names, key=lambda key: -beyond[key]) or binding
