"""The constraints of one instant, as sparse arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from . import constraints
from .columns import Columns, directed_bounds
from .constraints import Rows
from .kinetics import Law, laws_of
from .network import Network
from .program import Floats, Ints, Mask
from .schemes import Scheme


@dataclass(frozen=True, eq=False)
class Slice:
    """One time slice: dx/dt = change @ v + inflow - loss * x, under two sets of rows.

    ``flux_rows`` hold at each stage of a step, ``point_rows`` at each point after its start.
    The ``laws`` go with the flux rows of the family "monod".
    """

    network: Network
    columns: Columns
    flux_rows: Rows
    point_rows: Rows
    change: sparse.csr_array
    lower: Floats
    upper: Floats
    laws: list[Law]

    @property
    def loss(self) -> Floats:
        """First-order loss of each state: its own decay and the dilution."""
        return self.network.decay + self.network.dilution

    @property
    def point_size(self) -> int:
        """The number of states, plus one for the biomass."""
        return self.change.shape[0] + 1

    @property
    def burning(self) -> Ints:
        """The flux variable of the endogenous respiration, if there is one."""
        respiration = self.network.respiration
        return np.flatnonzero(
            self.columns.reaction == (respiration.reaction if respiration else -1)
        )

    @cached_property
    def builds(self) -> Mask:
        """The flux columns that make or break down an enzyme."""
        return abs(self.change[self.network.catalysts]).sum(axis=0) > 0

    @cached_property
    def proteome(self) -> Floats:
        """The mass of enzyme that a unit of each flux column takes, by the first capacities."""
        enzymes, rows = self.network.catalysts, self.flux_rows
        capacities = np.flatnonzero(rows.family == "capacity")[: len(enzymes)]
        return self.network.weight[enzymes] @ rows.on_fluxes[capacities]

    @cached_property
    def twins(self) -> Ints:
        """A number for each flux column, the same for those that differ only in their enzyme."""
        rows = self.flux_rows
        matrix = sparse.vstack([rows.on_fluxes[rows.family != "capacity"], self.change])
        mixed = np.random.default_rng(0).uniform(1, 2, matrix.shape[0]) @ matrix
        return np.unique(mixed, return_inverse=True)[1]

    def dynamics(self, scheme: Scheme, step: float) -> Floats:
        """Return the factors on the amounts in a step's dynamics, stages by points by states.

        A gas settles far within a step, where the schemes would let it swing. Its factors are
        those that are exact if each stage's fluxes hold for their share of the step.
        """
        gas, lost = self.network.kla > 0, step * self.loss
        terms = scheme.slopes[..., np.newaxis] + scheme.stage_states[..., np.newaxis] * lost
        terms[..., gas] = 0.0
        for stage, share in enumerate(scheme.b):
            terms[stage, stage + 1, gas] = new = lost[gas] / -np.expm1(-share * lost[gas])
            terms[stage, stage, gas] = lost[gas] - new
        return terms

    def shares_of_growth(self) -> tuple[Rows, sparse.csr_array]:
        """Return the quota rows, and the same rows on what the fluxes make."""
        rows = self.point_rows.select(np.flatnonzero(self.point_rows.family != "biomass"))
        mass = sparse.csr_array((self.network.weight @ self.change)[np.newaxis])
        return rows, rows.on_point @ sparse.vstack([self.change, mass], format="csr")

    def point(self, amounts: Floats) -> Floats:
        """Return the amounts with their biomass appended."""
        return np.append(amounts, self.network.weight @ amounts)


def build_slice(network: Network, columns: Columns) -> Slice:
    """Collect every constraint family of a network."""
    on_fluxes = (
        constraints.steady_state,
        constraints.capacity,
        constraints.maintenance,
        constraints.respiration,
        constraints.proportional_bounds,
        constraints.monod,
        constraints.switched,
        constraints.added,
    )
    on_points = (constraints.biomass, constraints.quotas)
    lower, upper = directed_bounds(network)
    return Slice(
        network,
        columns,
        constraints.stack([family(network, columns) for family in on_fluxes]),
        constraints.stack([family(network, columns) for family in on_points]),
        network.change @ columns.net,
        columns.pick(lower),
        columns.pick(upper),
        laws_of(network),
    )


def tightest(networks: Sequence[Network]) -> list[Network]:
    """Drop each network whose limits on the fluxes another one's imply."""

    def implies(hard: Network, easy: Network) -> bool:
        costs = (hard.maintenance >= easy.maintenance).all()
        return bool((hard.kcat <= easy.kcat).all() and costs and _takes_up_less(hard, easy))

    kept: list[Network] = []
    for network in networks:
        if not any(implies(other, network) for other in kept):
            kept = [other for other in kept if not implies(network, other)] + [network]
    return kept


def common_slice(networks: Sequence[Network], columns: Columns) -> Slice:
    """Return the slice of fluxes that suit networks which differ only in limits on them."""
    first, *others = tightest(networks)
    base = build_slice(first, columns)
    extra = [
        family(other, columns)
        for other in others
        for family in (constraints.capacity, constraints.maintenance)
    ]
    slower = [other for other in others if not _takes_up_less(first, other)]
    for other in slower:
        extra += [
            constraints.proportional_bounds(other, columns),
            constraints.monod(other, columns),
        ]
    laws = base.laws + [law for other in slower for law in laws_of(other)]
    return replace(base, flux_rows=constraints.stack([base.flux_rows, *extra]), laws=laws)


def _takes_up_less(hard: Network, easy: Network) -> bool:
    bounds = (abs(hard.proportional_bounds) <= abs(easy.proportional_bounds)).all()
    return bool(bounds and (hard.km >= easy.km).all() and not (hard.ki > easy.ki).nnz)
