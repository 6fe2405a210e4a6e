"""The loop: solve on the working set, price the rest, take in what pays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from optlang import interface as status

from ... import _checks
from ...formulation.program import Floats, LinearProgram
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.scaled import RESIDUAL_LIMIT, Scaler
from ...solvers.verified import Solver
from .certificate import Certifier, Verdict, proven_bound
from .demands import least_shortfall
from .layout import Layout
from .reduction import Reduction
from .working_set import WorkingSet

# The largest relative distance between the objective and the bound that proves it optimal.
GAP = 5e-7
_MOST_ROUNDS = 40
# While the objective rises by this share in a round, what it does not use is dropped again.
_PROGRESS = 1e-3
_FEW_PIVOTS = 50
_SLOW_FROM_ROWS = 20_000
# Demands that are missed by less than this, in their expected size, may be met after all.
_CLEAR_SHORTFALL, _NO_SHORTFALL = 1e-5, 1e-9


class PricedSolver:
    """Solves the programs of a window, which may have more rows and columns at their end.

    Parameters
    ----------
    window : callable
        Gives the window that the next program belongs to.
    working : WorkingSet
        Is changed as needed, and may be shared with other solvers.
    """

    def __init__(self, window: Callable[[], Window], working: WorkingSet) -> None:
        self._window, self._working = window, working
        self._layout, self._certifier = Layout(window()), Certifier()
        self._restricted: _Restricted | None = None
        self._whole = Solver()

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return a proven optimum of the whole program, or why there is none."""
        if self._layout.window is not self._window():
            self._layout = Layout(self._window())
        layout, working = self._layout, self._working
        if not working.fluxes.any():
            working.seed(layout, program, deadline)
        working.add_the_unavoidable(layout, program)
        last = self._restricted
        if last is not None and (answer := last.once_more(program, deadline)).optimal:
            return answer
        answer = self._optimum(program, deadline)
        if answer.status == status.INFEASIBLE:
            met = -_NO_SHORTFALL * program.magnitude
            shortfall = self._optimum(least_shortfall(layout.window, program), deadline, met)
            if shortfall.optimal and shortfall.objective < -_CLEAR_SHORTFALL * program.magnitude:
                return answer
            answer = self._optimum(program, deadline) if shortfall.optimal else shortfall
        if answer.status in (status.OPTIMAL, status.UNBOUNDED, status.TIME_LIMIT):
            return answer
        if len(program.row_lower) >= _SLOW_FROM_ROWS:
            _checks.warn(
                "Rounding errors left the optimum on the working set unproven, so the whole LP is "
                "being solved. That can take very long; a slightly different step may avoid it."
            )
        return self._whole.solve(program, deadline)

    def _optimum(
        self, program: LinearProgram, deadline: Deadline, enough: float = np.inf
    ) -> Answer:
        """Grow the working set to a proven optimum, or to an objective that is ``enough``.

        "Infeasible" speaks for the set alone.
        """
        layout, working, best, stuck = self._layout, self._working, np.inf, False
        for _ in range(_MOST_ROUNDS):
            before = working.version
            restricted = self._restricted = _Restricted(
                Reduction(layout, working, program), program
            )
            # The duals at a vertex are extreme, and make useless reactions look profitable.
            # But they are more precise, so they get a turn if only rounding stands in the way.
            answer = restricted.optimum(program, deadline, central=not stuck)
            if not answer.optimal or answer.objective >= enough:
                return answer
            verdict = self._certifier.judge(layout, working, program, answer, deadline)
            if not verdict.profitable.any():
                answer = restricted.vertex(program, verdict.duals, deadline)
                if answer.status != status.NUMERIC or stuck:
                    return answer
                stuck = True
                continue
            if answer.objective - _PROGRESS * abs(answer.objective) > best:
                working.drop_unused(layout, program, answer.values)
            best = answer.objective
            self._extend(verdict, restricted.reduction)
            if stuck and working.version == before:
                break
            stuck = working.version == before
        return Answer(status.TIME_LIMIT if deadline.remaining == 0 else status.NUMERIC)

    def _extend(self, verdict: Verdict, reduction: Reduction) -> None:
        """Take the first of three steps that changes the working set."""
        layout, working = self._layout, self._working
        before = working.version
        fluxes = verdict.profitable[layout.fluxes].any(axis=0)
        states = verdict.profitable[layout.amounts].any(axis=0)
        working.add(layout, verdict.promising)
        if working.version == before:
            working.add(layout, fluxes, states)
        if working.version == before:
            unlike = reduction.merged & (states | (layout.changes @ fluxes > 0))
            working.alone |= np.isin(reduction.leader, reduction.leader[unlike])


class _Restricted:
    """The LP on one working set, with its solver and the duals that proved its last optimum."""

    def __init__(self, reduction: Reduction, program: LinearProgram) -> None:
        self.reduction, self._scaler = reduction, Scaler(program)
        self._solver = Solver(first=Highs())
        self._proof: Floats | None = None

    def optimum(self, program: LinearProgram, deadline: Deadline, *, central: bool) -> Answer:
        """Return an interior optimum or a vertex, in the whole program's shape."""
        solve = self._solver.centre if central else self._solver.solve
        answer = solve(self.reduction.reduce(program), deadline)
        return self.reduction.expand(program, answer) if answer.optimal else answer

    def vertex(self, program: LinearProgram, proof: Floats, deadline: Deadline) -> Answer:
        """Return an optimum of the whole program, given duals that leave no profit."""
        self._proof, small = proof, self.reduction.reduce(program)
        # A row can look met in the small LP and not in the whole, whose sizes differ.
        for limit in (RESIDUAL_LIMIT, RESIDUAL_LIMIT / 30, RESIDUAL_LIMIT / 1000):
            answer = self._checked(program, proof, self._solver.solve(small, deadline, limit=limit))
            if answer.status != status.NUMERIC:
                break
        return answer

    def once_more(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Try the last basis and proof, which go on holding while growth is balanced."""
        if self._proof is None or not self.reduction.fits(program):
            return Answer(status.NUMERIC)
        answer = self._solver.bound(self.reduction.reduce(program), deadline, _FEW_PIVOTS)
        return self._checked(program, self._proof, answer)

    def _checked(self, program: LinearProgram, proof: Floats, small: Answer) -> Answer:
        """Expand an answer, and call it optimal if it meets every row and the proven bound."""
        if not small.optimal:
            return Answer(small.status)
        answer = self.reduction.expand(program, small)
        residuals = self._scaler.residuals(program, answer.values)
        unit = np.abs(program.cost * program.scale).max() * program.magnitude
        gap = abs(proven_bound(program, proof) - answer.objective)
        if residuals.max() <= RESIDUAL_LIMIT and gap <= GAP * max(abs(answer.objective), unit):
            return replace(answer, duals=proof, residuals=residuals)
        return Answer(status.NUMERIC)
