"""The command ``fit``."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, RunInterrupted, SolveError
from ..fitting import experiment as fitting
from ..fitting.estimation import fit as fit_model
from ..fitting.result import Fit
from ..fitting.verdict import CONVERGED
from ..io import write_sbml_model
from ..io.tables.files import write_table
from ..methods.by_name import TIME_COURSES
from ..model import DefbaModel
from .experiment import Experiment
from .experiment_file import write_experiment
from .flags import (
    ALL_FLAGS,
    add_experiment_flags,
    add_measurement_flags,
    experiment_of,
    named,
    number,
    range_of,
    source_name,
)
from .output import add_folder_flag, output_folder
from .run import write_results
from .schema import SECTIONS
from .studies import add_worker_flags, cluster
from .terminal import NO_SOLUTION, SUCCESS, complain, say

_MODEL_FILE = "fitted.xml"


def _declare(parser: argparse.ArgumentParser) -> None:
    flags = [flag for flag in ALL_FLAGS if flag not in ("--seed", "--time-limit")]
    add_experiment_flags(parser, flags, TIME_COURSES)
    parser.add_argument(
        "measurements.file",
        nargs="?",
        default=argparse.SUPPRESS,
        metavar="DATA",
        help="the measurements",
    )
    add_folder_flag(parser, "MODEL_fit")
    add_measurement_flags(parser, table=False)
    group = parser.add_argument_group("the fit")

    def add(flag: str, key: str, metavar: str, purpose: str, **how: Any) -> None:
        how |= {"dest": key, "metavar": metavar, "default": argparse.SUPPRESS}
        group.add_argument(flag, help=purpose, **how)

    searched = "factors to search, such as kcats=0.2:5, or times for lag; repeatable"
    add(
        "--parameter",
        "fit.parameters",
        "NAME=LOW:HIGH",
        searched,
        type=named(range_of),
        action="append",
    )
    add("--starts", "fit.starts", "N", "descents; by default two to eight", type=int)
    add("--seed", "fit.seed", "N", "of the starting points", type=int)
    add("--time-limit", "run.time_limit", "SECONDS", "for the whole fit", type=number)
    add_worker_flags(group)


def fit(args: argparse.Namespace) -> int:
    """Fit a model's parameters to measured time courses."""
    experiment = experiment_of(args)
    model, method, asked = experiment.load_model(), experiment.method, experiment.fit
    options = experiment.options(model, method)
    options |= {key: asked[key] for key in ("parameters", "starts", "seed") if key in asked}
    entries = _entries(experiment)
    data = [_culture(model, experiment, entry, options.get("events", [])) for entry in entries]
    if not any(each.parameters for each in data) and not asked.get("parameters"):
        raise InputError("Say what to fit, such as --parameter kcats=0.2:5.")
    name = source_name(args.source).removesuffix("_defba")
    with output_folder(args.output, f"{name}_fit") as folder, cluster(args) as client:
        options |= {"processes": args.processes, "executor": client, "progress": not args.quiet}
        try:
            result = fit_model(model, list(data), method=method, **options)
        except (SolveError, RunInterrupted) as stop:
            if isinstance(stop.partial, Fit):
                _write(stop.partial, experiment, entries, folder)
                complain("note", f"the best fit so far is in {folder}")
            raise
        _write(result, experiment, entries, folder)
    say(args, f"{result}\n\nThe results are in {folder}")
    return SUCCESS if result.status == CONVERGED else NO_SOLUTION


def _entries(experiment: Experiment) -> list[dict[str, Any]]:
    """Return the culture of ``[measurements]``, if it has a file, and those that are listed."""
    first = [experiment.measurements] if "file" in experiment.measurements else []
    if not (entries := first + experiment.fit.get("experiments", [])):
        raise InputError(
            "Name the table of measurements after the model, or as file under [measurements]."
        )
    return entries


def _with_table(experiment: Experiment, entry: dict[str, Any]) -> Experiment:
    """Return the experiment with one culture's table as its measurements."""
    own = {key: value for key, value in entry.items() if key in SECTIONS["measurements"]}
    return replace(experiment, measurements=experiment.measurements | own)


def _culture(
    model: DefbaModel, experiment: Experiment, entry: dict[str, Any], events: list[Any]
) -> fitting.Experiment:
    own = {key: entry.get(key) for key in ("name", "initial_amounts", "volume", "parameters")}
    own |= {"biomass": entry.get("initial_biomass"), "events": events + entry.get("events", [])}
    return fitting.Experiment(_with_table(experiment, entry).load_measurements(model), **own)


def _write(
    result: Fit, experiment: Experiment, entries: list[dict[str, Any]], folder: Path
) -> None:
    write_table(result.table, folder / "parameters.csv", index=True)
    write_table(result.errors, folder / "errors.csv", index=True)
    (folder / "summary.txt").write_text(f"{result}\n", encoding="utf-8")
    for entry, (name, model) in zip(entries, result.models.items(), strict=True):
        own = folder / name if len(result.models) > 1 else folder
        own.mkdir(exist_ok=True)
        write_sbml_model(model, own / _MODEL_FILE)
        # The edits are in the fitted model by now.
        fitted = replace(_with_table(experiment, entry), model={"file": str(own / _MODEL_FILE)})
        as_run = fitted.as_run(result.solutions[name], result.options[name])
        write_results(result.solutions[name], as_run, own, result.measurements[name])
        if model is result.model and result.uncertainty:
            run = {key: value for key, value in as_run.run.items() if key != "method"}
            robust = replace(as_run, run=run, uncertainty={"ranges": result.uncertainty})
            write_experiment(robust, own / "uncertain.toml")


COMMANDS = {"fit": (_declare, fit)}
