"""The big Ms of a window's MILP, from the limits that the model itself sets.

A constant would cut off courses if it were too small, and let closed fluxes leak if too large.
"""

from __future__ import annotations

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


def big_ms(
    window: Window, wiring: Wiring, program: LinearProgram, best: Answer, deadline: Deadline
) -> Answer:
    """Find how far each entry can fall short with no switches, in a course as good as the best.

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
    program = wiring.applied(replace(program, integer=None), wiring.given)
    lowest = -(against @ program.upper)
    needed = (wiring.truth(wiring.given) == OPEN) & (lowest == -np.inf)

    def most(cost: Floats) -> Answer:
        return solver.solve(replace(program, cost=cost), deadline)

    for place in np.unique(wiring.places[needed]):
        entries = np.flatnonzero(needed & (wiring.places == place))
        answer = most((1 / weights[entries]) @ against[entries])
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
