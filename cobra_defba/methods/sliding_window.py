"""The receding-horizon rule: plan over the horizon, keep the first step, and move on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from ..errors import InfeasibleError, InputError
from ..formulation.grid import TIME_TOLERANCE, step_count, tidy, with_cuts
from ..formulation.program import Floats
from ..formulation.regulation import Setting
from ..formulation.tree import Step, steps_of
from ..formulation.uncertainty import with_factors
from ..solvers.base import Deadline
from .horizon import horizon_at
from .planning.options import Options
from .planning.planner import Plan
from .planning.readback import KeptStep, read_step, without_dust
from .planning.shortcuts import RunPlanner


class SlidingWindow:
    """The ``time`` and ``amounts`` that a receding run has reached, and its way on from there."""

    def __init__(self, options: Options) -> None:
        self.options, tree, environment = options, options.tree, options.environment
        with options.deadline.enforced():
            for time in (0.0, *environment.change_times()):
                tree.check_step(options.step, environment.phase(time))
        self.horizon = _horizon(options)
        self._steps = step_count(self.horizon, options.step, "horizon")
        if tree.robust_steps > self._steps:
            raise InputError(
                f"robust_horizon is {tree.robust_steps} steps, but the horizon has only "
                f"{self._steps}."
            )
        tree.check_size(self._steps)
        self.planner = RunPlanner(options, self._steps, receding=True)
        self.time, self.amounts = 0.0, options.start[0]
        self._sampling_error = 0.0

    def advance(self, amounts: Floats, time: float, deadline: Deadline) -> KeptStep:
        """Take one step from a state. If that fails, nothing has moved."""
        options, planner, grid = self.options, self.planner, self.grid(time)
        with deadline.enforced():
            steps = steps_of(options.environment, grid, surprises=True)
            plan = self._plan(steps, amounts, time, deadline)
        if (scenarios := options.tree.scenarios).pairs:
            error = scenarios.sampling_error(planner.scenario_values(plan))
            self._sampling_error = max(self._sampling_error, error)
        kept = without_dust(read_step(options, plan, 0, time, float(grid[1])), plan)
        self.amounts, self.time = kept.end, kept.end_time
        return kept

    def _plan(
        self, steps: Sequence[Step], amounts: Floats, time: float, deadline: Deadline
    ) -> Plan:
        """Plan with the switches as the state has them, and as if they would stay so."""
        network, kept = self.options.network, self.options.tree.robust_steps
        if (regulation := network.regulation) is not None:
            sides = regulation.sensed(np.append(amounts, network.weight @ amounts))
            held = [replace(s, phase=(*s.phase, Setting(tuple(sides.tolist())))) for s in steps]
            with suppress(InfeasibleError):
                return self.planner.best(tuple(held), kept, amounts, time, deadline)
            # What has no way out as the switches are may have one once they flip.
            steps = (held[0], *steps[1:])
        return self.planner.best(steps, kept, amounts, time, deadline)

    def grid(self, time: float) -> Floats:
        """Return a window's times: now, the grid points ahead, and the events that count."""
        environment, step = self.options.environment, self.options.step
        first = math.floor(time / step + TIME_TOLERANCE) + 1
        last = math.ceil(time / step - TIME_TOLERANCE) + self._steps
        grid = np.append(time, tidy(step * index for index in range(first, last + 1)))
        # A surprise ends the kept step, so that the cell can react to it at once.
        every = environment.change_times()
        cuts = np.union1d(environment.change_times(foreseen_only=True), every[every < grid[1]])
        return with_cuts(grid, cuts, environment.tolerance)

    def robustness(self) -> dict[str, Any]:
        """Return how the scenarios were chosen, and how well a sample of them has served."""
        scenarios = self.options.scenarios
        facts: dict[str, Any] = {
            "selection": scenarios.selection,
            "scenarios": len(scenarios),
            "uncertain_values": len(scenarios.parameters),
        }
        return facts | ({"sampling_error": self._sampling_error} if scenarios.pairs else {})


def _horizon(options: Options) -> float:
    horizon, default, step = options.horizon, options.network.defaults.horizon, options.step
    if horizon is None and default is not None:
        # The model's horizon was chosen for its own step, so it is fitted to any other.
        return float(tidy([math.ceil(default / step - TIME_TOLERANCE) * step])[0])
    if horizon is None or (isinstance(horizon, str) and horizon == "auto"):
        network = with_factors(options.first_network, options.scenarios.slowest())
        start = options.start[0]
        return horizon_at(network, start, step, options.interface, options.deadline).horizon
    return _checks.positive(horizon, "horizon, unless it is 'auto',")
