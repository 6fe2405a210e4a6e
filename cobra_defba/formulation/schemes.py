"""Runge-Kutta schemes, each given by its Butcher tableau."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _checks
from .program import Floats


@dataclass(frozen=True, eq=False)
class Scheme:
    """A tableau, restated on the *points* of a step.

    The points are the start, every stage but the last, and the end. They determine the
    slopes and the stage states, so the LP needs no variables for either.
    A ``damped`` scheme also holds each capacity where two steps meet; see ``Window.joints``.
    """

    name: str
    a: Floats
    b: Floats
    damped: bool = False

    @property
    def stages(self) -> int:
        """The number of flux vectors in a step."""
        return len(self.b)

    @cached_property
    def slopes(self) -> Floats:
        """The matrix that turns the points into step times the slope at each stage."""
        inverse = np.linalg.inv(np.vstack([self.a[:-1], self.b]))
        return np.column_stack([-inverse.sum(axis=1), inverse])

    @cached_property
    def stage_states(self) -> Floats:
        """The matrix that turns the points into the state at each stage."""
        states = self.a @ self.slopes
        states[:, 0] += 1
        return np.round(states, 12)

    @cached_property
    def point_times(self) -> Floats:
        """Where the points lie in a step of length 1."""
        return np.concatenate([[0.0], self.a.sum(axis=1)[:-1], [1.0]])

    @cached_property
    def quadrature(self) -> Floats:
        """Weights that integrate the polynomial through the points: for two, the trapezoid."""
        powers = np.vander(self.point_times, increasing=True).T
        weights = np.linalg.solve(powers, 1 / np.arange(1, self.stages + 2))
        return np.where(np.abs(weights) < 1e-12, 0.0, weights)

    def factor(self, growth: float) -> float:
        """Return what one step of dx/dt = x, of length ``growth``, multiplies x by."""
        if self.damped and 0 < growth < 2:
            # The joints bind, which makes it the leapfrog rule.
            return float(growth + np.hypot(1, growth))
        system = self.slopes - growth * self.stage_states
        try:
            return float(np.linalg.solve(system[:, 1:], -system[:, 0])[-1])
        except np.linalg.LinAlgError:
            return np.inf

    def survival(self, decay_per_step: float) -> float:
        """Return the least share that a decaying amount keeps at any point of a step."""
        system = self.slopes + decay_per_step * self.stage_states
        return float(np.linalg.solve(system[:, 1:], -system[:, 0]).min())


_ROOT6 = np.sqrt(6)
_RADAU2 = np.array([[5 / 12, -1 / 12], [3 / 4, 1 / 4]])
_RADAU3 = np.array(
    [
        [(88 - 7 * _ROOT6) / 360, (296 - 169 * _ROOT6) / 1800, (-2 + 3 * _ROOT6) / 225],
        [(296 + 169 * _ROOT6) / 1800, (88 + 7 * _ROOT6) / 360, (-2 - 3 * _ROOT6) / 225],
        [(16 - _ROOT6) / 36, (16 + _ROOT6) / 36, 1 / 9],
    ]
)
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("midpoint", np.array([[0.5]]), np.array([1.0])),
        Scheme("damped", np.array([[0.5]]), np.array([1.0]), damped=True),
        Scheme("euler", np.array([[0.0]]), np.array([1.0])),
        Scheme("radau2", _RADAU2, _RADAU2[-1]),
        Scheme("radau3", _RADAU3, _RADAU3[-1]),
    )
}


def scheme_named(name: str) -> Scheme:
    """Look a scheme up."""
    return SCHEMES[_checks.choice(name, SCHEMES, "scheme")]
