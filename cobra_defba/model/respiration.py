"""The reaction that burns biomass in starvation, and the maintenance that it pays for."""

from __future__ import annotations

import cobra
import numpy as np

from .. import _checks
from ..errors import InputError
from .traits import traits_of

# 1/time. Any slower, and the burning would vanish in the rounding of the other fluxes.
SLOWEST_DECAY = 1e-6


def respiration_of(model: cobra.Model) -> cobra.Reaction | None:
    """Return the model's endogenous respiration, if it has one."""
    return next((r for r in model.reactions if traits_of(r).is_respiration), None)


def upkeep_yields(respiration: cobra.Reaction) -> dict[cobra.Reaction, float]:
    """Return the maintenance reactions that it reverses, with their flux for a unit of its own."""
    made = respiration.metabolites

    def is_reversed(reaction: cobra.Reaction) -> bool:
        # A converted constraint adds a counter to its reactions, which is no compound.
        terms = {key: n for key, n in reaction.metabolites.items() if key in made or key.formula}
        return len(terms) > 1 and all(made.get(key, 0) * n < 0 for key, n in terms.items())

    paid = [r for r in respiration.model.reactions if traits_of(r).maintenance and is_reversed(r)]
    if not paid:
        return {}
    species = list({key: None for reaction in paid for key in reaction.metabolites if key in made})
    used = [[-reaction.metabolites.get(key, 0.0) for reaction in paid] for key in species]
    yields = np.linalg.lstsq(used, [made[key] for key in species], rcond=None)[0]
    return dict(zip(paid, yields.tolist(), strict=True))


def checked_decay(rate: float) -> float:
    """Return a rate of decay in starvation."""
    if _checks.finite(rate, "starvation_decay") < SLOWEST_DECAY:
        raise InputError(
            f"starvation_decay is {rate:g}, and something must pay for maintenance. "
            f"Give {SLOWEST_DECAY:g} or more, which is as good as no decay."
        )
    return float(rate)


def decay_rate(model: cobra.Model) -> float | None:
    """Return the share of the biomass that maintenance takes in a unit of time with no food."""
    respiration = respiration_of(model)
    yields = upkeep_yields(respiration) if respiration else {}
    owed = sum(traits_of(reaction).maintenance for reaction in yields)
    return owed / sum(yields.values()) if yields else None


def set_decay_rate(model: cobra.Model, rate: float) -> None:
    """Change the yield of the respiration, undoably, so that it gives this rate."""
    respiration, before = respiration_of(model), decay_rate(model)
    if respiration is None or before is None:
        raise InputError(
            f"{model.id!r} burns no biomass for maintenance, so it has no starvation_decay. "
            "Only convert gives a model that, and only if the source has maintenance."
        )
    factor, made = before / checked_decay(rate), respiration.metabolites
    energy = {
        species for reaction in upkeep_yields(respiration) for species in reaction.metabolites
    }
    respiration.add_metabolites(
        {key: factor * made[key] for key in energy & made.keys()}, combine=False
    )
