"""How far a culture may grow or shrink by each node, to size a window in which that is vast."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._pace import paced
from ...errors import InfeasibleError, NumericalError, UnboundedError
from ...formulation.network import Network
from ...formulation.program import Floats
from ...formulation.slice import Slice
from ...formulation.window import Window
from ...solvers.base import Deadline
from ..rba import fastest_growth

# All three are natural logarithms of growth.
_VAST, _BETWEEN_GUESSES, _LARGEST = 10, 7, 200


def growth_guesses(window: Window, amounts: Floats, deadline: Deadline) -> list[Floats]:
    """Guess that it is exponential throughout, or until the food runs out at one of some sizes.

    Each node grows as its own scenario does, in the medium that has come by its time.
    """
    biomass = float(window.nodes[0].piece.network.weight @ amounts)
    rates: dict[tuple[Slice, bytes], float] = {}
    logs, media = np.zeros(len(window.nodes) + 1), {-1: amounts}
    for index, node in enumerate(paced(window.nodes)):
        medium = media[node.parent] if node.jump is None else node.jump(media[node.parent])
        media[index] = medium = medium + node.step * node.piece.network.inflow
        if (key := (node.piece, (medium > 0).tobytes())) not in rates:
            try:
                rates[key] = _rate(replace(node.piece.network, initial=medium), biomass, deadline)
            except UnboundedError:
                return []
        growth = rates[key] * node.step
        factor = window.scheme.factor(growth)
        logs[index] = logs[node.parent] + (math.log(factor) if 0 < factor < math.inf else growth)
    logs = logs[:-1].clip(-_LARGEST, _LARGEST)
    caps = [logs.max(), *np.arange(_BETWEEN_GUESSES, logs.max(), _BETWEEN_GUESSES)]
    return [np.exp(np.minimum(logs, cap)) for cap in caps] if abs(logs).max() >= _VAST else []


def _rate(network: Network, biomass: float, deadline: Deadline) -> float:
    try:
        return fastest_growth(network, biomass, None, deadline).rate - network.dilution
    except (InfeasibleError, NumericalError):
        return -network.dilution
