"""Parameters from measured time courses."""

from __future__ import annotations

import warnings
from typing import Any

import pandas as pd
from cobra.util.solver import interface_to_str

from .. import _checks
from ..errors import DefbaWarning, InputError, RunInterrupted, SolveError, TimeLimitError
from ..formulation.network import check_model
from ..formulation.parameters import Parameter
from ..formulation.program import Floats
from ..io.tables.files import TableSource
from ..methods.by_name import TIME_COURSES
from ..methods.progress import progress_bar
from ..model import DefbaModel
from ..screens.edits import apply_edits, edited_events
from ..screens.executors import check_executor
from ..solvers.base import Deadline
from ..solvers.verified import interface_named
from . import verdict
from .comparison import compare
from .cultures import Culture, check_keywords, cultures_of, space_of
from .experiment import Experiment, Ranges, named_ranges
from .intervals import intervals
from .landscape import Landscape
from .measurements import Measurements
from .result import Fit
from .runs import Runs, WholeRuns
from .search import search

Data = Measurements | TableSource | Experiment
# A value under this share of its interval's upper end is zero, on which no factor has an effect.
_ZERO = 1e-6


def fit(
    model: DefbaModel,
    data: Data | list[Data],
    *,
    parameters: Ranges | None = None,
    method: str = "defba",
    starts: int | None = None,
    seed: int = 0,
    processes: int | None = None,
    executor: Any = None,
    time_limit: float | None = None,
    progress: bool = True,
    **options: Any,
) -> Fit:
    """Find the parameters with which a model's runs come closest to measured time courses.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    data : Measurements, path, DataFrame or Experiment, or a list of them
        What was measured. A table is read by ``read_measurements``. Values with an sd are
        weighed by it, and the others so that each variable counts alike.
    parameters : mapping
        The (low, high) factors to search, by name, as in the ``uncertainty`` of ``rdefba``.
        Also "biomass", a factor on the mass at time 0, and "lag", which is no factor but a time
        in the model's unit. All experiments share them.
    method : {"defba", "sdefba", "rdefba"}
        What makes each run.
    starts : int, optional
        The number of descents: one from the model's own values, and the others from the best
        of a random sample. By default two, and up to eight while the fit is poor.
    seed : int
        Seed of that sample.
    processes : int, optional
        Run in this many new processes instead of in this one. The result is the same.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Run on this instead. It is left open.
    time_limit : float, optional
        Seconds for the whole call.
    progress : bool
        Show progress on a terminal or in a notebook.
    **options
        Those of the method, such as ``step``, ``quick``, ``foresight`` and ``events``. By
        default ``end_time`` is the first multiple of the step that covers the data.

    Returns
    -------
    Fit

    Raises
    ------
    TimeLimitError, RunInterrupted
        With the best ``Fit`` so far, if there is one, as ``partial``. It has no intervals.
    SolveError
        If no run succeeds.

    Warns
    -----
    DefbaWarning
        If the status is not "converged".

    Examples
    --------
    >>> result = fit(model, "growth.csv", parameters={"kcats": (0.2, 5)})  # doctest: +SKIP
    >>> rdefba(result.model, uncertainty=result.uncertainty)  # doctest: +SKIP
    """
    deadline = Deadline(time_limit)
    check_model(model)
    _checks.choice(method, TIME_COURSES, "method")
    check_executor(processes, executor)
    starts = None if starts is None else _checks.count(starts, "starts")
    seed = _checks.count(seed, "seed", least=0)
    if "uncertainty" in options and method != "rdefba":
        raise InputError("Give the ranges to search as parameters=; uncertainty= is for rdefba.")
    solver = interface_to_str(interface_named(options.pop("solver", None) or model.problem))
    job = WholeRuns(model.copy(), method, {"solver": solver}, start=[], record={})
    cultures = cultures_of(job.model, data, named_ranges(parameters), options)
    check_keywords(method, cultures)
    runs = Runs(job, cultures, space_of(cultures), deadline)
    # What a run would warn of is in the notes of its solution.
    with warnings.catch_warnings(action="ignore", category=DefbaWarning):
        runs.check_options()
        try:
            with (
                progress_bar("Fit", None, progress) as advance,
                runs.opened(processes, executor, advance),
            ):
                result, faults = _estimate(model, runs, starts, seed)
        except (KeyboardInterrupt, SolveError) as cause:
            raise _stopped(model, runs, cause) from None
    if faults:
        _checks.warn(" ".join(faults))
    return result


def _estimate(
    model: DefbaModel, runs: Runs, starts: int | None, seed: int
) -> tuple[Fit, list[str]]:
    """Return the fit, and what is wrong with it."""
    space = runs.space
    land = Landscape(space, runs.misfit, runs.evaluate)
    if (found := search(land, starts, seed, runs.spread)) is None:
        raise SolveError(
            f"All {runs.count} runs failed, across the ranges. One: "
            f"{runs.failures.most_common(1)[0][0]} Get the method to run on the model first; "
            "its error has a diagnosis."
        )
    point, ends = found.point, intervals(land, found.point)
    status, faults = verdict.judged(runs, land, found)
    table = {
        "low": space.values(ends.low),
        "high": space.values(ends.high),
        "determined": ~verdict.undetermined(land, ends),
        "on_bound": verdict.is_at(land, point, space.low) | verdict.is_at(land, point, space.high),
    }
    notes = faults + verdict.remarks(runs, land, point, ends)
    return _result(model, runs, point, status, table, notes), faults


def _stopped(model: DefbaModel, runs: Runs, cause: BaseException) -> BaseException:
    """Return the error for a search that was cut short, with the best so far."""
    stop: RunInterrupted | SolveError
    best = runs.best
    kept = " The best fit so far is kept in .partial." if best else ""
    if isinstance(cause, KeyboardInterrupt):
        stop, status = RunInterrupted(f"Stopped after {runs.count} runs.{kept}"), "interrupted"
    elif isinstance(cause, TimeLimitError):
        stop, status = (
            TimeLimitError(
                f"The time limit ran out after {runs.count} runs.{kept} Raise time_limit, or "
                "use quick=True, a longer step or processes."
            ),
            cause.status,
        )
    elif isinstance(cause, SolveError) and best:
        stop, status = SolveError(cause.args[0] + kept), "failed"
    else:
        return cause
    if best:
        space = runs.space
        table = {"low": space.lowest, "high": space.highest, "determined": False, "on_bound": False}
        note = "The search was cut short. These are its best values, with the ranges as intervals."
        stop.partial = _result(model, runs, best.point, status, table, [note])
    return stop


def _result(
    model: DefbaModel,
    runs: Runs,
    point: Floats,
    status: str,
    columns: dict[str, Any],
    notes: list[str],
) -> Fit:
    cultures, names = runs.cultures, pd.Index(runs.space.names, name="parameter")
    table = pd.DataFrame({"value": runs.values(point), **columns}, names)
    table["low"], table["high"] = (
        table[["low", "value"]].min(axis=1),
        table[["high", "value"]].max(axis=1),
    )
    solutions = dict(zip([each.name for each in cultures], runs.solutions(point), strict=True))
    models, errors, options = {}, {}, {}
    for culture in cultures:
        models[culture.name], edits = model.copy(), culture.edits(table["value"].to_dict())
        apply_edits(models[culture.name], edits)
        events = edited_events(culture.options.get("events", ()), edits)
        options[culture.name] = runs.job.options | culture.options | {"events": events}
        errors[culture.name] = compare(solutions[culture.name], culture.measurements)
    several = len(cultures) > 1
    return Fit(
        status=status,
        table=table,
        uncertainty=_relative_intervals(cultures[0], table),
        errors=pd.concat(errors, names=["experiment"]) if several else errors[cultures[0].name],
        notes=notes + verdict.failures(runs) + [note for each in cultures for note in each.notes],
        runs=runs.count,
        models=models,
        solutions=solutions,
        options=options,
        measurements={culture.name: culture.measurements for culture in cultures},
    )


def _relative_intervals(culture: Culture, table: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Return the intervals as factors on a culture's fitted values."""
    ranges = {}
    for name, target in culture.targets.items():
        value, low, high = table.loc[name, ["value", "low", "high"]]
        if isinstance(target, Parameter) and value > _ZERO * high:
            ranges[target.name] = (float(low / value), float(high / value))
    return ranges
