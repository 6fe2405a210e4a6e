"""What every route to a solver takes and gives."""

from __future__ import annotations

import math
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from optlang.interface import OPTIMAL

from .. import _checks, _pace
from ..formulation.program import Floats, LinearProgram

# Primal and dual tolerance of the solvers, on the scaled program.
TOLERANCE = 1e-9
# That of a MILP, on its rows and integers. With less, solvers cut off optima.
MIP_TOLERANCE = 1e-7
# HiGHS takes any bound of this size as infinite.
INFINITY = 1e20


@dataclass(frozen=True, eq=False)
class Answer:
    """The outcome of a solve, with optlang's word as ``status``.

    ``duals`` are the gains in the objective for each unit by which a row's bounds rise.
    ``residuals`` are the rows' violations, each relative to its own terms.
    ``gap`` is how far at most the optimum lies above the ``objective``, as a share of it.
    """

    status: str
    values: Floats = field(default_factory=lambda: np.empty(0))
    duals: Floats = field(default_factory=lambda: np.empty(0))
    objective: float = math.nan
    residuals: Floats = field(default_factory=lambda: np.empty(0))
    gap: float = 0.0

    @property
    def optimal(self) -> bool:
        """Whether the answer is an optimum."""
        return self.status == OPTIMAL


class Deadline:
    """The wall-clock time by which a whole call must end."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else _checks.positive(seconds, "time_limit")
        self._end = time.monotonic() + self.seconds

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return max(self._end - time.monotonic(), 0.0)

    def enforced(self) -> AbstractContextManager[None]:
        """Return a block in which building and reading an LP stop at this time too."""
        if self.seconds == math.inf:
            return nullcontext()
        return _pace.limited(lambda: self.remaining == 0)


class Route(Protocol):
    """A way to solve programs, which may keep its work from one to the next."""

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Solve a program."""
