"""What a model shows of itself in a terminal and in a notebook."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from cobra.util.solver import interface_to_str

from .. import _checks

if TYPE_CHECKING:
    from .model import DefbaModel


def html_table(facts: Mapping[str, Any]) -> str:
    """Return labelled values as a table in which they stay text."""
    rows = "".join(
        f"<tr><th>{label}</th><td>{html.escape(str(value))}</td></tr>"
        for label, value in facts.items()
    )
    return f"<table>{rows}</table>"


def model_facts(model: DefbaModel) -> dict[str, str]:
    """Return the lines of a model's summary by label."""
    macromolecules, externals = model.macromolecules, model.externals
    kinds = Counter(m.kind for m in macromolecules).most_common()
    medium = [f"{e.id} {e.initial_amount:g}" for e in externals if e.initial_amount > 0]
    title = model.id or "without an id"
    facts = {
        "deFBA model": f"{title} ({model.name})" if model.name else title,
        "reactions": f"{len(model.reactions)}, {len(model.kcats)} with an enzyme",
        "metabolites": str(len(model.metabolites) - len(macromolecules) - len(externals)),
        "macromolecules": ", ".join(f"{n} {kind}" for kind, n in kinds) or "0",
        "externals": f"{len(externals)}, {sum(e.unlimited for e in externals)} unlimited",
        "genes": str(len(model.genes)),
        "medium": _checks.listing(medium),
        "initial biomass": _initial_biomass(model),
        "basal share": f"{model.basal_share:g}" * bool(model.basal_share),
        "uncertain kcats": _checks.listing(model.uncertainty),
        "units": ", ".join(f"{k} in {v}" for k, v in vars(model.units).items() if v),
        "defaults": ", ".join(f"{k} {v:g}" for k, v in vars(model.defaults).items() if v),
        "solver": interface_to_str(model.problem),
    }
    return {label: text for label, text in facts.items() if text}


def _initial_biomass(model: DefbaModel) -> str:
    macromolecules = model.macromolecules
    if all(m.initial_amount is not None for m in macromolecules):
        total = sum(m.weight * m.initial_amount for m in macromolecules)
        return f"{total:g} {model.units.mass}".strip()
    if model.initial_biomass is None:
        return "from balanced growth"
    return f"{model.initial_biomass:g} {model.units.mass}".strip() + ", from balanced growth"
