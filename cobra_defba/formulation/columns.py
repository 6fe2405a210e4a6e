"""The flux variables: one non-negative column for each direction that a reaction can take."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .network import Network
from .program import Floats, Ints


@dataclass(frozen=True, eq=False)
class Columns:
    """Which reaction each flux variable belongs to; ``direction`` is 0 forward, 1 backward."""

    reaction: Ints
    direction: Ints
    reaction_count: int

    def __len__(self) -> int:
        return len(self.reaction)

    @cached_property
    def net(self) -> sparse.csr_array:
        """The matrix that turns the variables into net fluxes."""
        entries = (1.0 - 2 * self.direction, (self.reaction, np.arange(len(self))))
        return sparse.csr_array(entries, shape=(self.reaction_count, len(self)))

    def by_reaction(self, sizes: Floats) -> Floats:
        """Return for each reaction the larger size of its variables, or 0 if it has none."""
        largest = np.zeros(self.reaction_count)
        np.maximum.at(largest, self.reaction, sizes)
        return largest

    def pick(self, by_direction: Floats) -> Floats:
        """Return each variable's entry of an array that is 2 by reactions."""
        return by_direction[self.direction, self.reaction]


def directed_bounds(network: Network) -> tuple[Floats, Floats]:
    """Return the lower and upper bounds of the forward and backward part of each flux."""
    low, high = network.bounds
    lower = np.maximum([low, -high], 0)
    upper = np.maximum([high, -low], 0)
    least, most = network.proportional_bounds
    upper[np.array([most <= 0, least >= 0])] = 0
    upper[(network.enzyme >= 0) & (network.kcat == 0)] = 0
    if (regulation := network.regulation) is not None:
        rows, directions, reactions = regulation.closures
        closed = regulation.in_force(network.bounds)[rows]
        upper[directions[closed], reactions[closed]] = 0
    return lower, upper


def columns_of(networks: Iterable[Network]) -> Columns:
    """Return the directions that are open, or demanded, in any of a model's variants."""
    used = np.any([np.maximum(*directed_bounds(network)) > 0 for network in networks], axis=0)
    reaction, direction = np.nonzero(used.T)
    return Columns(reaction, direction, used.shape[1])
