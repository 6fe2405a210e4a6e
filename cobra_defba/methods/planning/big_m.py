"""The limits that the model itself sets on a window's MILP: sides that are forced, and big Ms.

A constant M would cut off courses if too small, and let closed fluxes leak if too large.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
from optlang import interface as status

from ...formulation.program import Floats, LinearProgram
from ...formulation.regulation import OPEN
from ...formulation.window import Window
from ...formulation.wiring import Wiring
from ...solvers.base import Answer, Deadline
from ...solvers.verified import Solver

# A big M is this share wider than its LP says, and holds for courses this share under the best.
_SAFETY = 1e-3
# A level that is missed by this share of its subject's expected size is out of reach.
_CLEAR = 1e-5
# A larger window is not solved whole, even in part.
_MOST_ROWS = 50_000


def forced_sides(
    window: Window, wiring: Wiring, program: LinearProgram, pattern: Floats, deadline: Deadline
) -> Floats:
    """Return each threshold's sides in a pattern, for as long as no course can have others.

    Each takes an LP of only the steps so far. As a branch, the other side would be an infeasible
    LP of all steps, which takes far longer.
    """
    root, solvers = wiring.given.copy(), defaultdict[int, Solver](Solver)
    program, height = replace(program, integer=None), len(program.row_lower)
    others = wiring.is_threshold & (wiring.truth(pattern) == 0)
    for entry in np.flatnonzero(others & (height <= _MOST_ROWS)):
        group, (threshold, side) = wiring.groups[entry], divmod(wiring.literals[entry], 2)
        if OPEN in root[:group, threshold]:
            continue
        lp, row = wiring.applied(program, root), program.matrix[[wiring.rows[entry]]].toarray()[0]
        later = np.arange(height) >= window.row_starts[group + 1]
        lower, upper = np.where(later, [[-np.inf], [np.inf]], [lp.row_lower, lp.row_upper])
        lp = replace(lp, cost=row, row_lower=lower, row_upper=upper)
        answer = solvers[threshold].solve(lp, deadline, retry=False)
        size = np.abs(row) @ program.scale * program.magnitude
        if answer.optimal and answer.objective < wiring.floors[entry] - _CLEAR * size:
            root[group, threshold] = side
    return root


def big_ms(
    window: Window,
    wiring: Wiring,
    program: LinearProgram,
    root: Floats,
    best: Answer,
    deadline: Deadline,
) -> Answer:
    """Find how far each entry can fall short under the root, in a course as good as the best.

    Those are the answer's values. Every variable is at least zero, so only the negative terms of
    a row count, and one LP bounds their weighted sum over all steps. If that is unbounded, as the
    two directions of a free reaction are, each step has an LP on its whole row.
    """
    rows, solver = program.matrix[wiring.rows], Solver()
    against = -rows.minimum(0)
    weights = against @ program.scale * program.magnitude
    if best.optimal:
        growth = np.maximum(window.growth_in(best.values), 1.0)[wiring.groups]
        weights = weights * growth + against @ best.values
        program = program.with_rows(
            program.cost, best.objective - _SAFETY * abs(best.objective), np.inf
        )
    program = wiring.applied(replace(program, integer=None), root)
    lowest = -(against @ program.upper)
    needed = (wiring.truth(root) == OPEN) & (lowest == -np.inf)

    def most(cost: Floats, *, retry: bool = True) -> Answer:
        return solver.solve(replace(program, cost=cost), deadline, retry=retry)

    for place in np.unique(wiring.places[needed]):
        entries = np.flatnonzero(needed & (wiring.places == place))
        answer = most((1 / weights[entries]) @ against[entries], retry=False)
        if answer.optimal:
            lowest[entries] = -answer.objective * weights[entries]
            continue
        if answer.status == status.TIME_LIMIT:
            return answer
        for entry in entries:
            if not (answer := most(-rows[[entry]].toarray()[0])).optimal:
                return answer
            lowest[entry] = -answer.objective
    return Answer(status.OPTIMAL, (1 + _SAFETY) * (wiring.floors - lowest))
