"""Trajectory variability: the range of amounts and fluxes among near-optimal time courses."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from optlang import interface as status
from scipy import sparse

from .. import _checks
from .._pace import tick
from ..errors import InputError, NumericalError, RunInterrupted, SolveError, TimeLimitError
from ..formulation.network import freeze
from ..formulation.objectives import Product
from ..formulation.program import Floats, LinearProgram
from ..methods.defba import build_problem
from ..methods.planning.planner import Plan
from ..methods.problem import Problem
from ..methods.progress import progress_bar
from ..model import DefbaModel, Units
from ..solvers.base import Answer, Deadline
from ..solvers.verified import Solver
from .precision import precise
from .variables import Variables, starting_medium, variables_named

# Rounding can put the optimum itself out of reach, so a floor always lies this far under it.
_LEAST_TOLERANCE = 1e-9
_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Variability:
    """The ranges that ``variability`` finds, in the model's own units.

    Attributes
    ----------
    table : pandas.DataFrame
        By ``variable`` and ``time``: the ``minimum``, the ``value`` in one optimal time course,
        and the ``maximum``. An end that nothing limits is infinite.
    kinds : dict
        "biomass", "amount" or "flux", by variable.
    times : numpy.ndarray
        The whole grid of the run.
    objective_value : float
        The optimum.
    tolerance : float
        The share of it that may be given up.
    units : Units
        The model's units.
    linearised : bool
        Whether the ranges rest on the tangents of saturating uptakes at the optimum.
    volume : pandas.Series
        Litres of culture at each of the ``times``.
    """

    table: pd.DataFrame
    kinds: dict[str, str]
    times: Floats
    objective_value: float
    tolerance: float
    units: Units
    linearised: bool = False
    volume: pd.Series = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.volume is None:
            object.__setattr__(self, "volume", _volume(self.times, lambda time: 1.0))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle may be from before a culture had a volume.
        vars(self).update(state)
        self.__post_init__()

    def __repr__(self) -> str:
        return f"{self.table.to_string(max_rows=_ROWS_SHOWN)}\n{self._footer()}"

    def _repr_html_(self) -> str:
        return f"{self.table.to_html(max_rows=_ROWS_SHOWN)}<p>{html.escape(self._footer())}</p>"

    def _footer(self) -> str:
        caveat = " Saturating uptake is linearised there, so wide ranges are approximate."
        within = f"Within {100 * self.tolerance:g}% of the optimum, {self.objective_value:.6g}."
        return within + caveat * self.linearised


def variability(
    model: DefbaModel,
    variables: str | Iterable[str] | None = None,
    *,
    tolerance: float = 0.01,
    at: float | Iterable[float] | None = None,
    time_limit: float | None = None,
    progress: bool = True,
    **options: Any,
) -> Variability:
    """Find the least and the most of amounts and fluxes among near-optimal deFBA time courses.

    This is flux variability analysis over time. Each end of each range is an LP of its own, so
    the edge of a range is usually no time course that a cell could follow. A saturating uptake is
    held to the tangent of its law at the optimum, so its ranges are right to first order. With
    switches, each end is a MILP, in which they may flip at other times.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    variables : str or sequence of str, optional
        "biomass" and ids of species and reactions. The source id of isozyme copies gives their
        sum, and "flux:ID" a reaction that shares its id with a species. By default the biomass
        and the externals that the medium starts with.
    tolerance : float
        The share of the objective, from 0 to 1, that a time course may give up.
    at : float or sequence of float, optional
        The grid points to examine; by default all. A flux is that of the step which starts there.
    time_limit, progress, **options
        As for ``defba``, but ``gap`` is 1e-6 by default, and ``quick`` is refused.
        ``parsimonious`` chooses the ``value``, and leaves the ranges alone.

    Returns
    -------
    Variability

    Raises
    ------
    TimeLimitError, NumericalError, RunInterrupted
        With the rows of the table that were finished as ``partial``.
    """
    options = precise(options, "variability")
    network, deadline = freeze(model), Deadline(time_limit)
    tolerance = _checks.fraction(tolerance, "tolerance")
    names = ["biomass", *starting_medium(network)] if variables is None else variables
    chosen = variables_named(network, names, "variables")
    if not chosen:
        raise InputError("Name at least one variable, or give None for biomass and medium.")
    if "growth_rate" in chosen:
        raise InputError("The growth rate is a ratio, which no LP can range. Ask for 'biomass'.")
    with deadline.enforced():
        problem = build_problem(model, **options)
        targets = _Targets(problem, chosen, _indices(problem, at))
    with progress_bar("Variability", len(targets.index), progress) as advance, deadline.enforced():
        plan = problem._planner.solve(problem._start, 0.0, deadline)
        optimum = plan.answer
        program = _near_optimal(problem, plan, tolerance)
        rows: list[Floats] = []
        try:
            for row in _ranges(problem, program, targets, optimum, deadline):
                rows.append(row)
                advance()
        except SolveError as error:
            error.partial = targets.table(rows)
            raise
        except KeyboardInterrupt:
            stop = RunInterrupted(f"Stopped after {len(rows)} ranges, which are kept in .partial.")
            stop.partial = targets.table(rows)
            raise stop from None
    return Variability(
        table=targets.table(rows),
        kinds={name: kind for name, (kind, _) in chosen.items()},
        times=problem.times,
        objective_value=plan.objective_value,
        tolerance=tolerance,
        units=network.labels.units,
        linearised=bool(network.km.any()),
        volume=_volume(problem.times, problem._options.environment.volume),
    )


def _volume(times: Floats, litres: Callable[[float], float]) -> pd.Series:
    return pd.Series(list(map(litres, times)), pd.Index(times, name="time"), name="volume")


def _indices(problem: Problem, at: Any) -> list[int]:
    if at is None:
        return list(range(len(problem.times)))
    times = at if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    if not (indices := sorted({problem._index(time) for time in times})):
        raise InputError("at is empty; give at least one time, or None for the whole grid.")
    return indices


class _Targets:
    """Each variable at each time, as ``matrix @ x + offset`` on the LP's variables x."""

    def __init__(self, problem: Problem, variables: Variables, indices: list[int]) -> None:
        self._problem, last = problem, len(problem.times) - 1
        keys, rows, offsets = [], [], []
        for name, (kind, subject) in variables.items():
            # If the end time is all that is asked for, a flux raises the error that says so.
            steps = [index for index in indices if index < last] or indices
            for index in steps if kind == "flux" else indices:
                tick()
                row, offset = self._target(kind, subject, index)
                keys.append((name, problem.times[index]))
                rows.append(sparse.csr_array(row[np.newaxis]))
                offsets.append(offset)
        self.index = pd.MultiIndex.from_tuples(keys, names=["variable", "time"])
        self.matrix, self._offset = sparse.vstack(rows, format="csr"), np.array(offsets)

    def table(self, rows: list[Floats]) -> pd.DataFrame:
        """Return the table of the first targets, from their ranges without the offset."""
        values = np.reshape(rows, (-1, 3)) + self._offset[: len(rows), np.newaxis]
        return pd.DataFrame(values, self.index[: len(rows)], ["minimum", "value", "maximum"])

    def _target(self, kind: str, subject: str, index: int) -> tuple[Floats, float]:
        problem = self._problem
        window, options, time = problem._planner.window, problem._options, problem.times[index]
        if kind == "flux":
            return problem._flux_row(subject, time), 0.0
        position = -1 if kind == "biomass" else options.network.labels.find_state(subject)
        # A solution shows amounts after a sudden change. The start has had its own already.
        jump = options.environment.jump(time) if index else None
        keep, add = (1.0, 0.0) if jump is None else (part[position] for part in jump.on_point)
        row = np.zeros(window.width)
        row[window.end_columns(index - 1)[position]] = keep
        return row, float(add)


def _near_optimal(problem: Problem, plan: Plan, tolerance: float) -> LinearProgram:
    """Return the problem's LP with a floor under its aim."""

    def under(best: float, share: float) -> float:
        return best - max(share, _LEAST_TOLERANCE) * abs(best)

    planner, values = problem._planner, plan.answer.values
    planner.release()
    linearised = problem._options.network.km.any()
    planner.agreement.centre_on(values)
    program = planner.program()
    if isinstance(problem._options.objective, Product):
        program = planner.program(1)
        row_lower = np.append(program.row_lower[:-1], under(plan.floors[0], 0.0))
        program = replace(program, row_lower=row_lower)
    program = program.with_rows(program.cost, under(plan.answer.objective, tolerance), np.inf)
    return _admitting(program, values) if linearised else program


def _admitting(program: LinearProgram, values: Floats) -> LinearProgram:
    """Widen the inequalities that the optimum misses, which it may by its mismatch."""
    rows, lower, upper = program.matrix @ values, program.row_lower, program.row_upper
    return replace(
        program,
        row_lower=np.where(lower < upper, np.minimum(lower, rows), lower),
        row_upper=np.where(lower < upper, np.maximum(upper, rows), upper),
    )


def _ranges(
    problem: Problem, program: LinearProgram, targets: _Targets, optimum: Answer, deadline: Deadline
) -> Iterator[Floats]:
    """Yield the minimum, the optimum's value and the maximum of each target."""
    value = targets.matrix @ optimum.values
    # Each direction keeps its own basis, which changes little from one time to the next.
    solvers = {sign: Solver(problem._options.interface) for sign in (-1, 1)}
    reached = {sign: sign * value for sign in solvers}
    for number, (name, time) in enumerate(targets.index):
        for sign, solver in solvers.items():
            cost = sign * targets.matrix[[number]].toarray().ravel()
            used = cost != 0
            limit = cost[used] @ np.where(cost > 0, program.upper, program.lower)[used]
            # An earlier answer may already sit on the variables' own bounds.
            if reached[sign][number] >= limit:
                continue
            answer = _optimum(problem, replace(program, cost=cost), solver, deadline)
            if answer.status == status.UNBOUNDED:
                reached[sign][number] = np.inf
                continue
            subject = f"The range of {name!r} at time {time:g}"
            found = targets.matrix @ _solved(answer, subject).values
            reached = {side: np.maximum(best, side * found) for side, best in reached.items()}
        yield np.array([-reached[-1][number], value[number], reached[1][number]])


def _optimum(problem: Problem, lp: LinearProgram, solver: Solver, deadline: Deadline) -> Answer:
    solve = partial(solver.solve, deadline=deadline)
    if (switching := problem._planner.switching) is None:
        return solve(lp)
    if (answer := switching.solve(lp, solve, deadline)).optimal:
        *_, answer = switching.improvements(lp, solve, answer, deadline, proof=True)
    return answer


def _solved(answer: Answer, subject: str) -> Answer:
    if answer.optimal:
        return answer
    if answer.status == status.TIME_LIMIT:
        raise TimeLimitError(
            f"{subject} was not found within the time limit. Raise time_limit, or ask for fewer "
            "variables or times."
        )
    # The optimum itself is feasible, so any other verdict comes from rounding.
    raise NumericalError(f"{subject} could not be found accurately. Try a larger tolerance.")
