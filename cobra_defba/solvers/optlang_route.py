"""Any optlang interface, and the way from arrays to an optlang model and back."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import swiglpk
from cobra.util.solver import interface_to_str
from optlang import interface as status
from optlang.exceptions import SolverError
from optlang.symbolics import Zero
from scipy import sparse

from .._pace import paced
from ..errors import InputError
from ..formulation.program import Floats, LinearProgram
from ..model.additions import optlang_bounds
from .base import INFINITY, MIP_TOLERANCE, TOLERANCE, Answer, Deadline

# The interfaces, other than that of HiGHS, that solve a MILP.
BRANCHING = ("glpk", "gurobi", "cplex")
_KNOWN_OUTCOMES = (
    status.INFEASIBLE,
    status.UNBOUNDED,
    status.INFEASIBLE_OR_UNBOUNDED,
    status.TIME_LIMIT,
)
# GLPK's scaling multiplies entries, and aborts the process if that underflows. The residual check
# still sees the entries that are left out.
_NEGLIGIBLE = 1e-30
# optlang cannot be stopped while it takes in so many variables or rows.
_BATCH = 10_000


def to_optlang(
    program: LinearProgram,
    interface: ModuleType,
    column_names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
) -> Any:
    """Return a program as an optlang model."""
    rows, columns = program.matrix.shape
    column_names = column_names or [f"x{index}" for index in range(columns)]
    row_names = row_names or [f"r{index}" for index in range(rows)]
    integer = np.zeros(columns, dtype=bool) if program.integer is None else program.integer
    model = interface.Model()
    variables = [
        interface.Variable(name, type="integer" if whole else "continuous", **_limits(low, high))
        for name, low, high, whole in paced(
            zip(column_names, program.lower, program.upper, integer, strict=True)
        )
    ]
    row_upper = program.row_upper
    if interface_to_str(interface) in ("gurobi", "cplex"):
        # These interfaces refuse a free row, but their solvers take this bound as none.
        free = np.isneginf(program.row_lower) & np.isposinf(row_upper)
        row_upper = np.where(free, INFINITY, row_upper)
    constraints = [
        interface.Constraint(Zero, name=name, sloppy=True, **_limits(low, high))
        for name, low, high in paced(zip(row_names, program.row_lower, row_upper, strict=True))
    ]
    for parts in (variables, constraints):
        for first in range(0, len(parts), _BATCH):
            model.add(list(paced(parts[first : first + _BATCH])), sloppy=True)
            model.update()
    matrix = program.matrix
    for constraint, start, end in zip(
        paced(constraints), matrix.indptr, matrix.indptr[1:], strict=False
    ):
        if start == end:  # CPLEX's interface fails on no coefficients.
            continue
        terms = zip(matrix.indices[start:end], matrix.data[start:end].tolist(), strict=True)
        constraint.set_linear_coefficients({variables[index]: value for index, value in terms})
    model.objective = interface.Objective(Zero, direction="max", sloppy=True)
    costs = {variables[index]: float(program.cost[index]) for index in np.flatnonzero(program.cost)}
    if costs:
        model.objective.set_linear_coefficients(costs)
    return model


def from_optlang(
    model: Any, column_names: Sequence[str], row_names: Sequence[str], scale: Floats
) -> LinearProgram:
    """Read an edited model back: the named columns and rows first, then the user's own.

    A named row that was removed is left free. A minimised objective changes its sign.
    """
    model.update()
    missing = [name for name in column_names if name not in model.variables]
    if missing:
        raise InputError(f"The variable {missing[0]!r} was removed from lp. Fix it to 0 instead.")
    columns = {n: i for i, n in enumerate(dict.fromkeys([*column_names, *model.variables.keys()]))}
    rows = {n: i for i, n in enumerate(dict.fromkeys([*row_names, *model.constraints.keys()]))}
    if not model.objective.is_Linear:
        raise InputError("The objective of lp is not linear.")
    entries = _coefficients(model)
    cost = np.zeros(len(columns))
    for variable, value in model.objective.get_linear_coefficients(model.variables).items():
        cost[columns[variable.name]] = value
    if not np.isfinite([*entries.values(), *cost]).all():
        raise InputError("A coefficient that was added to lp is NaN or infinite.")
    index = ([rows[row] for row, _ in entries], [columns[column] for _, column in entries])
    matrix = sparse.csr_array((list(entries.values()), index), shape=(len(rows), len(columns)))
    matrix.eliminate_zeros()
    free = (-math.inf, math.inf)
    row_bounds = [
        optlang_bounds(model.constraints[name]) if name in model.constraints else free
        for name in rows
    ]
    variables = [model.variables[name] for name in columns]
    integer = np.array([variable.type != "continuous" for variable in variables])
    row_lower, row_upper = np.array(row_bounds).T.copy()
    lower, upper = np.array([optlang_bounds(variable) for variable in variables]).T.copy()
    return LinearProgram(
        matrix,
        row_lower,
        row_upper,
        lower,
        upper,
        cost=cost if model.objective.direction == "max" else -cost,
        scale=np.where(integer, 1.0, _extended_scale(matrix, scale)),
        integer=integer if integer.any() else None,
    )


class Optlang:
    """A route through an optlang interface, which keeps its model while the matrix stays."""

    def __init__(self, interface: ModuleType, *, presolve: bool = False) -> None:
        self._interface, self._presolve = interface, presolve
        self._name: str = interface_to_str(interface)
        self._loaded: LinearProgram | None = None
        self._model: Any = None

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Solve a program."""
        kept = self._loaded if self._loaded and self._can_update(self._loaded, program) else None
        if kept:
            self._update(kept, program)
        else:
            self._load(program)
        self._loaded = None
        word = self._optimize(deadline)
        if word != status.OPTIMAL:
            if deadline.remaining == 0:
                return Answer(status.TIME_LIMIT)
            # HiGHS counts the earlier solves of a model against its time limit.
            if word == status.TIME_LIMIT and kept:
                return self.solve(program, deadline)
            return Answer(word if word in _KNOWN_OUTCOMES else status.NUMERIC)
        self._loaded, model = program, self._model
        # By name, since for a row with two bounds Gurobi's interface adds a column and reorders.
        values = _ordered(model.primal_values, model.variables.keys())
        duals = np.full(len(program.row_lower), np.nan)
        if program.integer is None:
            duals = _ordered(model.shadow_prices, model.constraints.keys())
        return Answer(word, values, duals, float(program.cost @ values))

    def branch(
        self, program: LinearProgram, gap: float, deadline: Deadline
    ) -> tuple[Answer, float]:
        """Solve a MILP; return the best values, also at the time limit, and the proven bound."""
        self._load(program)
        model = self._model
        model.configuration.tolerances.integrality = MIP_TOLERANCE
        # optlang has no way to the gap.
        if self._name == "gurobi":
            model.problem.Params.MIPGap = gap
        elif self._name == "cplex":
            model.problem.parameters.mip.tolerances.mipgap.set(gap)
        else:
            model.configuration._iocp.mip_gap = gap
            model.configuration._iocp.br_tech = swiglpk.GLP_BR_PCH
        word = self._optimize(deadline)
        if self._name == "glpk":
            found = swiglpk.glp_mip_status(model.problem) in (swiglpk.GLP_OPT, swiglpk.GLP_FEAS)
            # GLPK's word for an answer within the gap.
            word = status.OPTIMAL if word == status.FEASIBLE else word
        else:
            found = word in (status.OPTIMAL, status.TIME_LIMIT)
        if found:
            # Only by failing do the commercial solvers say that they have no values.
            with contextlib.suppress(SolverError, AttributeError):
                values = _ordered(model.primal_values, model.variables.keys())
                value = float(program.cost @ values)
                bound = value + gap * abs(value) if word == status.OPTIMAL else math.inf
                return Answer(word, values, objective=value), bound
        return Answer(word if word in _KNOWN_OUTCOMES else status.NUMERIC), math.inf

    def _optimize(self, deadline: Deadline) -> str:
        model = self._model
        # GLPK takes whole seconds, and counts them as 32-bit milliseconds.
        seconds = max(math.ceil(min(deadline.remaining, 2e6)), 1)
        model.configuration.timeout = None if deadline.remaining == math.inf else seconds
        try:
            word = model.optimize()
        except Exception as error:
            # Gurobi's errors come through optlang as they are.
            if not isinstance(error, SolverError) and type(error).__name__ != "GurobiError":
                raise
            raise InputError(
                f"The solver {self._name!r} refused the LP: {str(error).strip().rstrip('.')}. "
                "Try solver='hybrid'."
            ) from error
        return _glpk_outcome(word, model.problem) if self._name.startswith("glpk") else word

    def _load(self, program: LinearProgram) -> None:
        matrix = program.matrix.copy()
        matrix.data[np.abs(matrix.data) < _NEGLIGIBLE] = 0.0
        matrix.eliminate_zeros()
        self._model = to_optlang(replace(program, matrix=matrix), self._interface)
        configuration = self._model.configuration
        # The exact interface refuses presolve, and interfaces differ in their tolerances.
        with contextlib.suppress(ValueError):
            configuration.presolve = self._presolve
        for name in ("feasibility", "optimality"):
            with contextlib.suppress(AttributeError):
                setattr(configuration.tolerances, name, TOLERANCE)
        if self._name.startswith("glpk"):
            # optlang has no public way to GLPK's dual tolerance.
            configuration._smcp.tol_dj = TOLERANCE

    def _can_update(self, old: LinearProgram, new: LinearProgram) -> bool:
        """Opening or closing a side could leave a row free, which only GLPK is known to take."""
        sides = ((old.row_lower, new.row_lower), (old.row_upper, new.row_upper))
        same = all(np.array_equal(np.isinf(before), np.isinf(after)) for before, after in sides)
        return old.matrix is new.matrix and (same or self._name == "glpk")

    def _update(self, old: LinearProgram, new: LinearProgram) -> None:
        model = self._model
        for index in np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper)).tolist():
            model.variables[index].set_bounds(**_limits(new.lower[index], new.upper[index]))
        moved = (old.row_lower != new.row_lower) | (old.row_upper != new.row_upper)
        for index in np.flatnonzero(moved).tolist():
            constraint = model.constraints[index]
            low, high = _limits(new.row_lower[index], new.row_upper[index]).values()
            # optlang checks each bound against the other's present value.
            if high is None or constraint.lb is None or high >= constraint.lb:
                constraint.ub, constraint.lb = high, low
            else:
                constraint.lb, constraint.ub = low, high
        costs = np.flatnonzero(old.cost != new.cost).tolist()
        if costs:
            changed = {model.variables[index]: float(new.cost[index]) for index in costs}
            model.objective.set_linear_coefficients(changed)


def _glpk_outcome(word: str, problem: Any) -> str:
    """Correct optlang's word by the state in which GLPK left the LP, or its relaxation."""
    state = swiglpk.glp_get_status(problem)
    if word == status.INFEASIBLE and state == swiglpk.GLP_INFEAS:
        # Only the last basis is infeasible. A proof would be GLP_NOFEAS.
        return status.NUMERIC
    if word == status.UNDEFINED and state == swiglpk.GLP_UNBND:
        return status.INFEASIBLE_OR_UNBOUNDED
    return word


def _ordered(values: dict[str, float], names: Iterable[str]) -> Floats:
    return np.fromiter((values[name] for name in names), float)


def _limits(low: float, high: float) -> dict[str, float | None]:
    return {
        "lb": None if low == -math.inf else float(low),
        "ub": None if high == math.inf else float(high),
    }


def _coefficients(model: Any) -> dict[tuple[str, str], float]:
    """Return all coefficients by constraint and variable name."""
    # Asking a matrix interface such as hybrid row by row takes quadratic time.
    stored = getattr(model.problem, "constraint_coefs", None)
    if isinstance(stored, dict):
        return {
            (row, column): float(value)
            for (row, column), value in stored.items()
            if row in model.constraints and column in model.variables
        }
    entries = {}
    for constraint in paced(model.constraints):
        if not constraint.is_Linear or constraint.indicator_variable is not None:
            raise InputError(f"The constraint {constraint.name!r} in lp is not linear.")
        for variable, value in constraint.get_linear_coefficients(constraint.variables).items():
            entries[constraint.name, variable.name] = float(value)
    return entries


def _extended_scale(matrix: sparse.csr_array, scale: Floats) -> Floats:
    """Size each added variable so that it can balance the largest terms in its rows."""
    known = len(scale)
    terms = abs(matrix[:, :known]) @ scale
    added = matrix[:, known:].tocoo()
    sizes = np.zeros(added.shape[1])
    np.maximum.at(sizes, added.col, terms[added.row] / np.abs(added.data))
    return np.append(scale, np.where(sizes > 0, sizes, 1.0))
