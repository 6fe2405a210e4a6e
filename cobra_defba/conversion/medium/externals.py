"""The amount and the uptake limit of each exchanged species, which becomes an external."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import cobra

from ... import _checks
from ...model import External, Monod
from ..presets import PRESETS
from ..settings import Settings
from ..source.compounds import METABOLITES, carbon_of, elements, identify, is_food
from ..source.draft import NO_BOUND, SURFACE, Draft, Step, copy_species
from ..source.exchanges import Exchange, by_species, ids_in
from ..source.fba import without_uptake
from .base_medium import (
    USUAL_CARBON_UPTAKE,
    carbon_rate,
    closed_medium,
    is_wide_open,
    minimal_medium,
    table_rates,
)
from .saturation import attached, limits_and_laws, starting_rate


@dataclass(frozen=True)
class Supply:
    """What the options made of the source's medium.

    Attributes
    ----------
    rates : dict
        The largest uptake at time 0, by the source's species, where an option has set it.
    intended : frozenset
        The externals that the cell is meant to live on.
    withheld : frozenset
        The externals that ``medium`` sets to 0.
    is_limited : bool
        False if an option lifts uptake limits on purpose.
    laws : dict
        By reaction. The draft has each as a bound, at the starting concentrations.
    """

    rates: dict[str, float]
    intended: frozenset[str]
    withheld: frozenset[str]
    is_limited: bool
    laws: dict[str, Monod]


def add_externals(
    draft: Draft, exchanges: list[Exchange], growth: Step, settings: Settings, kept_in: list[str]
) -> Supply:
    """Give each exchanged species an amount, under the id that it has in the source.

    What is ``kept_in`` cannot leave the cell, but may be fed to it as any product may.
    """
    amounts = by_species(draft, exchanges, settings.medium, "medium", "The amount of")
    limits, laws = limits_and_laws(draft, exchanges, settings.uptake_limits)
    reused = _reused(draft, exchanges, settings)
    withheld = [key for key, amount in amounts.items() if amount == 0]
    rates = {exchange.species: exchange.uptake for exchange in exchanges}
    if len(amounts) > 1 and amounts == {k: min(v, NO_BOUND) for k, v in rates.items() if v > 0}:
        draft.remarks.append(
            "medium is read as mmol, though its numbers are the source's uptake rates. "
            "Rates go in base_medium."
        )
    chosen, stocks, carbon_limit = _base(draft, exchanges, growth, settings, amounts, limits)
    amounts = stocks | amounts
    rates |= chosen
    supplied = {key for key, rate in rates.items() if rate > 0}

    intended = set(amounts)
    if not any(
        0 < n < math.inf and is_food(draft.species[k]) is not False for k, n in amounts.items()
    ):
        # This is no batch on some food, so whatever has an uptake limit is meant as the food.
        intended |= {
            k for k, rate in rates.items() if k in limits or not is_wide_open(draft, k, rate)
        }

    stock = {key: amounts.get(key, math.inf if key in supplied else 0.0) for key in rates}
    for exchange in exchanges:
        key = exchange.species
        is_product = rates[key] == 0 and (key in kept_in or not exchange.is_closed)
        if key in laws:
            chosen[key] = starting_rate(laws[key], exchange, stock, settings.volume)
        elif key in limits:
            chosen[key] = limits[key]
        elif key in supplied or key in amounts or (is_product and key in reused):
            if settings.uptake_limits is False:
                chosen[key] = math.inf
            elif key not in supplied:
                chosen[key] = carbon_rate(draft, key, carbon_limit)
    # A product that may be taken up again is no change to the source's medium.
    changed = {
        e.species: chosen[e.species] if stock[e.species] else 0.0
        for e in exchanges
        if (e.species in chosen if stock[e.species] else e.uptake > 0)
    }
    for exchange in exchanges:
        if exchange.species in chosen:
            exchange.uptake = chosen[exchange.species]
    inlets = {e.species: e.inlet for e in exchanges if e.species in laws}
    externals = _link(draft, exchanges, stock, ids_in(settings.medium))
    is_limited = settings.uptake_limits is not False and math.inf not in limits.values()
    return Supply(
        rates=changed,
        intended=frozenset(externals[key] for key in intended),
        withheld=frozenset(externals[key] for key in withheld),
        is_limited=is_limited,
        laws={step.id: attached(laws[key], step, externals) for key, step in inlets.items()},
    )


def close_spills(draft: Draft, exchanges: list[Exchange], preset: str | None) -> list[str]:
    """Shut in what the preset's organism keeps, unless the source forces it out. Return that."""
    kept = {name: METABOLITES[name] for name in (PRESETS[preset].kept_in if preset else ())}
    free = {e.species: e for e in exchanges if e.uptake >= 0 and not e.is_closed}
    found = identify([draft.species[key] for key in free], kept)
    closed = []
    for name, key in found.items():
        for step in free[key].steps:
            step.limits = without_uptake(step.limits, -step.stoichiometry[key])
            closed.append(f"{name} ({step.id})")
    if closed:
        draft.remarks.append(f"The preset shuts the secretion of {_checks.listing(closed)}.")
    return list(found.values())


def _base(
    draft: Draft,
    exchanges: list[Exchange],
    growth: Step,
    settings: Settings,
    amounts: dict[str, float],
    limits: dict[str, float],
) -> tuple[dict[str, float], dict[str, float], float]:
    """Return the uptake rates and amounts that ``base_medium`` sets, and the carbon limit."""
    base, supplied = settings.base_medium, {e.species: e.uptake for e in exchanges if e.uptake > 0}
    if base is None:
        return {}, {}, _carbon_limit(draft, supplied, math.inf)
    if not (isinstance(base, str) and base in ("closed", "minimal")):
        rates = dict.fromkeys(supplied, 0.0) | table_rates(draft, exchanges, base)
        return rates, {}, _carbon_limit(draft, rates, _carbon_limit(draft, supplied, math.inf))
    limited = {key: rate for key, rate in supplied.items() if not is_wide_open(draft, key, rate)}
    carbon_limit = _carbon_limit(draft, limited, USUAL_CARBON_UPTAKE)
    named = {key: math.inf for key in limits if key in supplied} | amounts
    rates = closed_medium(draft, exchanges, named, carbon_limit)
    if base == "closed":
        return rates, {}, carbon_limit
    known = (
        {key: carbon_rate(draft, key, carbon_limit) for key in named} | supplied | rates | limits
    )
    needs, stocks = minimal_medium(draft, exchanges, growth, named, known, carbon_limit)
    return rates | needs, stocks, carbon_limit


def _reused(draft: Draft, exchanges: list[Exchange], settings: Settings) -> set[str]:
    """Return the species that the cell may take up after it has secreted them."""
    if not isinstance(settings.reuse_products, bool):
        named = dict.fromkeys(settings.reuse_products, 0.0)
        return set(by_species(draft, exchanges, named, "reuse_products", "The entry"))
    # With amino acids and bases too, an optimum parks building blocks in the medium for a while.
    atoms = {e.species: elements(draft.species[e.species].formula).keys() for e in exchanges}
    simple = {key for key, held in atoms.items() if "C" not in held or held <= {"C", "H", "O"}}
    return simple if settings.reuse_products else set()


def _carbon_limit(draft: Draft, rates: Mapping[str, float], default: float) -> float:
    """Return the carbon uptake that is allowed for the main substrate, mmol C/(g h)."""
    carbon = [rate * carbon_of(draft.species[k]) for k, rate in rates.items() if rate < math.inf]
    # Vitamins have limits too, but no cell lives on less than this.
    return max((rate for rate in carbon if rate >= 1), default=default)


def _link(
    draft: Draft, exchanges: list[Exchange], stock: Mapping[str, float], named: list[Any]
) -> dict[str, str]:
    """Add the externals, and return their ids. Reactions use a steady-state copy of each."""
    externals, surfaces = {}, {}
    for exchange in exchanges:
        key = exchange.species
        # A boundary species that the user has named is looked for under that id in the results.
        name = next((exchange.outer[word] for word in named if word in exchange.outer), key)
        original = draft.species[name]
        if name == key:
            surfaces[key] = draft.fresh(key + SURFACE)
            draft.species[surfaces[key]] = copy_species(original, cobra.Metabolite, surfaces[key])
        external = draft.species[name] = copy_species(original, External, name)
        if stock[key] == math.inf:
            external.unlimited = True
        else:
            external.initial_amount = stock[key]
        externals[key] = name
    for step in draft.steps.values():
        step.stoichiometry = {surfaces.get(k, k): v for k, v in step.stoichiometry.items()}
    for exchange in exchanges:
        key = exchange.species
        for step in exchange.steps:
            step.stoichiometry[externals[key]] = -step.stoichiometry[surfaces.get(key, key)]
    return externals
