"""HiGHS through highspy, keeping the LP and its basis between solves."""

from __future__ import annotations

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy
import numpy as np
from optlang import interface as status

from ..formulation.program import Floats, Ints, LinearProgram
from .base import MIP_TOLERANCE, TOLERANCE, Answer, Deadline

_Status = highspy.HighsModelStatus
_STATUS_WORDS = {
    _Status.kOptimal: status.OPTIMAL,
    _Status.kInfeasible: status.INFEASIBLE,
    _Status.kUnbounded: status.UNBOUNDED,
    _Status.kUnboundedOrInfeasible: status.INFEASIBLE_OR_UNBOUNDED,
    _Status.kTimeLimit: status.TIME_LIMIT,
    _Status.kIterationLimit: status.ITERATION_LIMIT,
}
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    # The least that HiGHS allows; by default it drops coefficients under 1e-9.
    "small_matrix_value": 1e-12,
    # Programs arrive scaled.
    "simplex_scale_strategy": 0,
    # Interior point takes under 100 iterations, or else it goes round in a circle for ever.
    "ipm_iteration_limit": 300,
}
# The relative duality gap of a centre. The last digits are the dearest.
_CENTRE_GAP = 2e-7
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_BASIC, _AT_LOWER = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower
# From this many rows on, a cold start is faster by interior point.
_INTERIOR_FROM = 2500
# From this many rows on, a solve can take minutes.
_INTERRUPTIBLE_FROM = 8000
_GRACE_SECONDS = 1.0
# On a large infeasible LP, a warm simplex can take minutes over a few pivots. It has stalled
# after so many seconds, and so many times as long as the cold start on that matrix took.
_STALL_SECONDS, _STALL_FACTOR = 2.0, 5.0


class Highs:
    """A persistent HiGHS instance.

    Parameters
    ----------
    method : {"auto", "simplex", "ipm"}
        How to solve without a basis. With one, the simplex always goes on from it.
    perturbation : float
        The share of HiGHS's usual perturbation of the costs that a warm start gets.
    **options
        Further HiGHS options.
    """

    def __init__(self, method: str = "auto", *, perturbation: float = 0.0, **options: Any) -> None:
        self._perturbation = perturbation
        self._method, self._options = method, _OPTIONS | options
        self.forget()

    def forget(self) -> None:
        """Drop the program and its basis."""
        self._highs = highspy.Highs()
        for name, value in self._options.items():
            self._highs.setOptionValue(name, value)
        self._loaded: LinearProgram | None = None
        self._centre: highspy.HighsSolution | None = None
        self._warm = self._at_optimum = False
        self._cold_seconds = math.inf

    def solve(self, program: LinearProgram, deadline: Deadline, pivots: int = 0) -> Answer:
        """Solve a program, from the last basis if it fits.

        With ``pivots``, a warm simplex pauses after so many, and hands in what it has.
        """
        highs, centre = self._highs, self._centre
        still_feasible = self._take(program)
        if self._loaded is None:
            return Answer(status.NUMERIC)
        if centre is not None and self._centre is centre:
            self._warm = highs.crossover(centre) == highspy.HighsStatus.kOk
        rows = program.matrix.shape[0]
        interior = self._method == "ipm" or (self._method == "auto" and rows >= _INTERIOR_FROM)
        # A simplex that has stalled gives way to another route instead of running for minutes.
        patience = rows + 2000 if self._warm or interior else 50 * rows + 10_000
        may_pause = self._warm and pivots > 0
        began = highs.getRunTime()
        seconds = _STALL_SECONDS + _STALL_FACTOR * self._cold_seconds
        may_stall = self._warm and interior and not may_pause and seconds < deadline.remaining
        word = self._run(
            Deadline(seconds) if may_stall else deadline,
            solver="ipm" if interior and not self._warm else "simplex",
            run_crossover="on",
            ipm_optimality_tolerance=1e-8,
            simplex_strategy=_PRIMAL_SIMPLEX if still_feasible else _DUAL_SIMPLEX,
            # Perturbed costs add pivots to a warm start, and spoil the bound of a paused one.
            dual_simplex_cost_perturbation_multiplier=self._perturbation if self._warm else 1.0,
            simplex_iteration_limit=pivots if may_pause else patience,
        )
        word = status.NUMERIC if may_stall and word == status.TIME_LIMIT else word
        if self._loaded is None:
            return Answer(word)
        if interior and not self._warm:
            self._cold_seconds = highs.getRunTime() - began
        usable = word == status.OPTIMAL or (may_pause and word == status.ITERATION_LIMIT)
        self._warm = usable or (self._warm and word == status.INFEASIBLE)
        self._at_optimum, self._centre = word == status.OPTIMAL, None
        if not self._warm:
            highs.clearSolver()
        return _answer(word, program, highs.getSolution()) if usable else Answer(word)

    def centre(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return a point near the middle of the optima and of their duals.

        The next ``solve``, if it is of the same program, goes on from there to a vertex.
        """
        highs = self._highs
        self._warm = self._at_optimum = False
        self._take(program)
        if self._loaded is None:
            return Answer(status.NUMERIC)
        highs.clearSolver()
        word = self._run(
            deadline,
            solver="ipm",
            run_crossover="off",
            ipm_optimality_tolerance=_CENTRE_GAP,
            simplex_iteration_limit=0,
        )
        if self._loaded is None:
            return Answer(word)
        solution = highs.getSolution()
        # Without a vertex, HiGHS withholds "optimal" for the least rounding error.
        if (
            word in (status.OPTIMAL, status.NUMERIC)
            and solution.value_valid
            and solution.dual_valid
        ):
            self._centre = solution
            return _answer(status.OPTIMAL, program, solution)
        return Answer(word)

    def branch(
        self, program: LinearProgram, gap: float, deadline: Deadline, start: Floats | None
    ) -> tuple[Answer, float]:
        """Solve a MILP; return the best values, also at the time limit, and the proven bound."""
        highs = self._highs
        if not self._load(program):
            return Answer(status.NUMERIC), np.inf
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        word = self._run(
            deadline,
            mip_rel_gap=gap,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=MIP_TOLERANCE,
        )
        if highs is not self._highs or not highs.getSolution().value_valid:
            return Answer(word), np.inf
        return _answer(word, program, highs.getSolution()), -highs.getInfo().mip_dual_bound

    def _take(self, program: LinearProgram) -> bool:
        """Bring HiGHS up to date, and return whether its basis is still feasible."""
        old = self._loaded
        if old is not None and old.matrix is program.matrix:
            still_feasible = self._update(old, program)
        else:
            still_feasible, self._centre = False, None
            if not self._load(program):
                return False
        self._loaded = program
        return still_feasible

    def _run(self, deadline: Deadline, **options: Any) -> str:
        highs = self._highs
        # HiGHS counts its time limit over all runs of an instance.
        for name, value in (
            options | {"time_limit": highs.getRunTime() + deadline.remaining}
        ).items():
            highs.setOptionValue(name, value)
        if highs.getNumRow() < _INTERRUPTIBLE_FROM and "mip_rel_gap" not in options:
            _run_in_this_thread(highs)
        elif not self._run_interruptibly(deadline):
            return status.TIME_LIMIT
        return _STATUS_WORDS.get(highs.getModelStatus(), status.NUMERIC)

    def _load(self, program: LinearProgram) -> bool:
        highs, matrix = self._highs, program.matrix
        basis = self._basis_for(program)
        self._warm = basis is not None
        self._loaded, self._cold_seconds = None, math.inf
        rows, columns = matrix.shape
        whole = np.zeros(columns) if program.integer is None else program.integer
        outcome = highs.passModel(
            columns, rows, matrix.nnz,
            int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0,
            -program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            whole.astype(np.int32),
        )  # fmt: skip
        if basis is not None:
            highs.setBasis(basis)
        return outcome != highspy.HighsStatus.kError

    def _basis_for(self, new: LinearProgram) -> highspy.HighsBasis | None:
        """Return the last basis, for a program of the same shape or another part of one."""
        old = self._loaded
        if old is None or not self._warm:
            return None
        basis = self._highs.getBasis()
        if old.origin is None or new.origin is None:
            return basis if old.matrix.shape == new.matrix.shape else None
        rows = _carried(basis.row_status, old.origin[0], new.origin[0], _BASIC)
        columns = _carried(basis.col_status, old.origin[1], new.origin[1], _AT_LOWER)
        basis.row_status, basis.col_status = rows, columns
        # HiGHS completes or thins out an alien basis, should a part that left have mattered.
        basis.alien = True
        return basis

    def _update(self, old: LinearProgram, new: LinearProgram) -> bool:
        """Pass on what differs, and return whether the old basis is still feasible."""
        highs = self._highs
        columns = np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper))
        if len(columns):
            index = columns.astype(np.int32)
            highs.changeColsBounds(len(index), index, new.lower[index], new.upper[index])
        rows = np.flatnonzero((old.row_lower != new.row_lower) | (old.row_upper != new.row_upper))
        # Older releases of highspy change rows only one by one.
        if len(rows) and hasattr(highs, "changeRowsBounds"):
            index = rows.astype(np.int32)
            highs.changeRowsBounds(len(index), index, new.row_lower[index], new.row_upper[index])
        else:
            for row in rows.tolist():
                highs.changeRowBounds(row, new.row_lower[row], new.row_upper[row])
        costs = np.flatnonzero(old.cost != new.cost).astype(np.int32)
        if len(costs):
            highs.changeColsCost(len(costs), costs, -new.cost[costs])
        if len(columns) or len(rows) or len(costs):
            self._centre = None
        return self._at_optimum and not len(columns) and not len(rows)

    def _run_interruptibly(self, deadline: Deadline) -> bool:
        """Run in a thread, and return whether it ended in time.

        Python sees Ctrl-C only between its own statements, and HiGHS does not look at its clock
        in all phases. A run that is left behind ends when it next does.
        """
        highs, stop, thread = self._highs, threading.Event(), ThreadPoolExecutor(1)

        def check(event: Any) -> None:
            event.interrupt(stop.is_set())

        callbacks = highs.cbIpmInterrupt, highs.cbMipInterrupt
        for callback in callbacks:
            callback.subscribe(check)
        running = thread.submit(_run_in_this_thread, highs)
        thread.shutdown(wait=False)
        try:
            while not wait([running], 0.2).done:
                if deadline.remaining == 0 and not wait([running], _GRACE_SECONDS).done:
                    return False
            running.result()
        finally:
            if running.done():
                for callback in callbacks:
                    callback.unsubscribe(check)
            else:
                # The simplex reads its limit at every iteration; interior point does not.
                stop.set()
                highs.setOptionValue("time_limit", 0.0)
                self.forget()
        return True


def _run_in_this_thread(highs: highspy.Highs) -> None:
    """Run with no helpers, unless the caller has given this thread's scheduler some.

    A thread's first run fixes their number. optlang aborts if there are any, and on Windows
    a thread that ends can deadlock on them.
    """
    for threads in (1, 0):
        highs.setOptionValue("threads", threads)
        if highs.run() != highspy.HighsStatus.kError:
            return


def _answer(word: str, program: LinearProgram, solution: highspy.HighsSolution) -> Answer:
    values = np.array(solution.col_value)
    # HiGHS minimises the negated objective.
    return Answer(word, values, -np.array(solution.row_dual), float(program.cost @ values))


def _carried(statuses: list[Any], old: Ints, new: Ints, default: Any) -> list[Any]:
    known = dict(zip(old.tolist(), statuses, strict=True))
    return [known.get(key, default) for key in new.tolist()]
