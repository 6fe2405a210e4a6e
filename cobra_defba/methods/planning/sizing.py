"""Keeps the sizes of a window's variables near their values, also where growth is vast."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from optlang import interface as status

from ..._pace import paced
from ...errors import InfeasibleError, NumericalError, UnboundedError
from ...formulation.network import Network
from ...formulation.program import Floats
from ...formulation.slice import Slice
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from .growth import fastest_growth

# All three are natural logarithms of growth.
_VAST, _BETWEEN_GUESSES, _LARGEST = 10, 7, 200
# This share of its expected size is little more of a culture than the solver's tolerance.
_LOST = 1e-6
_MOST_RESIZES = 10


class Sizing:
    """The ``program`` of a window, sized for the growth that is expected by each node."""

    def __init__(self, window: Window) -> None:
        self._window, self.program = window, window.program
        self._growth = np.ones(len(window.nodes))

    def solve(
        self,
        solve: Callable[[], Answer],
        start: Floats,
        deadline: Deadline,
        *,
        climbs: bool,
        discounted: bool,
    ) -> Answer:
        """Call ``solve`` until the sizes suit its answer. If the aim ``climbs``, stages follow."""
        answer = self._at_true_size(solve, climbs, discounted)
        # A culture that is washed down to the tolerance is lost, even if it would recover.
        lost = (
            answer.optimal and (self._window.growth_in(answer.values) < _LOST * self._growth).any()
        )
        if lost or answer.status in (status.UNBOUNDED, status.NUMERIC):
            before = self._growth
            for growth in _growth_guesses(self._window, start, deadline):
                self._expect(growth)
                resized = self._at_true_size(solve, climbs, discounted)
                if resized.status in (status.OPTIMAL, status.TIME_LIMIT):
                    return resized
                answer = answer if lost else resized
            if self._growth is not before:
                self._expect(before)
        return answer

    def _at_true_size(self, solve: Callable[[], Answer], climbs: bool, discounted: bool) -> Answer:
        for _ in range(_MOST_RESIZES):
            if not (answer := solve()).optimal:
                return answer
            # Sizes far above the amounts would hide violations from the residual check.
            reached = np.maximum(self._window.growth_in(answer.values), 1.0)
            if (self._growth > 1000 * reached).any():
                self._expect(np.minimum(self._growth, reached))
                continue
            # Sizes far under them let a later stage fail, and a discounted gain pass for rounding.
            if not (discounted or climbs) or (reached <= 100 * self._growth).all():
                return answer
            self._expect(np.maximum(self._growth, reached))
            if not discounted:
                return answer
        return Answer(status.NUMERIC)

    def _expect(self, growth: Floats) -> None:
        self._growth = growth
        self.program = replace(self._window.program, scale=self._window.grown_scale(growth))


def _growth_guesses(window: Window, amounts: Floats, deadline: Deadline) -> list[Floats]:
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
