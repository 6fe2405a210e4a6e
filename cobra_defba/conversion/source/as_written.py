"""FBA of the source as it is written, to hold a conversion against.

It uses none of the converter's reading of the source, or it would share its mistakes.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

import cobra

from ...model import Additions
from .fba import Columns, Fba, supply_of, without_uptake

# Boundary species are never nested deeper.
_DEPTH = 3


def source_fba(
    source: cobra.Model,
    additions: Additions,
    uptakes: Mapping[str, float],
    lifted: Collection[str],
    kept_in: Collection[str],
) -> Fba:
    """Return the source's LP, with other limits on some exchanges and no balance of the lifted."""
    columns: Columns = {
        r.id: ({m.id: n for m, n in r.metabolites.items() if m.id not in lifted}, r.bounds)
        for r in source.reactions
    }
    for key in kept_in:
        for reaction in _inlets(source.metabolites.get_by_id(key), lifted):
            terms, limits = columns[reaction.id]
            columns[reaction.id] = (terms, without_uptake(limits, -terms[key]))
    for key, rate in uptakes.items():
        for reaction in _inlets(source.metabolites.get_by_id(key), lifted):
            terms, limits = columns[reaction.id]
            columns[reaction.id] = (terms, without_uptake(limits, terms[key]))
        columns[supply_of(key)] = ({key: 1.0}, (0.0, rate))
    columns |= {name: ({}, limits) for name, limits in additions.variables.items()}
    backward = {r.reverse_id: r.id for r in source.reactions if r.upper_bound <= 0}
    for constraint in additions.constraints:
        row = f"constraint {constraint.name}"
        columns[row] = ({row: -1.0}, constraint.bounds)
        for name, value in constraint.coefficients.items():
            if name in backward:
                columns[backward[name]][0][row] = -value
            elif name in columns:
                columns[name][0].setdefault(row, value)
    return Fba(columns)


def _inlets(species: cobra.Metabolite, lifted: Collection[str]) -> list[cobra.Reaction]:
    """Return the reactions that bring a species from nowhere: the direct ones, if any is open."""
    direct = [r for r in species.reactions if _leads_nowhere(r, species, lifted, 0)]
    if any(r.metabolites[species] * bound > 0 for r in direct for bound in r.bounds):
        return direct
    return [r for r in species.reactions if _leads_nowhere(r, species, lifted, _DEPTH)]


def _leads_nowhere(
    reaction: cobra.Reaction, species: cobra.Metabolite, lifted: Collection[str], depth: int
) -> bool:
    """Tell whether a reaction joins a species to nothing, directly or by way of stand-ins."""
    others = [m for m in reaction.metabolites if m.id != species.id and m.id not in lifted]
    if len(others) != 1 or not depth:
        return not others
    if reaction.gene_reaction_rule and not reaction.id.startswith("EX_"):
        return False
    onward = [r for r in others[0].reactions if species not in r.metabolites]
    return bool(onward) and all(_leads_nowhere(r, others[0], lifted, depth - 1) for r in onward)
