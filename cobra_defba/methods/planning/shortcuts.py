"""The planner of a run, which lets smaller windows stand in for its own where it can."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...acceleration.routes import GAP, GRADING_LOSS, Routes
from ...errors import InfeasibleError, InputError, NumericalError, SolveError, UnboundedError
from ...formulation.objectives import Product
from ...formulation.program import Floats, LinearProgram
from ...formulation.scenarios import Scenarios
from ...formulation.tree import Step, Tree
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from .agreement import MISMATCH
from .lockout import Hold, Lockout
from .options import Options
from .planner import Plan, Planner

# The steps of a rehearsal: for a quick run, and for a proof at least, or else a third of all.
_FEW_STEPS, _SOME_STEPS = 5, 8
# A rehearsal for a proof must have under this share of the nodes.
_WORTH_REHEARSING = 0.7
# Growth is a surprise if it is this share off the last plan's. A gain under the second is none.
_SURPRISE, _STILL = 0.25, 1e-3


class RunPlanner(Planner):
    """Finds its working set in rehearsals and, in a quick run, grades the steps that it drops.

    If the run is ``receding``, only the first step of each window is kept.

    Attributes
    ----------
    watch : callable, optional
        Is shown each feasible plan on the way to a proof.
    """

    def __init__(self, options: Options, steps: int, *, receding: bool = False) -> None:
        """Plan for windows of about so many steps."""
        # A product may take many new columns at once, so only a proof can say what is missing.
        proves = isinstance(options.objective, Product) or not options.quick
        gap = options.gap
        if options.network.regulation is not None and not receding and not options.quick:
            # The MILP takes the rest of the gap.
            gap = (GAP if gap is None else gap) / 4
        routes = Routes(
            options.tree,
            steps,
            options.interface,
            fast_paths=options.fast_paths,
            gap=gap,
            quick=options.quick,
            proves=proves,
        )
        super().__init__(
            options, routes, Lockout(options.network), early=receding, keeps_all=not receding
        )
        self.watch: Callable[[Plan], None] | None = None
        self._loss, self._windows_to_go = 0.0, 0
        self._rehearsed: Window | None = None
        # The growth rate that the last plan has in its second step.
        self._expected, self._just_rehearsed = 0.0, False

    def best(
        self, steps: Sequence[Step], kept: int, amounts: Floats, time: float, deadline: Deadline
    ) -> Plan:
        """Return a plan over some steps, of which the first ``kept`` are to be used."""
        if self.options.quick and kept < len(steps):
            sizes = self.size_for(steps, amounts)
            graded = self._routes.graded(steps, kept, amounts, sizes, deadline)
            # Time goes with the square of the steps, and deFBA could keep all from one LP.
            if len(graded) ** 2 < len(steps) * (kept if self._keeps_all else len(steps)):
                self.prepare(graded, amounts)
                # Long steps may be to blame for a failure, so the real ones have the last word.
                with suppress(InfeasibleError, UnboundedError, NumericalError):
                    return self._with_loss(self.solve(amounts, time, deadline), GRADING_LOSS)
        self.prepare(steps, amounts)
        plan, starvation = self.solve(amounts, time, deadline), self._starvation
        # The proof may have found a faster way to eat than that from which starvation was foreseen.
        checked = self._keeps_all and self._routes.has_working_set and not self.options.quick
        if checked and starvation is not None and starvation.guesses_otherwise(deadline):
            plan = self.solve(amounts, time, deadline)
        return self._with_loss(plan, 0.0)

    def solve(self, amounts: Floats, time: float, deadline: Deadline) -> Plan:
        """Return the best plan from a state, as ``Planner.solve`` does."""
        plan = super().solve(amounts, time, deadline)
        if self._keeps_all or not self._routes.guesses:
            return plan
        window, expected = self.window, self._expected
        path = window.path(window.leaves[0])[:2]
        sizes = np.append(1.0, window.growth_in(plan.answer.values)[path]).clip(_STILL)
        rates = (np.diff(np.log(sizes)) / [window.nodes[index].step for index in path]).clip(0)
        self._expected, least = rates[-1], _STILL / window.nodes[0].step
        # The last rehearsal knew nothing of a bolus, or of a food that has run out unforeseen.
        surprised = abs(rates[0] - expected) > _SURPRISE * max(rates[0], expected) + least
        if surprised and not self._just_rehearsed:
            self._windows_to_go = 0
            return self.solve(amounts, time, deadline)
        # Until such a surprise, a cell that stands still needs no more reactions.
        self._windows_to_go += self._starvation is not None and self._starvation.throughout
        return plan

    def _with_loss(self, plan: Plan, by_grading: float) -> Plan:
        gap = max(plan.answer.gap, self._loss) + by_grading
        return replace(plan, answer=replace(plan.answer, gap=gap))

    def _held(self, amounts: Floats, deadline: Deadline) -> Hold:
        hold = super()._held(amounts, deadline)
        self._routes.seed(self._steps, hold.start, deadline)
        self._windows_to_go -= 1
        due = self._windows_to_go <= 0 or self.window is not self._rehearsed
        self._just_rehearsed = due
        if due and self._routes.guesses:
            self._loss = self._rehearse(hold.start, _FEW_STEPS, deadline)
            # A receding window is rehearsed again when half of it is new.
            half = round(self._duration / self._steps[0].length / 2)
            self._rehearsed, self._windows_to_go = self.window, 0 if self._keeps_all else half
        return hold

    def _solve_stage(self, deadline: Deadline, stage: int, program: LinearProgram) -> Answer:
        count = max(len(self._steps) // 3 + 1, _SOME_STEPS)
        rehearse = None if stage else partial(self._rehearse, self._hold.start, count, deadline)
        # Tie-breaks, and the LPs that look for starved steps, say nothing of the aim.
        aim = int(isinstance(self.options.objective, Product))
        on_course = stage <= aim and program.cost is self._stages.programs[stage].cost
        # The LP of one pattern says nothing of the gap, and one with open switches is no course.
        if self.watch is None or not on_course or self.switching is not None:
            return self._routes.solve(stage, program, deadline, rehearse)

        show = partial(self._show, stage)
        if (answer := self._routes.solve(stage, program, deadline, rehearse, show)).optimal:
            show(replace(answer, gap=max(answer.gap, self._loss)))
        return answer

    def _show(self, stage: int, answer: Answer) -> None:
        if self.watch is None or not len(answer.values):
            return
        is_last = stage == isinstance(self.options.objective, Product)
        plan = self._plan_of(answer if is_last else replace(answer, gap=math.inf), [])
        if plan.mismatch.max() <= MISMATCH:
            self.watch(plan)

    def _rehearse(self, start: Floats, count: int, deadline: Deadline) -> float:
        """Improve the working set on a window of one scenario and few steps; return its gap."""
        # A cell with no foresight counts on the medium of its first step, so that one must stay.
        kept, rehearsal = int(self.window.lasting is not None), self._rehearsal
        steps = self._routes.coarse(self._steps, kept, count)
        if not self._routes.guesses and len(steps) > _WORTH_REHEARSING * len(self.window.nodes):
            return 0.0
        # Its steps may be too long for the model, which says nothing about the real ones.
        with suppress(InputError, SolveError):
            rehearsal.use_sizes(self.window.sizes, self._appetites)
            rehearsal.prepare(steps, start)
            return rehearsal.solve(start, self._time, deadline).answer.gap
        return self._loss

    @cached_property
    def _rehearsal(self) -> Planner:
        options, tree = self.options, self.options.tree
        if len(tree.scenarios) > 1:
            tree = Tree(options.environment, options.scheme, Scenarios(), {}, lasting=tree.lasting)
        options = replace(options, tree=tree, parsimonious=False, worst_case=False)
        routes = self._routes.for_a_rehearsal()
        return Planner(options, routes, self._lockout, early=False, keeps_all=False, switched=False)
