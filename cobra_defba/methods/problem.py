"""The deFBA problem before it is solved, open to a user's own constraints."""

from __future__ import annotations

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from .. import _checks
from ..errors import InfeasibleError, InputError, SolveError
from ..formulation.constraints import row_subject
from ..formulation.objectives import Product
from ..formulation.program import Floats, LinearProgram
from ..formulation.tree import checked_steps
from ..solution import Solution
from ..solvers.base import Deadline
from ..solvers.optlang_route import Optlang, from_optlang, to_optlang
from ..solvers.verified import Solver
from .planning.assembly import assemble, keeping_the_steps
from .planning.course import Course, read_course
from .planning.options import Options
from .planning.planner import Plan
from .planning.shortcuts import RunPlanner
from .planning.stages import Ladder
from .progress import progress_bar, run_progress

# GLPK takes names of up to 255 characters.
_LONGEST_ID_IN_A_NAME = 200


class Problem:
    """The time-expanded LP of a deFBA run. Make one with ``build_problem``.

    Attributes
    ----------
    times : numpy.ndarray
        The grid, in the model's time unit.
    """

    def __init__(self, options: Options) -> None:
        self._options, self.times = options, options.times
        with options.deadline.enforced():
            self._steps, self._start = checked_steps(options.tree, self.times), options.start[0]

    @cached_property
    def lp(self) -> Any:
        """The optlang model, in the model's own units. It is built on first use."""
        if self._options.network.regulation is not None:
            _checks.warn(
                "lp has no binaries, and the rows of the switches are free in it. Problem.solve "
                "obeys the switches, but lp.optimize() and an export of lp do not."
            )
        return to_optlang(self._program, self._options.interface, *self._names)

    def amount(self, species: str, time: float) -> Any:
        """Return the variable of ``lp`` that holds an amount.

        Parameters
        ----------
        species : str
            Id of a limited external or a macromolecule.
        time : float
            A grid point. After time 0, the amount is that before any bolus or shift.
        """
        position = self._options.network.labels.find_state(species)
        return self._variable(self._planner.window.end_columns(self._index(time) - 1)[position])

    def biomass(self, time: float) -> Any:
        """Return the variable of ``lp`` that holds the biomass.

        Parameters
        ----------
        time : float
            A grid point.
        """
        return self._variable(self._planner.window.end_columns(self._index(time) - 1)[-1])

    def flux(self, reaction: str, time: float) -> Any:
        """Return an expression of ``lp`` for the mean net flux in a step, amount/time.

        Parameters
        ----------
        reaction : str
            The reaction. The source id of isozyme copies gives their sum.
        time : float
            The start of the step.
        """
        row = self._flux_row(reaction, time)
        # A blocked reaction has no variable, yet a constraint on it needs an expression.
        zero = 0 * self._variable(0)
        return sum((row[column] * self._variable(column) for column in np.flatnonzero(row)), zero)

    def solve(self, *, time_limit: float | None = None, progress: bool = True) -> Solution:
        """Solve the problem, with whatever was added to ``lp`` or changed in it.

        Parameters
        ----------
        time_limit : float, optional
            Seconds.
        progress : bool
            Show progress on a terminal or in a notebook.

        Returns
        -------
        Solution
            If ``lp.objective`` was changed, its ``objective_value`` is that of the new one.
        """
        return self._solve(Deadline(time_limit), progress)

    def _solve(self, deadline: Deadline, progress: bool) -> Solution:
        options = self._options
        if "lp" in vars(self):
            with progress_bar("deFBA", None, progress), deadline.enforced():
                plan = self._solve_lp(deadline)
                steps = read_course(options, plan, self.times)
            solution, residual = assemble(options, steps, "defba"), plan.answer.residuals.max()
            return replace(solution, objective_value=plan.objective_value, residual=float(residual))
        rounds = count(1)

        def show(plan: Plan) -> None:
            gap = f", gap {plan.answer.gap:.1e}" * math.isfinite(plan.answer.gap)
            advance(f"round {next(rounds)}, objective {plan.objective_value:.6g}{gap}")

        course = Course(options, show)
        with (
            keeping_the_steps(options, "defba", course.so_far),
            run_progress("deFBA", None, progress, hint=not options.quick) as advance,
            deadline.enforced(),
        ):
            steps = course.solve(deadline)
        return assemble(options, steps, "defba")

    @cached_property
    def _planner(self) -> RunPlanner:
        planner = RunPlanner(self._options, len(self._steps))
        planner.prepare(self._steps, self._start)
        return planner

    def _solve_lp(self, deadline: Deadline) -> Plan:
        """Read ``lp`` back into arrays, so that it is scaled and checked like any other."""
        options, planner, given = self._options, self._planner, self._program
        edited = from_optlang(self.lp, *self._names, given.scale)
        solver = Solver(options.interface, first=Optlang(options.interface))

        def program(stage: int) -> LinearProgram:
            return _with_edits(planner.program(stage), stage, given, edited)

        def plan_from_the_start(in_turn: bool) -> Plan:
            planner.start_at(self._start, 0.0, deadline, in_turn=in_turn)
            ladder = Ladder(program, lambda _, lp: solver.solve(lp, deadline))
            return planner.plan(ladder, deadline)

        # The user's aim, or a demand on a late time, may need a cell that plans past starvation.
        own_aim = _has_own_aim(given, edited)
        try:
            plan = plan_from_the_start(in_turn=own_aim)
        except InfeasibleError:
            if not (own_aim and planner.starves):
                raise
            plan = plan_from_the_start(in_turn=False)
        if isinstance(options.objective, Product):
            return plan
        # The arrays hold neither a constant in the objective nor its direction.
        constant = float(self.lp.objective.expression.as_coeff_Add()[0])
        sign = 1 if self.lp.objective.direction == "max" else -1
        value = plan.objective_value if own_aim else plan.answer.objective
        return replace(plan, objective_value=sign * value + constant)

    @cached_property
    def _program(self) -> LinearProgram:
        """The LP as ``lp`` is given it. Only a solve can tell its starved steps and tangents."""
        planner, start = self._planner, self._start
        planner.start_at(start, 0.0, Deadline())
        if planner.starves or self._options.network.km.any():
            with suppress(SolveError):
                planner.solve(start, 0.0, Deadline())
        return planner.program()

    def _flux_row(self, reaction: str, time: float) -> Floats:
        """Return the coefficients of a mean net flux on all variables."""
        window, columns = self._planner.window, self._options.tree.columns
        index = self._index(time)
        if index == len(self.times) - 1:
            raise InputError(f"No step starts at the end time, {time:g}.")
        net = columns.net[self._options.network.labels.find_reactions(reaction)].sum(axis=0)
        row = np.zeros(window.width)
        row[window.flux_columns(index)] = np.outer(window.scheme.b, net)
        return row

    def _index(self, time: float) -> int:
        index = int(np.abs(self.times - _checks.finite(time, "time")).argmin())
        if abs(self.times[index] - time) > self._options.environment.tolerance:
            raise InputError(
                f"{time:g} is not on the grid; the nearest time is {self.times[index]:g}."
            )
        return index

    def _variable(self, column: int | np.integer) -> Any:
        return self.lp.variables[self._names[0][column]]

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        """Names of the variables and the rows: kind, id, step and, if there are several, stage."""
        window, network = self._planner.window, self._options.network
        labels, columns, stages = network.labels, self._options.tree.columns, window.scheme.stages
        states = _safe_names([f"amount_{name}" for name in labels.states] + ["biomass"])
        fluxes = _safe_names(
            [
                f"{('flux', 'reverse')[direction]}_{labels.reactions[reaction]}"
                for reaction, direction in zip(columns.reaction, columns.direction, strict=True)
            ]
        )
        column_names, row_names = [f"{name}_0" for name in states], []
        for index, node in enumerate(window.nodes):
            inside = [f"{index}" + f".{stage + 1}" * (stages > 1) for stage in range(stages)]
            column_names += [f"{name}_{tag}" for tag in inside for name in fluxes]
            column_names += [
                f"{name}_{tag}" for tag in [*inside[:-1], index + 1] for name in states
            ]
            flux_rows, point_rows = (
                [
                    f"{family}_{row_subject(network, family, subject)}"
                    for family, subject in zip(rows.family, rows.subject, strict=True)
                ]
                for rows in (node.piece.flux_rows, node.piece.point_rows)
            )
            for names in (flux_rows, [f"dynamics_{name}" for name in labels.states], point_rows):
                safe = _safe_names(names)
                row_names += [f"{name}_{tag}" for tag in inside for name in safe]
        for joint in window.joints:
            names = _safe_names([f"joint_{labels.states[enzyme]}" for enzyme in joint.enzymes])
            row_names += [f"{name}_{joint.node}" for name in names]
        return column_names, row_names


def _has_own_aim(given: LinearProgram, edited: LinearProgram) -> bool:
    cost = np.pad(given.cost, (0, len(edited.cost) - len(given.cost)))
    return np.allclose(edited.cost, cost, rtol=1e-12, atol=0)


def _with_edits(
    own: LinearProgram, stage: int, given: LinearProgram, edited: LinearProgram
) -> LinearProgram:
    """Return a stage's LP with the changes that a user made to the ``given`` first stage.

    What the user left alone follows ``own``, in which other steps may be starved by now, and
    saturating uptakes may have other tangents.
    """

    def merged(name: str) -> Floats:
        old, new = getattr(given, name), getattr(edited, name).copy()
        same = np.flatnonzero(new[: len(old)] == old)
        new[same] = getattr(own, name)[same]
        return new

    program = replace(edited, lower=merged("lower"), upper=merged("upper"))
    program = replace(program, row_lower=merged("row_lower"), row_upper=merged("row_upper"))
    if (moved := own.matrix[: len(given.row_lower)] - given.matrix).nnz:
        moved.resize(edited.matrix.shape)
        program = replace(program, matrix=edited.matrix + moved)
    extra = (0, len(edited.cost) - len(given.cost))
    own_aim = _has_own_aim(given, edited)
    if stage == 0:
        return replace(program, cost=np.pad(own.cost, extra)) if own_aim else program
    floors = np.pad(own.matrix[-stage:].toarray(), ((0, 0), extra))
    floors[0] = floors[0] if own_aim else edited.cost
    return replace(program.with_rows(floors, 0.0, np.inf), cost=np.pad(own.cost, extra))


def _safe_names(names: list[str]) -> list[str]:
    """Make names that every solver and the LP file format take; changed ones get a number.

    So do those that repeat, as the rows of one switch do.
    """
    counts = Counter(names)
    cleaned = (re.sub(r"[^A-Za-z0-9_]", "_", name)[:_LONGEST_ID_IN_A_NAME] for name in names)
    return [
        name if name == clean and counts[name] == 1 else f"{clean}.{index}."
        for index, (name, clean) in enumerate(zip(names, cleaned, strict=True))
    ]
