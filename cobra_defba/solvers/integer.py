"""Mixed-integer programs. An answer is only a proposal, which an LP must then verify."""

from __future__ import annotations

from dataclasses import replace
from types import ModuleType

from cobra.util.solver import interface_to_str

from ..formulation.program import Floats, LinearProgram
from .base import Answer, Deadline
from .highs import Highs
from .optlang_route import BRANCHING, Optlang
from .scaled import Scaler


def branch_and_bound(
    program: LinearProgram,
    interface: ModuleType,
    gap: float,
    deadline: Deadline,
    start: Floats | None = None,
) -> tuple[Answer, float]:
    """Return the best answer that was found, also at the time limit, and a bound on the optimum.

    HiGHS stands in for an interface that has no integer variables.
    """
    scaler = Scaler(program)
    scaled = scaler.scale(program)
    if interface_to_str(interface) in BRANCHING:
        answer, bound = Optlang(interface).branch(scaled, gap, deadline)
    else:
        start = None if start is None else scaler.scaled_values(program, start)
        answer, bound = Highs().branch(scaled, gap, deadline, start)
    if len(answer.values):
        answer = scaler.unscale(program, replace(answer, duals=0 * scaler.row_sizes))
    return answer, bound * scaler.objective_size(program)
