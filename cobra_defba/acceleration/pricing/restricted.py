"""Solves programs on the working set as it is. Their answers are feasible for the whole."""

from __future__ import annotations

from dataclasses import replace

from optlang import interface as status

from ...formulation.program import LinearProgram
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.scaled import RESIDUAL_LIMIT, Scaler
from ...solvers.verified import Solver
from .layout import Layout
from .reduction import Reduction
from .working_set import WorkingSet

_FEW_PIVOTS = 50


class Restricted:
    """The small LP with its basis. Answers have the whole program's shape.

    "Optimal" and "infeasible" speak for the working set alone.
    """

    def __init__(self, working: WorkingSet) -> None:
        self._working, self._solver = working, Solver(first=Highs("ipm"))
        self.reduction: Reduction | None = None
        self._scaler: Scaler | None = None

    def centre(self, layout: Layout, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return an unverified optimum whose duals lie in the middle of the possible ones."""
        reduction = self._reduction(layout, program)
        answer = self._solver.centre(reduction.reduce(program), deadline)
        return reduction.expand(program, answer) if answer.optimal else answer

    def vertex(self, layout: Layout, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return an optimum that passes the whole program's residual check."""
        reduction = self._reduction(layout, program)
        small = reduction.reduce(program)
        # A row can look met in the small LP and not in the whole, whose sizes differ.
        for limit in (RESIDUAL_LIMIT, RESIDUAL_LIMIT / 30, RESIDUAL_LIMIT / 1000):
            answer = self._solver.solve(small, deadline, limit=limit)
            if (answer := self._checked(reduction, program, answer)).status != status.NUMERIC:
                return answer
        if not self._working.bold:
            return answer
        self._working.bold = False
        return self.vertex(layout, program, deadline)

    def nearby(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return such an optimum if it is a few pivots from the last one."""
        if self.reduction is None or not self.reduction.fits(program):
            return Answer(status.NUMERIC)
        answer = self._solver.bound(self.reduction.reduce(program), deadline, _FEW_PIVOTS)
        return self._checked(self.reduction, program, answer)

    def _reduction(self, layout: Layout, program: LinearProgram) -> Reduction:
        if self.reduction is None or not self.reduction.fits(program):
            self.reduction = Reduction(layout, self._working, program)
        return self.reduction

    def _checked(self, reduction: Reduction, program: LinearProgram, small: Answer) -> Answer:
        if not small.optimal:
            return Answer(small.status)
        if self._scaler is None or not self._scaler.fits(program):
            self._scaler = Scaler(program)
        answer = reduction.expand(program, small)
        residuals = self._scaler.residuals(program, answer.values)
        passes = residuals.max() <= RESIDUAL_LIMIT
        return replace(answer, residuals=residuals) if passes else Answer(status.NUMERIC)
