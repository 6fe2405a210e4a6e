"""One function for each family of constraints at an instant.

The rows act on the flux variables and on the *point*: all states, then the biomass.
The biomass has a variable of its own so that the rows that use it stay sparse.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .columns import Columns
from .kinetics import laws_of
from .network import Network
from .program import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """``lower <= on_fluxes @ v + on_point @ x <= upper``.

    ``family`` names the function that made each row, and ``subject`` is the position of
    the metabolite, state, reaction, switch or added constraint that it is about.
    """

    on_fluxes: sparse.csr_array
    on_point: sparse.csr_array
    lower: Floats
    upper: Floats
    family: NDArray[np.str_]
    subject: Ints

    def __len__(self) -> int:
        return len(self.lower)

    def select(self, index: Ints) -> Rows:
        """Return some of the rows."""
        return Rows(*(value[index] for value in vars(self).values()))


def stack(parts: Sequence[Rows]) -> Rows:
    """Join rows, one part below the other."""
    fluxes, point, *vectors = zip(*(vars(part).values() for part in parts), strict=True)
    return Rows(
        sparse.vstack(fluxes, format="csr"),
        sparse.vstack(point, format="csr"),
        *map(np.concatenate, vectors),
    )


def row_subject(network: Network, family: str, subject: int) -> str:
    """Return the id that a row is about."""
    labels = network.labels
    owners = {
        "steady_state": labels.metabolites,
        "maintenance": labels.reactions,
        "lower_bound": labels.reactions,
        "upper_bound": labels.reactions,
        "monod": labels.reactions,
        "from_food": labels.reactions,
        "burning": labels.reactions,
        "added": labels.added_constraints,
        "switched": network.regulation.names if network.regulation else (),
        "biomass": ("total",),
    }
    return owners.get(family, labels.states)[subject]


def steady_state(network: Network, columns: Columns) -> Rows:
    """S v = 0 on the internal metabolites."""
    subject = np.arange(network.balance.shape[0])
    return _rows("steady_state", subject, network.balance @ columns.net, _point(network, subject))


def capacity(network: Network, columns: Columns) -> Rows:
    """For each enzyme, the sum of v / kcat is at most its amount."""
    enzymes = network.catalysts
    kcat, enzyme = columns.pick(network.kcat), network.enzyme[columns.reaction]
    used = np.flatnonzero((enzyme >= 0) & (kcat > 0))
    entries = (1 / kcat[used], (np.searchsorted(enzymes, enzyme[used]), used))
    load = sparse.csr_array(entries, shape=(len(enzymes), len(columns)))
    amount = _point(network, enzymes, on_subject=-1.0)
    return _rows("capacity", enzymes, load, amount, lower=-np.inf)


def maintenance(network: Network, columns: Columns) -> Rows:
    """V >= coefficient * biomass."""
    return _per_biomass("maintenance", network, columns, network.maintenance, upper=np.inf)


def respiration(network: Network, columns: Columns) -> Rows:
    """Biomass is burnt no faster than maintenance needs, and its ATP goes there alone.

    The first row is the part of the maintenance that food pays for.
    """
    rate = np.zeros(columns.reaction_count)
    if (burning := network.respiration) is None:
        return _per_biomass("burning", network, columns, rate)
    subject, from_food = np.array([burning.reaction]), rate.copy()
    from_food[burning.upkeep], from_food[subject] = 1.0, -burning.atp_yield
    rate[subject] = burning.fastest
    fluxes = sparse.csr_array(from_food[np.newaxis]) @ columns.net
    return stack(
        [
            _rows("from_food", subject, fluxes, _point(network, subject), upper=np.inf),
            _per_biomass("burning", network, columns, rate, lower=-np.inf),
        ]
    )


def proportional_bounds(network: Network, columns: Columns) -> Rows:
    """Low * biomass <= v <= high * biomass. A bound of 0 closes a column instead."""
    low, high = network.proportional_bounds
    return stack(
        [
            _per_biomass("lower_bound", network, columns, low, upper=np.inf),
            _per_biomass("upper_bound", network, columns, high, lower=-np.inf),
        ]
    )


def monod(network: Network, columns: Columns) -> Rows:
    """Uptake <= vmax * c / (km + c) * biomass, in the starting medium.

    A substrate that is still to come counts as plentiful. ``Surroundings`` follows c in a run.
    """
    laws, start = laws_of(network), network.initial / network.volume
    subject = np.array([law.reactions[0] for law in laws], dtype=int)
    rates = np.array([law.limit(start[law.species])[0] or law.vmax for law in laws])
    sums = sparse.lil_array((len(laws), columns.reaction_count))
    for row, law in enumerate(laws):
        sums[row, law.reactions] = law.sign
    point = _point(network, subject, on_biomass=-rates)
    return _rows("monod", subject, sums.tocsr() @ columns.net, point, lower=-np.inf)


def switched(network: Network, columns: Columns) -> Rows:
    """The thresholds of the switches, and the bounds that they set.

    A row is free unless the network's setting puts it in force. ``Wiring`` does so step by step.
    """
    if (regulation := network.regulation) is None:
        return _per_biomass("switched", network, columns, np.zeros(columns.reaction_count))
    lower = np.where(regulation.in_force(network.bounds), regulation.least, -np.inf)
    fluxes = regulation.on_fluxes @ columns.net
    return _rows("switched", regulation.owner, fluxes, regulation.on_point, lower, np.inf)


def added(network: Network, columns: Columns) -> Rows:
    """The constraints that the user gave to ``add_cons_vars``."""
    subject = np.arange(network.added.shape[0])
    fluxes = network.added[:, columns.direction * columns.reaction_count + columns.reaction]
    return _rows("added", subject, fluxes, _point(network, subject), *network.added_bounds)


def biomass(network: Network, columns: Columns) -> Rows:
    """The biomass is the weighted sum of the macromolecules."""
    point = sparse.csr_array(np.append(network.weight, -1.0)[np.newaxis])
    return _rows("biomass", np.array([0]), sparse.csr_array((1, len(columns))), point)


def quotas(network: Network, columns: Columns) -> Rows:
    """Quota * biomass <= weight * amount <= max_fraction * biomass."""

    def shares(
        family: str, subject: Ints, share: Floats, lower: float, upper: Floats | float
    ) -> Rows:
        point = _point(network, subject, network.weight[subject], -share[subject])
        no_flux = sparse.csr_array((len(subject), len(columns)))
        return _rows(family, subject, no_flux, point, lower, upper)

    least, most = network.quota, network.max_fraction
    # A fixed share is one equality: two opposite inequalities hamper interior-point methods.
    bound, fixed = np.flatnonzero(least > 0), (least == most) & (least > 0)
    return stack(
        [
            shares("quota", bound, least, 0, np.where(fixed[bound], 0, np.inf)),
            shares("max_fraction", np.flatnonzero((most < 1) & ~fixed), most, -np.inf, 0),
        ]
    )


def _per_biomass(
    family: str,
    network: Network,
    columns: Columns,
    rate: Floats,
    lower: float = 0.0,
    upper: float = 0.0,
) -> Rows:
    subject = np.flatnonzero(np.isfinite(rate) & (rate != 0))
    point = _point(network, subject, on_biomass=-rate[subject])
    return _rows(family, subject, columns.net[subject], point, lower, upper)


def _point(
    network: Network,
    subject: Ints,
    on_subject: Floats | float = 0.0,
    on_biomass: Floats | float = 0.0,
) -> sparse.csr_array:
    """Return rows with an entry on each row's own state and one on the biomass."""
    count, states = len(subject), len(network.weight)
    values = np.append(np.broadcast_to(on_subject, count), np.broadcast_to(on_biomass, count))
    rows, columns = np.tile(np.arange(count), 2), np.append(subject, np.full(count, states))
    used = values != 0
    return sparse.csr_array((values[used], (rows[used], columns[used])), shape=(count, states + 1))


def _rows(
    family: str,
    subject: Ints,
    on_fluxes: sparse.csr_array,
    on_point: sparse.csr_array,
    lower: Floats | float = 0.0,
    upper: Floats | float = 0.0,
) -> Rows:
    count = len(subject)
    bounds = (np.broadcast_to(bound, count).astype(float) for bound in (lower, upper))
    return Rows(on_fluxes, on_point, next(bounds), next(bounds), np.full(count, family), subject)
