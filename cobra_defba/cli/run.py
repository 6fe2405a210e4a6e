"""The commands ``run`` and ``report``."""

from __future__ import annotations

import argparse
from pathlib import Path

import pandas as pd

from ..errors import InputError, RunInterrupted, SolveError
from ..fitting.comparison import compare, error_table
from ..fitting.measurements import Measurements
from ..io.tables.files import TABLE_SUFFIXES, write_table
from ..methods.by_name import RUNS
from ..plots.overview import save_overview
from ..plots.runs import distinct
from ..report import write_report
from ..solution import Solution, load_solution
from ..solution.solution import is_unproven
from .experiment import Experiment
from .experiment_file import write_experiment
from .flags import (
    ALL_FLAGS,
    CYCLE_FLAGS,
    add_experiment_flags,
    add_measurement_flags,
    experiment_of,
    source_name,
)
from .output import add_folder_flag, check_output_file, output_folder
from .terminal import complain, say

_SOLUTION_FILE = "solution.zip"
_EXPERIMENT_FILE = "experiment_as_run.toml"
_LEAST_GROWTH = 1e-6


def _declare_run(parser: argparse.ArgumentParser) -> None:
    add_experiment_flags(parser, (*ALL_FLAGS, *CYCLE_FLAGS), methods=RUNS)
    add_folder_flag(parser, "MODEL_METHOD")
    add_measurement_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Simulate a model, and write tables, a figure and a report."""
    experiment = experiment_of(args)
    model, method = experiment.load_model(), experiment.method
    options = experiment.options(model, method)
    measured = experiment.load_measurements(model) if experiment.measurements else None
    name = source_name(args.source).removesuffix("_defba")  # which convert appends
    with output_folder(args.output, f"{name}_{method}") as folder:
        try:
            solution = RUNS[method](model, progress=not args.quiet, **options)
        except (SolveError, RunInterrupted) as stop:
            if stop.partial is not None:
                write_results(
                    stop.partial, experiment.as_run(stop.partial, options), folder, measured
                )
                complain("note", _what_is_kept(stop.partial, folder))
            raise
        write_results(solution, experiment.as_run(solution, options), folder, measured)
    if solution.growth_rate.max() * solution.biomass.index[-1] < _LEAST_GROWTH:
        complain("note", "the cells do not grow; cobra-defba check looks for the cause")
    errors = "" if measured is None else f"{_shown(error_table(solution, measured))}\n\n"
    say(args, f"{solution}\n\n{errors}The results are in {folder}. Open {folder / 'report.html'}")


def _shown(errors: pd.DataFrame) -> str:
    return errors.to_string(float_format="{:.3g}".format, index_names=False)


def _what_is_kept(partial: Solution, folder: Path) -> str:
    if is_unproven(partial):
        return f"the best course so far is in {folder}: complete, feasible, not proven optimal"
    return f"the {len(partial.fluxes)} steps so far are in {folder}"


def write_results(
    solution: Solution,
    experiment: Experiment,
    folder: Path,
    measurements: Measurements | None = None,
) -> None:
    """Write a run's tables, figure and report, and the experiment that repeats it."""
    # The solution comes first, since the rest can be made from it.
    solution.save(folder / _SOLUTION_FILE)
    write_experiment(experiment, folder / _EXPERIMENT_FILE)
    tables = {
        "biomass": pd.concat([solution.biomass, solution.growth_rate], axis=1),
        "amounts": solution.amounts,
        "concentrations": pd.concat([solution.volume, solution.concentrations], axis=1),
        "fluxes": solution.original_fluxes,
        "exchange": solution.exchange,
    }
    if solution.switches.size:
        tables["switches"] = solution.switches.astype(int)
    if measurements is not None:
        tables["errors"] = compare(solution, measurements)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv", index=True)
    save_overview(solution, folder / "overview.png", measurements=measurements)
    write_report(solution, folder / "report.html", measurements=measurements)


def _declare_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "solutions",
        nargs="+",
        metavar="[LABEL=]SOLUTION",
        help="a solution file, or a folder that run wrote",
    )
    parser.add_argument(
        "-o", "--output", default="report.html", metavar="FILE", help="by default report.html"
    )
    parser.add_argument("--title", help="the page's heading")
    parser.add_argument(
        "--model",
        dest="source",
        metavar="MODEL",
        help="the model or .toml experiment with which measurements are read; by default the "
        "experiment beside the first solution",
    )
    parser.add_argument("--errors", metavar="FILE", help="for the comparison with the measurements")
    add_measurement_flags(parser)


def report(args: argparse.Namespace) -> None:
    """Write the HTML report of a saved solution, or compare several."""
    check_output_file(args.output, (".html", ".htm"))
    labels, paths = zip(*map(_label_and_path, args.solutions), strict=True)
    runs = dict(zip(distinct(list(labels)), map(load_solution, paths), strict=True))
    measured = _measurements_of(args, paths[0].with_name(_EXPERIMENT_FILE))
    write_report(runs, args.output, title=args.title, measurements=measured)
    if measured is not None:
        tables = {label: compare(solution, measured) for label, solution in runs.items()}
        errors = pd.concat(tables, names=["run"])
        if args.errors:
            write_table(errors, args.errors, index=True)
        say(args, f"{_shown(errors)}\n")
    say(args, f"Wrote {args.output}")


def _measurements_of(args: argparse.Namespace, beside: Path) -> Measurements | None:
    """Return the measurements that a report is asked for, which only a model can read."""
    if not (args.source or args.errors or any(k.startswith("measurements.") for k in vars(args))):
        return None
    if not args.source and not beside.is_file():
        raise InputError(
            f"Measurements are read with a model, and there is no {beside}. Name the model that "
            "was run with --model."
        )
    experiment = experiment_of(
        argparse.Namespace(**vars(args) | {"source": args.source or str(beside)})
    )
    if args.errors:
        check_output_file(args.errors, TABLE_SUFFIXES, [experiment.measurements.get("file")])
    return experiment.load_measurements(experiment.load_model())


def _label_and_path(argument: str) -> tuple[str, Path]:
    label, equals, rest = argument.partition("=")
    labelled = bool(equals) and not Path(argument).exists()
    path = Path(rest if labelled else argument)
    if path.is_dir():
        path /= _SOLUTION_FILE
    own = path.resolve().parent.name if path.name == _SOLUTION_FILE else path.stem
    return label if labelled else own, path


COMMANDS = {"run": (_declare_run, run), "report": (_declare_report, report)}
