"""What holds back balanced growth: the kcats of metabolism, caps, and the ways in."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import cobra
import pandas as pd

from ..formulation.kinetics import laws_of
from ..formulation.network import freeze
from ..model import DefbaModel, External, Macromolecule, traits_of
from ..solution import BalancedGrowth


def metabolic_reactions(model: DefbaModel) -> list[str]:
    """Return the catalysed reactions that make no macromolecule."""
    synthesis = {reaction.id for species in model.macromolecules for reaction in species.reactions}
    return [r.id for r in model.reactions if traits_of(r).enzyme and r.id not in synthesis]


def is_there(species: External) -> bool:
    """Tell whether the medium holds a species at time 0."""
    return bool(species.unlimited or species.initial_amount or species.inflow)


def inlets(species: External) -> list[cobra.Reaction]:
    """Return the reactions that can take up a species."""
    reactions = sorted(species.reactions, key=lambda reaction: reaction.id)
    return [r for r in reactions if any(b * r.metabolites[species] < 0 for b in r.bounds)]


def binding_caps(model: DefbaModel, growth: BalancedGrowth) -> list[str]:
    """Return the enzymes whose largest share holds back growth, the tightest first."""
    capped = {enzyme.id for enzyme in model.enzymes if enzyme.max_fraction < 1}
    owners = model.kcats["enzyme"]
    gains = growth.kcat_sensitivity.groupby(owners[owners.isin(capped)]).sum()
    return [
        key
        for key in gains[gains > 1e-9].sort_values(ascending=False).index
        if growth.mass_fractions[key] > model.metabolites.get_by_id(key).max_fraction * (1 - 1e-6)
    ]


@contextmanager
def without_caps(enzymes: Sequence[Macromolecule]) -> Iterator[None]:
    """Lift the caps for a while. Unlike ``with model``, this keeps the other edits."""
    caps = [enzyme.max_fraction for enzyme in enzymes]
    try:
        for enzyme in enzymes:
            enzyme.max_fraction = 1.0
        yield
    finally:
        for enzyme, cap in zip(enzymes, caps, strict=True):
            enzyme.max_fraction = cap


def binding_bounds(model: DefbaModel, growth: BalancedGrowth) -> pd.Series:
    """Return the proportional bounds that balanced growth sits on, by reaction.

    That of a saturating uptake is what its law allows at the starting concentrations.
    """
    fluxes = (growth.fluxes / growth.biomass).to_dict()
    met = {
        reaction.id: bound
        for reaction in model.reactions
        for bound in traits_of(reaction).proportional_bounds
        if bound and math.isclose(fluxes[reaction.id], bound, rel_tol=1e-6)
    }
    network = freeze(model)
    for law in laws_of(network):
        limit = law.sign * float(law.limit(network.initial[law.species] / network.volume)[0])
        copies = [network.labels.reactions[index] for index in law.reactions]
        if limit and math.isclose(sum(fluxes[key] for key in copies), limit, rel_tol=1e-6):
            met[network.labels.origins[law.reactions[0]]] = limit
    return pd.Series(met, dtype=float, name="bound").rename_axis("reaction")
