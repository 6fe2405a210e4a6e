"""The commands ``run`` and ``report``."""

from __future__ import annotations

import argparse
from pathlib import Path

import pandas as pd

from ..errors import RunInterrupted, SolveError
from ..fitting.measurements import Measurements
from ..io.tables.files import write_table
from ..methods.by_name import TIME_COURSES
from ..plots.overview import save_overview
from ..plots.runs import distinct
from ..report import write_report
from ..solution import Solution, load_solution
from ..solution.solution import is_unproven
from .experiment import Experiment
from .experiment_file import write_experiment
from .flags import add_experiment_flags, experiment_of, source_name
from .output import add_folder_flag, check_output_file, output_folder
from .terminal import complain, say

_SOLUTION_FILE = "solution.zip"
_LEAST_GROWTH = 1e-6


def _declare_run(parser: argparse.ArgumentParser) -> None:
    add_experiment_flags(parser, methods=TIME_COURSES)
    add_folder_flag(parser, "MODEL_METHOD")


def run(args: argparse.Namespace) -> None:
    """Simulate a model, and write tables, a figure and a report."""
    experiment = experiment_of(args)
    model, method = experiment.load_model(), experiment.method
    options = experiment.options(model, method)
    name = source_name(args.source).removesuffix("_defba")  # which convert appends
    with output_folder(args.output, f"{name}_{method}") as folder:
        try:
            solution = TIME_COURSES[method](model, progress=not args.quiet, **options)
        except (SolveError, RunInterrupted) as stop:
            if stop.partial is not None:
                write_results(stop.partial, experiment.as_run(stop.partial, options), folder)
                complain("note", _what_is_kept(stop.partial, folder))
            raise
        write_results(solution, experiment.as_run(solution, options), folder)
    if solution.growth_rate.max() * solution.biomass.index[-1] < _LEAST_GROWTH:
        complain("note", "the cells do not grow; cobra-defba check looks for the cause")
    say(args, f"{solution}\n\nThe results are in {folder}. Open {folder / 'report.html'}")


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
    write_experiment(experiment, folder / "experiment_as_run.toml")
    tables = {
        "biomass": pd.concat([solution.biomass, solution.growth_rate], axis=1),
        "amounts": solution.amounts,
        "concentrations": pd.concat([solution.volume, solution.concentrations], axis=1),
        "fluxes": solution.original_fluxes,
        "exchange": solution.exchange,
    }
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


def report(args: argparse.Namespace) -> None:
    """Write the HTML report of a saved solution, or compare several."""
    check_output_file(args.output, (".html", ".htm"))
    labels, paths = zip(*map(_label_and_path, args.solutions), strict=True)
    runs = dict(zip(distinct(list(labels)), map(load_solution, paths), strict=True))
    write_report(runs, args.output, title=args.title)
    say(args, f"Wrote {args.output}")


def _label_and_path(argument: str) -> tuple[str, Path]:
    label, equals, rest = argument.partition("=")
    labelled = bool(equals) and not Path(argument).exists()
    path = Path(rest if labelled else argument)
    if path.is_dir():
        path /= _SOLUTION_FILE
    own = path.resolve().parent.name if path.name == _SOLUTION_FILE else path.stem
    return label if labelled else own, path


COMMANDS = {"run": (_declare_run, run), "report": (_declare_report, report)}
