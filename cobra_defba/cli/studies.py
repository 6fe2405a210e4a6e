"""The commands ``sensitivity``, ``screen``, ``sweep`` and ``ensemble``."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _checks
from ..analysis.sensitivity import sensitivity as rank_kcats
from ..errors import DefbaWarning, InputError, RunInterrupted
from ..io.tables.files import TABLE_SUFFIXES, write_table
from ..plots.spread import save_bands
from ..screens.designs import knockouts, monte_carlo
from ..screens.designs import sweep as sweep_grid
from ..screens.member import METHODS
from ..screens.result import Screen
from ..screens.run import STARTS
from ..screens.sampling import DISTRIBUTIONS
from .experiment import Experiment
from .flags import (
    AIM_FLAGS,
    GRID_FLAGS,
    MODEL_FLAGS,
    add_experiment_flags,
    by_name,
    experiment_of,
    named,
    number,
    source_name,
)
from .output import add_folder_flag, check_output_file, output_folder
from .terminal import NO_SOLUTION, SUCCESS, complain, say

_CONNECT_SECONDS = 15
_SWEPT_SETTINGS = ("end_time", "step", "horizon", "discount", "foresight")


def _declare_sensitivity(parser: argparse.ArgumentParser) -> None:
    flags = (*MODEL_FLAGS, *GRID_FLAGS, *AIM_FLAGS, "--gap", "--uncertain")
    add_experiment_flags(parser, flags, ("defba", "rba"))
    parser.add_argument("-o", "--output", metavar="FILE", help="for the whole table")


def sensitivity(args: argparse.Namespace) -> None:
    """Rank the kcats by how much they matter."""
    if args.output:
        check_output_file(args.output, TABLE_SUFFIXES)
    experiment = experiment_of(args)
    model, method = experiment.load_model(), args.method or "defba"
    options = replace(experiment, uncertainty={}).options(model, method)
    # It can only come from a file, which may be that of a run, and no flag turns it off.
    if options.pop("quick", False):
        _checks.warn("sensitivity does not use quick.")
    ranked = rank_kcats(
        model,
        method=method,
        uncertainty=experiment.uncertainty.get("ranges"),
        progress=not args.quiet,
        **options,
    )
    if args.output:
        write_table(ranked.table, args.output, index=True)
    say(args, ranked)


def add_worker_flags(group: Any) -> None:
    """Add the flags that choose where many runs go."""
    add = group.add_argument
    add("--processes", type=int, metavar="N", help="run in this many processes")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _declare_study(parser: argparse.ArgumentParser, name: str) -> None:
    add_experiment_flags(parser, methods=METHODS)
    add_folder_flag(parser, f"MODEL_{name}")
    group = parser.add_argument_group("the members")
    add = group.add_argument
    add("--start", choices=STARTS, default="model", help="their macromolecules at time 0")
    add("--record", action="append", metavar="ID", help="a species or reaction to follow")
    add_worker_flags(group)
    add("--resume", metavar="FILE", help="save each one here, and skip those that it holds")


def _declare_screen(parser: argparse.ArgumentParser) -> None:
    for what in ("genes", "reactions"):
        parser.add_argument(
            f"--{what}", nargs="+", metavar="ID", help="one mutant each, or all; A+B lacks both"
        )
    _declare_study(parser, "screen")


def screen(args: argparse.Namespace) -> int:
    """Knock out genes or reactions, one after another."""
    targets = {
        what: "all" if ids == ["all"] else [tuple(entry.split("+")) for entry in ids]
        for what in ("genes", "reactions")
        if (ids := getattr(args, what))
    }
    return _study(args, experiment_of(args), knockouts, targets)


def _numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def _declare_sweep(parser: argparse.ArgumentParser) -> None:
    axes = {
        "--factor": "factors on a kcat or another uncertain value, such as all=0.5,1,2",
        "--value": "values in the model's units, such as initial_amount:N=1,10",
        "--setting": f"values of {', '.join(_SWEPT_SETTINGS)}",
    }
    for flag, purpose in axes.items():
        parser.add_argument(
            flag, type=named(_numbers), action="append", metavar="NAME=A,B", help=purpose
        )
    _declare_study(parser, "sweep")


def sweep(args: argparse.Namespace) -> int:
    """Run a model at every point of a grid."""
    axes = {f"{kind}s": by_name(getattr(args, kind)) for kind in ("factor", "value", "setting")}
    if not any(axes.values()):
        raise InputError("Give --factor, --value or --setting, such as --factor all=0.5,1,2.")
    experiment = experiment_of(args)
    method = replace(experiment, run=experiment.run | axes["settings"]).method
    for name in axes["settings"]:
        _checks.choice(name, _SWEPT_SETTINGS, "The name in --setting")
        if method == "rba" or (method == "defba" and name in ("horizon", "foresight")):
            raise InputError(f"{method} has no {name} to sweep. Choose another --method.")
    if "foresight" in axes["settings"]:
        if not set(switches := axes["settings"]["foresight"]) <= {0, 1}:
            raise InputError("In --setting, foresight is 0 or 1.")
        axes["settings"]["foresight"] = [bool(switch) for switch in switches]
    fixed = {name: value for name, value in experiment.run.items() if name not in axes["settings"]}
    return _study(args, replace(experiment, run=fixed | {"method": method}), sweep_grid, axes)


def _declare_ensemble(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--samples", type=int, default=100, metavar="N", help="by default 100")
    add("--distribution", choices=DISTRIBUTIONS, default="log-uniform", help="of each factor")
    _declare_study(parser, "ensemble")


def ensemble(args: argparse.Namespace) -> int:
    """Run a model many times, with its uncertain values drawn at random."""
    experiment = experiment_of(args)
    robust = dict(experiment.uncertainty)
    design = {"samples": args.samples, "distribution": args.distribution}
    design |= {"ranges": robust.get("ranges"), "seed": robust.pop("seed", 0)}
    # Here the ranges are for drawing, so they do not ask for rdeFBA.
    if experiment.run.get("method") != "rdefba":
        robust = {}
    return _study(args, replace(experiment, uncertainty=robust), monte_carlo, design)


def _study(
    args: argparse.Namespace,
    experiment: Experiment,
    study: Callable[..., Screen],
    design: dict[str, Any],
) -> int:
    model, method = experiment.load_model(), experiment.method
    options = experiment.options(model, method) | design
    options |= {"method": method, "start": args.start, "record": args.record}
    options |= {"processes": args.processes, "checkpoint": args.resume, "progress": not args.quiet}
    with (
        output_folder(args.output, f"{source_name(args.source)}_{args.command}") as folder,
        cluster(args) as client,
    ):
        try:
            result = study(model, executor=client, **options)
        except RunInterrupted as stop:
            if stop.partial is not None and len(stop.partial.table):
                _write_screen(stop.partial, folder, bands=False)
                again = "; the same command resumes" * bool(args.resume)
                complain("note", f"{len(stop.partial.table)} members are in {folder}{again}")
            raise
        solved = len(result.failed) < len(result.table)
        _write_screen(result, folder, bands=solved and study is monte_carlo)
    say(args, f"{result}\n\nThe results are in {folder}")
    if not solved:
        complain("error", f"no member has a result. The first: {result.table['reason'].iloc[0]}")
    return SUCCESS if solved else NO_SOLUTION


def _write_screen(result: Screen, folder: Path, *, bands: bool) -> None:
    write_table(result.table, folder / "members.csv", index=True)
    write_table(result.courses, folder / "courses.csv")
    if bands:
        write_table(result.bands(), folder / "bands.csv", index=True)
        if result.method != "rba":
            save_bands(result, folder / "bands.png")
    if result.method != "rba" and (result.volume != 1).any():
        write_table(result.concentrations, folder / "concentrations.csv")
        if bands:
            # The first bands have warned of failed members.
            with warnings.catch_warnings(action="ignore", category=DefbaWarning):
                per_litre = result.bands(concentrations=True)
            write_table(per_litre, folder / "concentration_bands.csv", index=True)


@contextmanager
def cluster(args: argparse.Namespace) -> Iterator[Any]:
    """Yield a client of the Dask scheduler that the flags name, or None."""
    if not (address := args.scheduler):
        yield None
        return
    if args.processes is not None:
        raise InputError("Give --processes or --scheduler, not both.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'cobra_defba[dask]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        yield client


COMMANDS = {
    "sensitivity": (_declare_sensitivity, sensitivity),
    "screen": (_declare_screen, screen),
    "sweep": (_declare_sweep, sweep),
    "ensemble": (_declare_ensemble, ensemble),
}
