"""What every screen does: check the settings, run what is not yet saved, collect the tables."""

from __future__ import annotations

import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from cobra.util.solver import interface_to_str

from .. import _checks
from .._files import PathLike
from ..analysis.variables import Variables, starting_medium, variables_named
from ..errors import DefbaWarning, InputError, RunInterrupted, SolveError
from ..formulation.environment import Environment
from ..formulation.network import Network, freeze
from ..methods.planning.options import plain_data
from ..methods.planning.start import starting_amounts
from ..methods.progress import progress_bar
from ..model import DefbaModel
from ..solvers.verified import interface_named
from .checkpoint import Checkpoint, digest
from .edits import Edit
from .executors import check_executor, run_members
from .member import CRASHED, METHODS, Job, Member, Outcome, volumes_of
from .result import Screen, collect, result_columns

STARTS = ("model", "wild_type", "balanced")
# With so little time a method checks its options and stops before it solves anything.
_NO_TIME = 1e-9


def run_screen(
    model: DefbaModel,
    labels: pd.DataFrame,
    members: Sequence[Member],
    design: Mapping[str, Any],
    *,
    method: str,
    start: str,
    record: Iterable[str] | None,
    processes: int | None,
    executor: Any,
    checkpoint: PathLike | None,
    progress: bool,
    options: Mapping[str, Any],
    finish: Callable[[Screen], Screen] = lambda screen: screen,
) -> Screen:
    """Run members, each described by a row of ``labels``; ``design`` says how they were chosen."""
    network = freeze(model)
    _checks.choice(method, METHODS, "method")
    _checks.choice(start, STARTS, "start")
    check_executor(processes, executor)
    shared = {name: reusable(value) for name, value in options.items()}
    # To a checkpoint, quick=False must be the same as no word of it.
    if shared.pop("quick", False):
        shared["quick"] = True
    shared["solver"] = interface_to_str(interface_named(shared.get("solver") or model.problem))
    job = Job(model, method, shared, [], _recorded(network, method, record))
    _check_columns(labels, job)
    _check_options(job, members)
    job = replace(job, start=_start_edits(network, job, start))
    settings = {**design, "method": method, "start": start, "record": list(job.record)}
    # A member that ran out of time is not saved, so the limit may differ when a screen resumes.
    settings |= {name: plain_data(value) for name, value in shared.items() if name != "time_limit"}
    if settings.get("foresight"):
        del settings["foresight"]
    file = None if checkpoint is None else Checkpoint(checkpoint, network, settings)
    done: dict[str, Outcome] = {} if file is None else file.saved
    # Equal members, such as the knock-outs of two subunits, share one run.
    keys = [digest([member.edits, plain_data(member.options)]) for member in members]
    to_run = {key: member for key, member in zip(keys, members, strict=True) if key not in done}

    def so_far() -> Screen:
        outcomes = {number: done[key] for number, key in enumerate(keys) if key in done}
        volumes = {
            number: volumes_of(network, job, members[number], outcome.times)
            for number, outcome in outcomes.items()
            if outcome.times
        }
        return finish(collect(job, labels, outcomes, volumes))

    try:
        with (
            progress_bar(design["screen"], len(to_run), progress) as advance,
            # What a member would warn of is in its notes.
            warnings.catch_warnings(action="ignore", category=DefbaWarning),
            closing(run_members(job, to_run, processes, executor)) as results,
        ):
            for key, outcome in results:
                done[key] = outcome
                if file is not None and outcome.final:
                    file.add(key, outcome)
                advance()
    except KeyboardInterrupt:
        partial = so_far()
        stop = RunInterrupted(
            f"Stopped after {len(partial.table)} of {len(keys)} members, which are kept in "
            f".partial.{f' The same call resumes from {file.path}.' if file else ''}"
        )
        stop.partial = partial
        raise stop from None
    screen = so_far()
    if lost := int((screen.table["status"] == CRASHED).sum()):
        again = " The same call runs them again." if file else ""
        _checks.warn(f"{lost} of {len(keys)} members were lost with their workers.{again}")
    return screen


def reusable(option: Any) -> Any:
    """Return an option in a form that can be read many times and sent to a worker."""
    if isinstance(option, Mapping):
        return dict(option)
    return list(option) if isinstance(option, Iterator) else option


def _recorded(network: Network, method: str, record: Iterable[str] | None) -> Variables:
    """Return what to follow: the method's main result, and then what was asked for."""
    if method != "rba":
        names = starting_medium(network) if record is None else record
        return {"biomass": ("biomass", "")} | variables_named(network, names, "record")
    found = variables_named(network, [] if record is None else record, "record")
    for kind, name in found.values():
        if kind == "amount" and network.is_external[network.labels.find_state(name)]:
            raise InputError(f"RBA has no amount of {name!r}; record its uptake reaction.")
    return {"growth_rate": ("growth_rate", "")} | found


def _check_columns(labels: pd.DataFrame, job: Job) -> None:
    results = ["status", *result_columns(job.method, job.record), "reason", "notes"]
    columns = pd.Index([*labels.columns, *results])
    if columns.has_duplicates:
        raise InputError(
            f"The table would have two columns named {columns[columns.duplicated()][0]!r}. Write "
            "a factor on a kcat as 'kcat:REACTION', and a recorded flux as 'flux:REACTION'."
        )


def _check_options(job: Job, members: Sequence[Member]) -> None:
    """Raise the error that every member would fail with, before any of them runs."""
    variants = {digest(plain_data(member.options)): member.options for member in members}
    if (limit := job.options.get("time_limit")) is not None:
        _checks.positive(limit, "time_limit")
    errors = []
    for variant in variants.values():
        try:
            with suppress(SolveError):
                job.run_method(variant | {"time_limit": _NO_TIME})
            break
        except InputError as error:
            errors.append(error)
    else:
        raise errors[0]
    try:
        pickle.dumps([job.options, variants])
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(f"An option cannot be sent to a worker ({error}).") from None


def _start_edits(network: Network, job: Job, start: str) -> list[Edit]:
    """Return the edits that give every member the start that is asked for."""
    if start == "model":
        return []
    if job.method == "rba":
        raise InputError("RBA has no start: it always finds a member's own balanced growth.")
    environment = Environment(network, job.options.get("events", ()), 0.0)
    first = environment.first_network()
    # A sample at time 0 takes its cells from each member's own start.
    medium = environment.after_jump(network.initial, 0.0)
    given = np.where(network.is_external, medium, network.initial)
    amounts, _ = starting_amounts(first, given, interface_named(job.options["solver"]))
    # An amount of None is the member's own balanced growth.
    own: list[Edit] = [
        ("initial_amount", name, float(max(amounts[index], 0)) if start == "wild_type" else None)
        for index, name in enumerate(network.labels.states)
        if not network.is_external[index]
    ]
    return [*own, ("initial_biomass", "", float(network.weight @ amounts))]
