"""The steps of a deFBA run, which may take more than one LP."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import _checks
from ...errors import InfeasibleError, NumericalError
from ...formulation.objectives import Product
from ...formulation.program import Floats
from ...formulation.tree import steps_of
from ...solvers.base import Deadline
from .options import Options
from .planner import Plan
from .readback import KeptStep, read_step, without_dust
from .shortcuts import RunPlanner

# Shares of the largest discounted biomass so far. Under the first, tolerances start to tell.
_FAINT, _CLEAR = 1e-4, 1e-2
# A quick run of over twice so many steps keeps this many from each LP, whose others are graded.
_STRETCH = 20


class Course:
    """Solves a run stretch by stretch: the rest of an optimum is optimal from its own start.

    There it has its own sizes, which it needs where a discount or a washout makes it faint.
    ``show`` is given each feasible plan on the way.
    """

    def __init__(self, options: Options, show: Callable[[Plan], None]) -> None:
        self._options, self._show = options, show
        self._steps: list[KeptStep] = []
        self._ahead: tuple[Plan, Floats] | None = None

    def solve(self, deadline: Deadline) -> list[KeptStep]:
        """Return all steps."""
        # A product's floor on growth ties all steps together, and a damped scheme each to the next.
        tied = isinstance(self._options.objective, Product) or self._options.scheme.damped
        if self._options.quick and not tied:
            try:
                return self._solve(_STRETCH, deadline)
            except (InfeasibleError, NumericalError):
                # An early stretch may have done what it would not, had it seen the rest in full.
                if not self._steps:
                    raise
        return self._solve(len(self._options.times), deadline)

    def so_far(self) -> list[KeptStep]:
        """Return the steps that are settled, and those of the best plan for the next ones."""
        return self._steps + (
            [] if self._ahead is None else read_course(self._options, *self._ahead)
        )

    def _solve(self, stretch: int, deadline: Deadline) -> list[KeptStep]:
        options, planner, faint = (
            self._options,
            RunPlanner(self._options, len(self._options.times) - 1),
            None,
        )
        times, start, self._steps, self._ahead = options.times, options.start[0], [], None
        while True:
            steps = steps_of(options.environment, times, surprises=False)
            kept = stretch if len(steps) > 2 * stretch else len(steps)
            planner.watch = self._watcher(times[: kept + 1])
            try:
                plan = planner.best(steps, kept, start, times[0], deadline)
            except (InfeasibleError, NumericalError):
                if faint is None:
                    raise
                _checks.warn(
                    f"From time {times[0]:g} the culture counts too little to be solved "
                    "accurately. The objective holds, but do not rely on the course after that."
                )
                return self._steps + faint
            kept = len(steps) if len(plan.window.nodes) == len(steps) else kept
            course = read_course(options, plan, times[: kept + 1])
            clear = _clear_steps(options, plan, times[: kept + 1])
            if clear == len(steps):
                return self._steps + course
            faint = course[clear:] if kept == len(steps) else None
            planner = planner if clear == kept else RunPlanner(options, len(steps) - clear)
            course[clear - 1] = without_dust(course[clear - 1], plan)
            self._steps, self._ahead = self._steps + course[:clear], None
            times, start = times[clear:], course[clear - 1].end

    def _watcher(self, times: Floats) -> Callable[[Plan], None]:
        def watch(plan: Plan) -> None:
            self._ahead = plan, times
            self._show(plan)

        return watch


def read_course(options: Options, plan: Plan, times: Floats) -> list[KeptStep]:
    """Read the first steps of a plan, with prices in the objective of the whole run."""
    weight, steps = np.exp(-options.discount * times[0]), []
    for index in range(len(times) - 1):
        step = read_step(options, plan, index, times[index], times[index + 1])
        shadow, capacity = weight * step.shadow_prices, weight * step.capacity_prices
        steps.append(replace(step, shadow_prices=shadow, capacity_prices=capacity))
    return steps


def _clear_steps(options: Options, plan: Plan, times: Floats) -> int:
    """Return how many of a plan's first steps to keep."""
    window = plan.window
    columns = np.append(window.point_size - 1, window.biomass_columns)[: len(times)]
    biomass = plan.answer.values[columns]
    worth = biomass * np.exp(-options.discount * (times - times[0]))
    shares = worth / np.maximum.accumulate(worth)
    first = int(np.argmax(shares < _CLEAR))
    whole = isinstance(options.objective, Product) or shares.min() >= _FAINT or biomass[first] == 0
    return len(times) - 1 if whole else first
