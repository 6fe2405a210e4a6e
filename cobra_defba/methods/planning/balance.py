"""Balanced growth under switches: the fastest that keeps every threshold on one side."""

from __future__ import annotations

import math
from dataclasses import replace
from types import ModuleType

import numpy as np
from optlang import interface as status

from ...errors import InfeasibleError, UnboundedError
from ...formulation.columns import columns_of
from ...formulation.network import Network
from ...formulation.regulation import OPEN, Setting
from ...formulation.scaling import expected_sizes
from ...formulation.slice import build_slice
from ...solvers.base import Deadline
from .failure import Failure, error_for
from .growth import Growth, fastest_growth, typical_rate

# A branch must promise this share more than the best growth so far.
_BETTER = 1e-9


def balanced_state(
    network: Network,
    biomass: float,
    interface: ModuleType | None = None,
    deadline: Deadline | None = None,
) -> Growth:
    """Find the fastest balanced growth, by branch and bound over the thresholds inside the cell.

    Those on the medium go by the network's initial amounts.
    """
    if (regulation := network.regulation) is None:
        return fastest_growth(network, biomass, interface, deadline)
    medium = np.where(network.is_external, network.initial, 0.0)
    inside = abs(regulation.on_point[regulation.exact_rows]) @ np.append(~network.is_external, 0)
    given = np.where(inside > 0, OPEN, regulation.sensed(np.append(medium, biomass)))
    held, columns = tuple(np.flatnonzero(given == OPEN).tolist()), columns_of([network])
    sizes = expected_sizes(
        build_slice(network, columns), 0 * medium, biomass, 1 / typical_rate(network)
    )
    regulation = regulation.with_margins(columns.by_reaction(sizes.fluxes), sizes.point)
    network = replace(network, regulation=regulation)
    best: Growth | None = None
    stack = [(math.inf, given)]
    while stack:
        promise, sides = stack.pop()
        needed = -math.inf if best is None else (1 + _BETTER) * best.rate
        if promise <= needed:
            continue
        setting = Setting(tuple(sides.tolist()), held=held)
        variant, shown = network.under(setting), sides
        try:
            growth = fastest_growth(variant, biomass, interface, deadline)
        except InfeasibleError:
            continue
        except UnboundedError:
            if OPEN not in sides:
                raise
        else:
            promise = growth.rate
            shown = regulation.sensed(np.append(growth.amounts, biomass), growth.fluxes)
            if OPEN not in sides:
                best = growth if promise > needed else best
                continue
        is_next = np.arange(len(sides)) == np.argmax(sides == OPEN)
        stack += [
            (promise, np.where(is_next, s, sides)) for s in (1 - shown.round(), shown.round())
        ]
    if best is None:
        subject = f"Balanced growth of {network.labels.model_id!r}"
        raise error_for(Failure(status.INFEASIBLE, network), subject)
    return best
