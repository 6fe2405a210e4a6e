"""A model from the fields of a MAT file, where COBRApy refuses them or leaves some out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import cobra
import numpy as np
from scipy import sparse

from ..errors import InputError

Fields = Mapping[str, Any]


def texts(cells: Any) -> list[str]:
    """Return the text in each cell; of nested cells, the first."""

    def text(cell: Any) -> str:
        while isinstance(cell, np.ndarray):
            cell = cell.flat[0] if cell.size else ""
        return str(cell).strip()

    return [text(cell) for cell in np.asarray(cells).flat]


def bare_model(fields: Fields, model_id: str) -> cobra.Model:
    """Make a model of what a conversion needs, without annotations."""
    if missing := [name for name in ("mets", "S", "lb", "ub") if name not in fields]:
        raise InputError(f"the model has no field {missing[0]!r}. Save it with the COBRA Toolbox.")
    mets, rxns = (["_".join(key.split()) for key in texts(fields[f])] for f in ("mets", "rxns"))
    matrix = sparse.csc_array(fields["S"])
    low, high = _numbers(fields["lb"]), _numbers(fields["ub"])
    if (len(mets), len(rxns), len(low), len(high)) != (*matrix.shape, len(rxns), len(rxns)):
        raise InputError(
            f"S is {matrix.shape[0]} by {matrix.shape[1]}, with {len(mets)} mets, {len(rxns)} "
            f"rxns, {len(low)} lb and {len(high)} ub. Make their sizes agree."
        )
    formulas, names = (_column(fields, name, len(mets)) for name in ("metFormulas", "metNames"))
    species = [
        cobra.Metabolite(key, formula or None, name, compartment=place)
        for key, formula, name, place in zip(
            mets, formulas, names, _compartments(fields, len(mets)), strict=True
        )
    ]
    names, subsystems, rules = (
        _column(fields, name, len(rxns)) for name in ("rxnNames", "subSystems", "grRules")
    )
    reactions = list(map(cobra.Reaction, rxns, names, subsystems, low, high))
    for column, reaction in enumerate(reactions):
        reaction.gene_reaction_rule = rules[column]
        span = slice(*matrix.indptr[column : column + 2])
        terms = zip(matrix.indices[span], matrix.data[span], strict=True)
        reaction.add_metabolites({species[row]: float(value) for row, value in terms})
    model = cobra.Model(model_id)
    model.add_metabolites(species)
    model.add_reactions(reactions)
    costs = _numbers(fields.get("c", []))
    model.objective = {r: cost for r, cost in zip(reactions, costs, strict=False) if cost}
    return model


def complete(model: cobra.Model, fields: Fields) -> None:
    """Add what COBRApy passes over: numbered gene rules, boundary species and coupling rows."""
    if "genes" in fields and not any(r.gene_reaction_rule for r in model.reactions):
        genes = texts(fields["genes"])
        rules = _column(fields, "rules", len(model.reactions))
        for reaction, rule in zip(model.reactions, rules, strict=True):
            words = re.sub(r"&+", " and ", re.sub(r"\|+", " or ", rule))
            reaction.gene_reaction_rule = re.sub(
                r"x\((\d+)\)", lambda match: genes[int(match[1]) - 1], words
            )
    # RAVEN marks the species that have no balance.
    for row in np.flatnonzero(_numbers(fields.get("unconstrained", []))):
        species = model.metabolites[int(row)]
        drain = cobra.Reaction(f"EX_{species.id}", lower_bound=-1000, upper_bound=1000)
        model.add_reactions([drain])
        drain.add_metabolites({species: -1})
    if "C" in fields and "d" in fields and min(fields["C"].shape):
        _add_coupling(model, fields)


def _add_coupling(model: cobra.Model, fields: Fields) -> None:
    matrix, sides = sparse.csr_array(fields["C"]), _numbers(fields["d"])
    senses = "".join(texts(fields.get("dsense", []))) or "L" * len(sides)
    for row, (side, sense) in enumerate(zip(sides, senses, strict=True)):
        span = slice(*matrix.indptr[row : row + 2])
        terms = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        total = sum(value * model.reactions[column].flux_expression for column, value in terms)
        low, high = (None if sense == open_end else side for open_end in "LG")
        model.add_cons_vars(
            model.problem.Constraint(total, lb=low, ub=high, name=f"coupling_{row + 1}")
        )


def _numbers(cells: Any) -> list[float]:
    dense = cells.toarray() if sparse.issparse(cells) else np.asarray(cells)
    return dense.astype(float).ravel().tolist()


def _column(fields: Fields, name: str, length: int) -> list[str]:
    """Return an optional field, which is of no use unless it has a cell for each item."""
    cells = texts(fields.get(name, []))
    if cells and len(cells) != length and name in ("grRules", "rules"):
        raise InputError(f"{name} has {len(cells)} cells for {length} rxns. Make them agree.")
    return cells if len(cells) == length else [""] * length


def _compartments(fields: Fields, length: int) -> list[str | None]:
    names = {float(number): name for number, name in enumerate(texts(fields.get("comps", [])), 1)}
    cells = _column(fields, "metComps", length)
    return [
        (names.get(float(cell)) if re.fullmatch(r"[\d.]+", cell) else cell) or None
        for cell in cells
    ]
