"""Media that replace the source's own: closed, minimal, or given as uptake rates."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import cobra
import pandas as pd
from cobra.medium.annotations import sbo_terms

from ... import _checks
from ...errors import InputError
from ...io.tables.media import read_medium
from ..source.compounds import carbon_of, database_ids, is_basic, is_food, plain_id, split_id
from ..source.draft import FORWARD, NO_BOUND, Draft, Step, combined, directions_of
from ..source.exchanges import Exchange, by_species, exchanges_by_id, ids_in
from ..source.fba import Columns, Fba, Limits, columns_of, supply_of, without_uptake

# mmol C/(g h): the 10 mmol of glucose that models of E. coli allow.
USUAL_CARBON_UPTAKE = 60.0
# mmol/(g h). No cell takes up so much of an organic species; some drafts open all to this.
_OPEN_UPTAKE = 100.0
# mmol C in a gram of cells.
_CELL_CARBON = 40.0
# A supplement's uptake limit over the need, and how much longer than the food it lasts at that.
_SPARE = 1.25
# Under this many mmol C/(g h) a supplement is a vitamin, which feeds nothing.
_TRACE = 0.01
# In carbon atoms, so that a mineral is taken before an organic form of its element.
_MINERAL_COST = 0.1
# So fast that the need of a vitamin is well above the solver's tolerance.
_TRIAL_GROWTH = 100.0


def carbon_rate(draft: Draft, key: str, carbon_limit: float) -> float:
    """Return the uptake of a species that brings so much carbon; infinite if it has none."""
    carbon = carbon_of(draft.species[key])
    return carbon_limit / carbon if carbon else math.inf


def is_wide_open(draft: Draft, key: str, rate: float) -> bool:
    """Tell whether an uptake limit only says that the exchange is open."""
    return rate >= (_OPEN_UPTAKE if carbon_of(draft.species[key]) else math.inf)


def closed_medium(
    draft: Draft, exchanges: list[Exchange], named: Mapping[str, float], carbon_limit: float
) -> dict[str, float]:
    """Return the uptake rates that shut out all food but the named, and give that a limit."""
    rates = {}
    for exchange in exchanges:
        key, species = exchange.species, draft.species[exchange.species]
        if exchange.uptake > 0 and is_food(species):
            if key not in named:
                rates[key] = 0.0
            elif is_wide_open(draft, key, exchange.uptake):
                rates[key] = carbon_rate(draft, key, carbon_limit)
    return rates


def minimal_medium(
    draft: Draft,
    exchanges: list[Exchange],
    growth: Step,
    named: Mapping[str, float],
    named_rates: Mapping[str, float],
    carbon_limit: float,
) -> tuple[dict[str, float], dict[str, float]]:
    """Return the uptake rates and amounts of what the cell needs beside the named species."""
    others = {e.species: e.uptake for e in exchanges if e.uptake > 0 and e.species not in named}
    species = draft.species
    carbon = {
        key: carbon_of(species[key]) if is_food(species[key]) else 0.0
        for key in others
        if not is_basic(species[key])
    }
    columns = columns_of(draft)
    for exchange in exchanges:
        if (key := exchange.species) in carbon or key in named:
            for step in exchange.steps:
                columns[step.id] = (
                    step.stoichiometry,
                    without_uptake(step.limits, step.stoichiometry[key]),
                )
    for key, amount in named.items():
        columns[supply_of(key)] = ({key: 1.0}, (0.0, named_rates[key] if amount else 0.0))
    needs = _least_uptake(draft, columns, growth.id, carbon)

    # How fast the cell can grow if the supplements come with its growth.
    columns[growth.id] = (combined((1, growth.stoichiometry), (1, needs)), growth.limits)
    rate = Fba(columns).maximise(growth.id).value
    if not 0 < rate < math.inf:
        rate = carbon_limit / max(_CELL_CARBON, sum(n * carbon[key] for key, n in needs.items()))
    # In g h. A supplement that outlasts the food by far would feed the cell after it.
    lasting = max(
        (
            n / named_rates[k]
            for k, n in named.items()
            if n < math.inf and named_rates[k] and is_food(draft.species[k])
        ),
        default=0.0,
    )
    rates, amounts = dict.fromkeys(carbon, 0.0), {}
    for key, need in needs.items():
        # What has no carbon to measure it by stays as the source has it.
        rates[key] = min(others[key], _SPARE * need * rate if carbon[key] else math.inf)
        if carbon[key]:
            runs_out = lasting and rates[key] * carbon[key] >= _TRACE
            amounts[key] = _SPARE * rates[key] * lasting if runs_out else math.inf
    added = [
        f"{k} ({amounts[k]:.3g} mmol)" if amounts.get(k, math.inf) < math.inf else k for k in needs
    ]
    draft.remarks.append(f"The minimal medium adds {', '.join(added) or 'nothing'}.")
    return rates, amounts


def _least_uptake(
    draft: Draft, columns: Columns, growth: str, carbon: Mapping[str, float]
) -> dict[str, float]:
    """Return the mmol/g of the candidates that bring the least carbon, if all else is plenty."""
    species = {k: cobra.Metabolite(f"s{i}", compartment="e") for i, k in enumerate(draft.species)}
    reactions: list[cobra.Reaction] = []

    def add(terms: Mapping[str, float], limits: Limits, kind: str) -> str:
        reaction = cobra.Reaction(f"r{len(reactions)}")
        reaction.bounds = directions_of(limits)
        reaction.add_metabolites(
            {species[k]: n for k, n in terms.items() if k not in draft.counters}
        )
        # COBRApy minimises the flux of exchanges, and goes by the SBO term to tell them.
        reaction.annotation["sbo"] = sbo_terms[kind]
        reactions.append(reaction)
        return reaction.id

    ids = {key: add(terms, limits, "sink") for key, (terms, limits) in columns.items()}
    weights = {key: max(atoms, _MINERAL_COST) for key, atoms in carbon.items()}
    imports = {add({key: 1 / n}, FORWARD, "exchange"): key for key, n in weights.items()}
    model = cobra.Model()
    model.solver = "glpk"  # a commercial solver's free licence may be too small
    model.add_reactions(reactions)
    model.objective = ids[growth]
    found = cobra.medium.minimal_medium(model, _TRIAL_GROWTH)
    if found is None:
        raise InputError(
            f"{draft.source.id!r} cannot grow even on all that its exchanges let in, so it has "
            "no minimal medium. Open the exchanges that it needs, or name them in medium."
        )
    return {imports[r]: flux / weights[imports[r]] / _TRIAL_GROWTH for r, flux in found.items()}


def table_rates(draft: Draft, exchanges: list[Exchange], source: Any) -> dict[str, float]:
    """Return uptake rates by species, from a mapping such as ``model.medium`` or from a table."""
    if not isinstance(source, Mapping | pd.Series):
        source = _matched(draft, exchanges, *read_medium(source))
    rates = by_species(draft, exchanges, source, "base_medium", "The uptake rate of")
    known = exchanges_by_id(exchanges)
    for name in known.keys() & ids_in(source):
        exchange = known[name]
        if rates[exchange.species] >= NO_BOUND:
            rates[exchange.species] = math.inf
        # model.medium lists the open drain of each boundary species; the limit lies behind it.
        if name in exchange.outer and name != exchange.outer[name]:
            rates[exchange.species] = min(rates[exchange.species], max(exchange.uptake, 0.0))
    return rates


def _matched(
    draft: Draft, exchanges: list[Exchange], table: str, rates: Mapping[str, float]
) -> dict[str, float]:
    """Find a table's compounds, which have no compartment and may be of another database."""
    known = exchanges_by_id(exchanges)
    by_id, by_annotation = defaultdict(list), defaultdict(list)
    for exchange in exchanges:
        species = draft.species[exchange.species]
        by_id[split_id(species.id, species.compartment)[0]].append(species.id)
        for name in database_ids(species):
            by_annotation[name].append(species.id)
    matched, missing = dict[str, float](), []
    for label, rate in rates.items():
        name = plain_id(label)
        keys = [label] if label in known else by_id.get(name) or by_annotation.get(name, [])
        for key in keys:
            matched[key] = max(rate, matched.get(key, 0.0))
        missing += [label] * (not keys)
    if not matched:
        raise InputError(
            f"{table}: no row names what {draft.source.id!r} exchanges. The table has "
            f"{_checks.listing(rates, 3)}; the model has "
            f"{_checks.listing((e.species for e in exchanges), 3)}."
        )
    if missing:
        draft.remarks.append(f"In the medium table, but not exchanged: {', '.join(missing)}.")
    return matched
