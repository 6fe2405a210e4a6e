"""deFBA: one LP over the whole run."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import Any

from ..formulation.events import Event
from ..formulation.objectives import Product
from ..model import DefbaModel
from ..solution import Solution
from .planning.options import checked_options
from .problem import Problem


def defba(
    model: DefbaModel,
    *,
    end_time: float | None = None,
    step: float | None = None,
    times: Iterable[float] | None = None,
    scheme: str = "midpoint",
    events: Iterable[Event] = (),
    objective: str | Product = "biomass_integral",
    discount: float = 0.0,
    parsimonious: bool = False,
    solver: str | ModuleType | None = None,
    fast_paths: bool = True,
    gap: float | None = None,
    quick: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
) -> Solution:
    """Find the best time course of a cell that knows its whole future.

    If the model has switches, this is regulatory deFBA, a mixed-integer program.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    end_time, step : float, optional
        In the model's time unit; by default ``model.defaults``. The step must divide the end.
    times : sequence of float, optional
        An uneven grid from 0, in place of ``end_time`` and ``step``.
    scheme : {"midpoint", "damped", "euler", "radau2", "radau3"}
        How time is discretised; of order 2, 2, 1, 3 and 5. "damped" is the midpoint scheme
        without its zigzag in the synthesis of enzymes.
    events : sequence of Feed, Bolus, Sample, MediumShift, Dilution or BoundChange
        Changes of the environment. Their times are added to the grid.
    objective : {"biomass_integral", "final_biomass"} or Product
        What is maximised. The integral uses the objective weights.
    discount : float
        Weigh the integral by exp(-discount t); 1/time.
    parsimonious : bool
        Among the optimal time courses, take the one with the least total flux.
    solver : str, optional
        An optlang interface such as "glpk" or "hybrid" (HiGHS); by default the model's.
    fast_paths : bool
        With HiGHS, solve large problems in parts.
    gap : float, optional
        How far from the optimum an "optimal" answer may be, as a proven share of it. By default
        1e-4 with switches or on a working set of enzymes, and 1e-7 in a decomposition; a whole
        LP has no gap.
    quick : bool
        Return a course that meets every constraint, without proving it the best. Its status is
        "feasible", and its ``gap`` is the estimated loss.
    time_limit : float, optional
        Seconds for the whole call.
    progress : bool
        Show progress on a terminal or in a notebook.

    Returns
    -------
    Solution

    Raises
    ------
    InfeasibleError, UnboundedError, TimeLimitError, NumericalError
        If there is no verified optimum; ``findings`` holds the likely causes.
    RunInterrupted
        On Ctrl-C. Like a ``TimeLimitError``, it has the best feasible course so far, if there
        is one, as ``partial``.
    """
    options = checked_options(locals())
    return Problem(options)._solve(options.deadline, progress)


def build_problem(model: DefbaModel, **options: Any) -> Problem:
    """Build the LP of ``defba`` without solving it, to add constraints or to export it.

    Parameters
    ----------
    model : DefbaModel
        The model. Later edits to it do not reach the problem.
    **options
        Those of ``defba``, but for ``time_limit`` and ``progress``, which ``solve`` takes.

    Returns
    -------
    Problem

    Examples
    --------
    >>> problem = build_problem(model, end_time=3, step=0.1)  # doctest: +SKIP
    >>> cap = problem.lp.interface.Constraint(problem.amount("M", 3), ub=0.2)  # doctest: +SKIP
    >>> problem.lp.add(cap)  # doctest: +SKIP
    >>> solution = problem.solve()  # doctest: +SKIP
    """
    defaults = dict(defba.__kwdefaults__ or {})
    del defaults["time_limit"], defaults["progress"]
    for name in options.keys() - defaults.keys():
        raise TypeError(f"build_problem() got an unexpected keyword argument {name!r}")
    return Problem(checked_options(defaults | options | {"model": model, "time_limit": None}))
