"""Shorter windows: steps whose decisions are not kept may be joined."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from optlang import interface as status

from ..formulation.environment import Phase
from ..formulation.program import Floats
from ..formulation.scaling import Sizes
from ..formulation.tree import Step, Tree
from ..solvers.base import Deadline
from .pricing.subproblem import PricingProblems

# The most that a joined step may last, in times the inverse of the fastest growth or loss.
_GROWTH_IN_A_STEP = 0.9
# A joined step lasts about this share of the time since the last kept one began.
_GRADE = 0.5
# What lies more times than this the inverse of the growth rate ahead has no bearing on the present.
_IN_SIGHT = 40


class Grading:
    """Joins steps, but not across an event, nor beyond what any scenario's rates allow."""

    def __init__(self, tree: Tree, problems: PricingProblems) -> None:
        self._tree, self._problems = tree, problems
        self._present = np.zeros(len(tree.environment.base.weight), dtype=bool)
        self._longest: dict[Phase, float] = {}
        self._fastest = 0.0

    def meet(
        self, steps: Sequence[Step], amounts: Floats, sizes: Sizes, deadline: Deadline
    ) -> None:
        """Find the longest step in each phase, for every food that the run has had or expects."""
        added = [step.jump.add for step in steps if step.jump is not None]
        present = np.max([amounts, *added], axis=0) > 0
        if (present & ~self._present & self._tree.environment.base.is_external).any():
            self._longest = {}
        self._present |= present
        for phase in {step.phase for step in steps} - self._longest.keys():
            self._longest[phase] = self._longest_in(phase, sizes, steps[0].length, deadline)

    def graded(self, steps: Sequence[Step], kept: int) -> Sequence[Step]:
        """Return the first steps as they are, and then ever longer ones as far as they matter."""
        since, short = steps[kept - 1].start, steps[kept - 1].length
        ahead = [step for step in steps[kept:] if (step.start - since) * self._fastest < _IN_SIGHT]
        later = self._joined(ahead, lambda start: _GRADE * (start - since + short))
        return (*steps[:kept], *later)

    def coarse(self, steps: Sequence[Step], count: int) -> Sequence[Step]:
        """Return about so many steps."""
        length = np.ceil(len(steps) / count) * np.mean([step.length for step in steps] or [0.0])
        return self._joined(steps, lambda _: length)

    def _joined(self, steps: Sequence[Step], wanted: Callable[[float], float]) -> Sequence[Step]:
        joined: list[Step] = []
        for step in steps:
            if joined and step.phase == (last := joined[-1]).phase and step.jump is None:
                length = float(f"{last.length + step.length:.10g}")
                if length <= 1.001 * min(wanted(last.start), self._longest[step.phase]):
                    joined[-1] = replace(last, length=length)
                    continue
            joined.append(step)
        return tuple(joined)

    def _longest_in(self, phase: Phase, sizes: Sizes, step: float, deadline: Deadline) -> float:
        tree, rates = self._tree, [0.0]
        # The midpoint scheme leaves nothing of a decaying amount after twice the inverse rate.
        emptied = 2.0 if tree.scheme.survival(2.0) > -1e-12 else 1.0
        for scenario in range(len(tree.scenarios)):
            piece = tree.piece(phase, (scenario,))
            problem = self._problems.of(piece, sizes, step)
            own = piece.builds & (self._present @ abs(piece.change) > 0)
            foods = (self._present | (piece.network.inflow > 0))[problem.externals]
            lp = problem.growth(piece.upper > 0, np.where(foods, np.inf, 0.0), own)
            if (answer := problem.solve(lp, deadline)).optimal:
                rates.append(problem.mass_made @ answer.values[: len(piece.upper)])
                self._fastest = max(self._fastest, rates[-1])
            elif answer.status != status.INFEASIBLE:
                return 0.0
            rates.append(piece.loss[piece.network.kla == 0].max() / emptied)
        return _GROWTH_IN_A_STEP / max(rates) if max(rates) else np.inf
