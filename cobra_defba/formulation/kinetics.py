"""Saturating uptake: the limit per biomass, as a function of the concentrations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .network import Network
from .program import Floats, Ints


@dataclass(frozen=True, eq=False)
class Law:
    """Monod's law on the sum of some fluxes, times ``sign``.

    Attributes
    ----------
    species, constants : ndarray
        The substrate's state with its km, and then those of the other inhibitors with their ki.
    own_ki : float
        The substrate's own constant of inhibition; infinite for none.
    """

    reactions: Ints
    sign: float
    vmax: float
    species: Ints
    constants: Floats
    own_ki: float

    def limit(self, concentrations: Floats) -> tuple[Floats, Floats]:
        """Return the largest flux per biomass and its slopes, for ``species`` on the last axis."""
        substrate, others = concentrations[..., 0], concentrations[..., 1:]
        km, ki = self.constants[0], self.constants[1:]
        excess = substrate**2 / self.own_ki
        below = km + substrate + excess
        most = self.vmax * np.prod(ki / (ki + others), axis=-1)
        limit, rise = most * substrate / below, most * (km - excess) / below**2
        falls = -limit[..., np.newaxis] / (ki + others)
        return limit, np.concatenate([rise[..., np.newaxis], falls], axis=-1)


def laws_of(network: Network) -> list[Law]:
    """Return the laws of the open uptakes. Isozyme copies with the same one share it."""
    copies: dict[tuple, list[int]] = {}
    for reaction in np.flatnonzero(network.substrate >= 0).tolist():
        substrate, ki = int(network.substrate[reaction]), network.ki[:, [reaction]].toarray()[:, 0]
        backward = bool(network.change[substrate, reaction] > 0)
        low, high = network.proportional_bounds[:, reaction]
        # An event may close the uptake, or lift its bound and with that the law.
        if 0 < (vmax := float(-low if backward else high)) < np.inf:
            own_ki, ki[substrate] = float(ki[substrate] or np.inf), 0.0
            species, constants = (substrate, *ki.nonzero()[0]), (network.km[reaction], *ki[ki > 0])
            key = (network.labels.origins[reaction], backward, vmax, species, constants, own_ki)
            copies.setdefault(key, []).append(reaction)
    return [
        Law(np.array(members), 1 - 2.0 * backward, vmax, np.array(species), np.array(ks), own_ki)
        for (_, backward, vmax, species, ks, own_ki), members in copies.items()
    ]
