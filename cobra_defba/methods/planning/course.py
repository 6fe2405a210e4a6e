"""The steps of a deFBA run, of which the late ones may count too little for one LP."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import _checks
from ...errors import InfeasibleError, NumericalError
from ...formulation.objectives import Product
from ...formulation.program import Floats
from ...formulation.tree import steps_of
from ...solvers.base import Deadline
from .options import Options
from .planner import Plan, Planner
from .readback import KeptStep, read_step, without_dust

# Shares of the largest discounted biomass so far. Under the first, tolerances start to tell.
_FAINT, _CLEAR = 1e-4, 1e-2


def best_course(planner: Planner, times: Floats, deadline: Deadline) -> list[KeptStep]:
    """Solve a prepared window. Where a discount or a washout makes it faint, solve the rest anew.

    The rest of an optimum is optimal from its own start, and there it has its own sizes.
    """
    options, steps = planner.options, list[KeptStep]()
    plan = planner.solve(options.start[0], 0.0, deadline)
    while (clear := _clear_steps(options, plan, times)) < len(times) - 1:
        head = read_course(options, plan, times[: clear + 1])
        head[-1] = without_dust(head[-1], plan)
        start, rest = head[-1].end, times[clear:]
        planner = Planner(options)
        planner.prepare(steps_of(options.environment, rest, surprises=False), start)
        try:
            plan = planner.solve(start, rest[0], deadline)
        except (InfeasibleError, NumericalError):
            _checks.warn(
                f"From time {rest[0]:g} the culture counts too little to be solved accurately. "
                "The objective holds, but do not rely on the course after that."
            )
            break
        steps, times = steps + head, rest
    return steps + read_course(options, plan, times)


def read_course(options: Options, plan: Plan, times: Floats) -> list[KeptStep]:
    """Read the first steps of a plan, with prices in the objective of the whole run."""
    weight, steps = np.exp(-options.discount * times[0]), []
    for index in range(len(times) - 1):
        step = read_step(options, plan, index, times[index], times[index + 1])
        shadow, capacity = weight * step.shadow_prices, weight * step.capacity_prices
        steps.append(replace(step, shadow_prices=shadow, capacity_prices=capacity))
    return steps


def _clear_steps(options: Options, plan: Plan, times: Floats) -> int:
    """Return how many steps of a plan to keep."""
    window = plan.window
    biomass = plan.answer.values[np.append(window.point_size - 1, window.biomass_columns)]
    worth = biomass * np.exp(-options.discount * (times - times[0]))
    shares = worth / np.maximum.accumulate(worth)
    first = int(np.argmax(shares < _CLEAR))
    # A product's floor on growth ties all steps together.
    whole = isinstance(options.objective, Product) or shares.min() >= _FAINT or biomass[first] == 0
    return len(times) - 1 if whole else first
