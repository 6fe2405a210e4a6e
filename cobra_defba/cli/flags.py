"""The flags that describe an experiment. Each one overrides a key of the experiment file."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _checks
from ..errors import InputError
from ..formulation.events import BoundChange, Sample
from ..formulation.schemes import SCHEMES
from ..io import example_names
from ..methods.planning.options import OBJECTIVES
from .experiment import Experiment
from .experiment_file import read_experiment
from .schema import SECTIONS


def number(text: str) -> float:
    """Parse the number of a flag."""
    try:
        return float(text)
    except ValueError:
        hint = "; use a decimal point" * ("," in text)
        raise argparse.ArgumentTypeError(f"{text!r} is not a number{hint}") from None


def named(parse: Callable[[str], Any]) -> Callable[[str], tuple[str, Any]]:
    """Make the parser of NAME=VALUE from that of the value."""

    def pair(text: str) -> tuple[str, Any]:
        name, _, value = text.rpartition("=")
        if not name or not value:
            raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
        return name.strip(), parse(value)

    return pair


def by_name(pairs: Iterable[tuple[str, Any]] | None) -> dict[str, Any]:
    """Return the pairs of a repeated flag, of which no two may have the same name."""
    values = {}
    for name, value in pairs or ():
        if name in values:
            raise InputError(f"{name!r} is given twice; keep one.")
        values[name] = value
    return values


def _two_numbers(text: str, form: str) -> tuple[float, float]:
    first, colon, second = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"{text!r} is not {form}")
    return number(first), number(second)


def range_of(text: str) -> tuple[float, float]:
    """Parse LOW:HIGH."""
    return _two_numbers(text, "a range LOW:HIGH, such as 0.5:2")


def _gas(text: str) -> dict[str, float]:
    kla, saturation = _two_numbers(text, "KLA:SATURATION, such as 200:0.21")
    return {"kla": kla, "saturation": saturation}


def monod_law(text: str) -> dict[str, Any]:
    """Parse VMAX:KM, with ,INHIBITOR:KI for each inhibitor, into the arguments of ``Monod``."""
    form = "VMAX:KM or VMAX:KM,INHIBITOR:KI with decimal points, such as 10:0.5,etoh_e:200"
    constants, *others = text.split(",")
    inhibitors = [other.strip().rpartition(":") for other in others]
    if ":" not in constants or not all(name for name, _, _ in inhibitors):
        raise argparse.ArgumentTypeError(f"{text!r} is not {form}")
    law: dict[str, Any] = dict(zip(("vmax", "km"), _two_numbers(constants, form), strict=True))
    if inhibitors:
        law["inhibitors"] = {name: number(ki) for name, _, ki in inhibitors}
    return law


def _sample(text: str) -> tuple[float, float]:
    time, litres = named(number)(text)
    return number(time), litres


def _closure(text: str) -> tuple[str, tuple[float, float]]:
    return named(lambda times: _two_numbers(times, "START:END, such as 12:24"))(text)


def _quota(text: str) -> list[Any]:
    name, (time, share) = named(lambda at: _two_numbers(at, "TIME:SHARE, such as 12:0.2"))(text)
    return [name, time, share]


def _column(text: str) -> tuple[str, str]:
    heading, equals, meaning = text.rpartition("=")
    if not (heading and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form HEADING=ID")
    return heading, meaning


def _horizon(text: str) -> float | str:
    return "auto" if text.lower() == "auto" else number(text)


def _product(text: str) -> dict[str, Any]:
    return dict(zip(("product", "growth_share"), named(number)(text), strict=True))


_SWITCH = {"action": "store_true"}
# By flag: the key that it sets, its help, and how argparse reads it.
_FLAGS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "--initial": (
        "model.initial_amounts",
        "an amount at time 0",
        {"type": named(number), "action": "append", "metavar": "ID=AMOUNT"},
    ),
    "--initial-biomass": (
        "model.initial_biomass",
        "the mass at time 0",
        {"type": number, "metavar": "MASS"},
    ),
    "--volume": ("model.volume", "of the culture at time 0", {"type": number, "metavar": "LITRES"}),
    "--lag": ("model.lag", "before the cells do anything", {"type": number, "metavar": "TIME"}),
    "--monod": (
        "model.monod",
        "a saturating uptake; add ,ID:KI for each inhibitor",
        {"type": named(monod_law), "action": "append", "metavar": "REACTION=VMAX:KM"},
    ),
    "--gas": (
        "model.gas_transfer",
        "a gas that dissolves at kla * (saturation - concentration)",
        {"type": named(_gas), "action": "append", "metavar": "ID=KLA:SATURATION"},
    ),
    "--kcat": (
        "model.kcats",
        "a forward kcat, in the model's unit of time",
        {"type": named(number), "action": "append", "metavar": "REACTION=KCAT"},
    ),
    "--knock-out-gene": (
        "model.knock_out_genes",
        "remove a gene",
        {"action": "append", "metavar": "ID"},
    ),
    "--knock-out-reaction": (
        "model.knock_out_reactions",
        "close a reaction",
        {"action": "append", "metavar": "ID"},
    ),
    "--ignore-regulation": (
        "model.ignore_regulation",
        "drop SBML events and rules, and the switches that cobra_defba saved",
        _SWITCH,
    ),
    "--end-time": ("run.end_time", "by default the model's", {"type": number, "metavar": "TIME"}),
    "--step": ("run.step", "by default the model's", {"type": number, "metavar": "TIME"}),
    "--horizon": (
        "run.horizon",
        "how far a receding run looks ahead, or auto",
        {"type": _horizon, "metavar": "TIME"},
    ),
    "--no-foresight": (
        "run.foresight",
        "in a receding run, plan as if the medium would last",
        {"action": "store_false"},
    ),
    "--scheme": ("run.scheme", "by default midpoint", {"choices": list(SCHEMES)}),
    "--objective": ("run.objective", "by default biomass_integral", {"choices": OBJECTIVES}),
    "--product": (
        "run.objective",
        "maximise a species' final amount, keeping a share of the best growth",
        {"type": _product, "metavar": "ID=SHARE"},
    ),
    "--discount": ("run.discount", "of the integral, 1/time", {"type": number, "metavar": "RATE"}),
    "--parsimonious": ("run.parsimonious", "take the optimum with the least flux", _SWITCH),
    "--feeds": ("feeds.file", "a table of feed rates or flows", {"metavar": "FILE"}),
    "--sample": (
        "samples_taken",
        "take out some of the culture; repeatable",
        {"type": _sample, "action": "append", "metavar": "TIME=LITRES"},
    ),
    "--close": (
        "closures",
        "close a reaction for a time, such as light=12:24; repeatable",
        {"type": _closure, "action": "append", "metavar": "REACTION=START:END"},
    ),
    "--period": (
        "run.period",
        "find the best growth in a cycle of this length",
        {"type": number, "metavar": "TIME"},
    ),
    "--quota": (
        "run.quotas",
        "in a cycle, a macromolecule's least share of the biomass at a time; repeatable",
        {"type": _quota, "action": "append", "metavar": "ID=TIME:SHARE"},
    ),
    "--solver": ("run.solver", "hybrid (HiGHS), glpk, gurobi or cplex", {"metavar": "NAME"}),
    "--time-limit": ("run.time_limit", "for one run", {"type": number, "metavar": "SECONDS"}),
    "--no-fast-paths": ("run.fast_paths", "solve each LP whole", {"action": "store_false"}),
    "--gap": (
        "run.gap",
        "the proven distance from the optimum that will do, as a share of it",
        {"type": number, "metavar": "SHARE"},
    ),
    "--quick": ("run.quick", "a feasible course near the optimum, without the proof", _SWITCH),
    "--uncertain": (
        "uncertainty.ranges",
        "factors on a kcat or another value, such as all=0.5:2; by default the model's",
        {"type": named(range_of), "action": "append", "metavar": "NAME=LOW:HIGH"},
    ),
    "--max-scenarios": (
        "uncertainty.max_scenarios",
        "sample the corners when there are more",
        {"type": int, "metavar": "N"},
    ),
    "--seed": ("uncertainty.seed", "of random draws", {"type": int, "metavar": "N"}),
    "--robust-horizon": (
        "uncertainty.robust_horizon",
        "the steps in which the scenario tree branches",
        {"type": int, "metavar": "N"},
    ),
    "--worst-case": ("uncertainty.worst_case", "maximise the worst scenario", _SWITCH),
}
CYCLE_FLAGS = ("--period", "--quota")
ALL_FLAGS = tuple(flag for flag in _FLAGS if flag not in CYCLE_FLAGS)
MODEL_FLAGS = tuple(flag for flag, (key, _, _) in _FLAGS.items() if key.startswith("model."))
GRID_FLAGS = ("--end-time", "--step", "--scheme", "--feeds", "--sample", "--solver", "--time-limit")
AIM_FLAGS = ("--objective", "--product", "--discount")
_TITLES = {
    "model": "edits of the model (those with an id can be repeated)",
    "run": "the run, in the model's units",
    "uncertainty": "uncertainty",
}


def add_experiment_flags(
    parser: argparse.ArgumentParser, flags: Iterable[str] = ALL_FLAGS, methods: Iterable[str] = ()
) -> None:
    """Add the model argument, ``--method`` if there is a choice, and the given flags."""
    parser.add_argument(
        "source",
        metavar="MODEL",
        help=f"an SBML file, a .toml experiment, or an example: {', '.join(example_names())}",
    )
    groups = {name: parser.add_argument_group(title) for name, title in _TITLES.items()}
    if methods:
        period = "--period, " * ("--period" in flags)
        implied = f", or what {period}--horizon, --no-foresight or --uncertain asks for"
        groups["run"].add_argument(
            "-m",
            "--method",
            type=str.lower,
            choices=list(methods),
            help="by default defba" + implied * ("rdefba" in methods),
        )
    for flag in flags:
        key, purpose, how = _FLAGS[flag]
        group = groups.get(key.partition(".")[0], groups["run"])
        group.add_argument(flag, dest=key, default=argparse.SUPPRESS, help=purpose, **how)


def add_measurement_flags(parser: argparse.ArgumentParser, *, table: bool = True) -> None:
    """Add the flags that say how measurements are read, and with ``table`` the one for the file."""
    group = parser.add_argument_group("measurements")

    def add(flag: str, key: str, metavar: str, purpose: str, **how: Any) -> None:
        how |= {"dest": f"measurements.{key}", "metavar": metavar, "default": argparse.SUPPRESS}
        group.add_argument(flag, help=purpose, **how)

    if table:
        add("--measurements", "file", "FILE", "a table to draw over the run and compare with it")
    meaning = "what a column holds; HEADING= leaves it out; repeatable"
    add("--column", "columns", "HEADING=ID", meaning, type=_column, action="append")
    add("--od-factor", "od_factor", "MASS", "the biomass per litre at an OD of 1", type=number)


def experiment_of(args: argparse.Namespace) -> Experiment:
    """Return the experiment that the model argument names, with the flags laid over it."""
    experiment = _named_experiment(args.source)
    sections: dict[str, Any] = {name: dict(getattr(experiment, name)) for name in SECTIONS}
    for key, value in vars(args).items():
        name, dot, option = key.partition(".")
        if not dot:
            continue
        if isinstance(value, list) and isinstance(value[0], tuple):
            value = by_name(value)
        value = SECTIONS[name][option](value, option)
        if isinstance(value, dict):
            value = sections[name].get(option, {}) | value
        elif isinstance(value, list):
            value = sections[name].get(option, []) + value
        sections[name][option] = value
    if getattr(args, "method", None):
        sections["run"]["method"] = args.method
    if "times" in sections["run"] and "run.step" in args:
        sections["run"].setdefault("end_time", max(sections["run"].pop("times"), default=0))
    samples = [Sample(litres, time=time) for time, litres in getattr(args, "samples_taken", ())]
    closures = [
        BoundChange(reaction, bounds=(0, 0), start=start, end=end)
        for reaction, (start, end) in getattr(args, "closures", ())
    ]
    return replace(experiment, **sections, events=[*experiment.events, *samples, *closures])


def source_name(source: str) -> str:
    """Return the model argument without its folder and endings."""
    return Path(source.removesuffix(".gz")).stem


def _named_experiment(source: str) -> Experiment:
    if source.lower().endswith(".toml"):
        return read_experiment(source)
    if source in example_names() and not os.path.isfile(source):
        return Experiment({"example": source})
    if os.path.exists(source) or Path(source).suffix:
        return Experiment({"file": source})
    error = _checks.unknown_id(source, example_names(), "file or example")
    raise InputError(f"{error} The examples are {', '.join(example_names())}.")
