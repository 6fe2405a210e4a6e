"""The commands ``info``, ``horizon`` and ``check``, which look at a model and write nothing."""

from __future__ import annotations

import argparse

import numpy as np

from ..diagnosis.diagnosis import diagnose
from ..methods.horizon import prediction_horizon
from ..solution.summary import Summary, per, quantity
from .flags import MODEL_FLAGS, add_experiment_flags, experiment_of
from .terminal import NO_SOLUTION, SUCCESS, say


def _declare_info(parser: argparse.ArgumentParser) -> None:
    add_experiment_flags(parser, MODEL_FLAGS)


def info(args: argparse.Namespace) -> None:
    """Describe a model."""
    say(args, experiment_of(args).load_model())


def _declare_horizon(parser: argparse.ArgumentParser) -> None:
    add_experiment_flags(parser, (*MODEL_FLAGS, "--step", "--solver", "--uncertain"))


def horizon(args: argparse.Namespace) -> None:
    """Work out how far sdeFBA and rdeFBA must look ahead."""
    experiment = experiment_of(args)
    model = experiment.load_model()
    step, solver = experiment.run.get("step", model.defaults.step), experiment.run.get("solver")
    cases = {"With the model's own values (sdeFBA)": None}
    if ranges := experiment.uncertainty.get("ranges", dict(model.uncertainty)):
        cases["At the slowest corner (rdeFBA)"] = ranges
    time, mass = model.units.time, model.units.mass
    blocks = []
    for title, uncertainty in cases.items():
        found = prediction_horizon(model, step=step, uncertainty=uncertainty, solver=solver)
        facts = {
            "horizon": quantity(found.horizon, time),
            "contact time": quantity(found.contact_time, time),
            "growth rate": quantity(found.growth_rate, per(time)),
            "linear slope": quantity(found.linear_slope, f"{mass}/{time}" if mass and time else ""),
        }
        blocks.append(f"{title}\n{Summary(facts)}")
    say(args, "\n\n".join(blocks))


def _declare_check(parser: argparse.ArgumentParser) -> None:
    flags = ("--end-time", "--step", "--scheme", "--feeds", "--sample", "--time-limit")
    add_experiment_flags(parser, (*MODEL_FLAGS, *flags))


def check(args: argparse.Namespace) -> int:
    """Look for the reasons why a model is infeasible or does not grow."""
    experiment = experiment_of(args)
    model = experiment.load_model()
    options = experiment.options(model, experiment.method)
    if times := options.get("times"):
        options |= {"end_time": max(times), "step": np.diff(times, prepend=0).max()}
    if "period" in options:
        options["end_time"] = options["period"]
    used = ("end_time", "step", "scheme", "events", "time_limit")
    diagnosis = diagnose(model, **{name: options[name] for name in used if name in options})
    say(args, diagnosis)
    return NO_SOLUTION if diagnosis else SUCCESS


COMMANDS = {
    "info": (_declare_info, info),
    "horizon": (_declare_horizon, horizon),
    "check": (_declare_check, check),
}
