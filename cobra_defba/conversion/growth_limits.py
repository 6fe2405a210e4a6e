"""What holds back balanced growth: the kcats of metabolism, and bounds per biomass."""

from __future__ import annotations

import math

import pandas as pd

from ..formulation.kinetics import laws_of
from ..formulation.network import freeze
from ..model import DefbaModel, traits_of
from ..solution import BalancedGrowth


def metabolic_reactions(model: DefbaModel) -> list[str]:
    """Return the catalysed reactions that make no macromolecule."""
    synthesis = {reaction.id for species in model.macromolecules for reaction in species.reactions}
    return [r.id for r in model.reactions if traits_of(r).enzyme and r.id not in synthesis]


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
