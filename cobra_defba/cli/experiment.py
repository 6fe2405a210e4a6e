"""An experiment: a model, edits to it, and how it is run."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any

from .. import _checks
from .._files import read_bytes
from ..errors import InputError
from ..fitting.measurements import Measurements
from ..fitting.reading.reader import read_measurements
from ..formulation.events import Event
from ..formulation.feeds import read_feeds
from ..io import load_example, read_sbml_model
from ..model import DefbaModel, Monod, gene_named, reactions_named
from ..solution import Solution
from ..solution.solution import CYCLIC

_EVERY_METHOD = ("solver", "quick", "time_limit")
_TIME_COURSE = (
    "end_time", "step", "scheme", "objective", "discount", "parsimonious", "events",
    "fast_paths", "gap", *_EVERY_METHOD,
)  # fmt: skip
_ROBUST = ("scenarios", "weights", "max_scenarios", "seed", "robust_horizon", "worst_case", "plant")
_OPTIONS = {
    "rba": _EVERY_METHOD,
    CYCLIC: (
        "period",
        "step",
        "scheme",
        "quotas",
        "parsimonious",
        "events",
        "solver",
        "time_limit",
    ),
    "defba": (*_TIME_COURSE, "times"),
    "sdefba": (*_TIME_COURSE, "horizon", "foresight"),
    "rdefba": (*_TIME_COURSE, "horizon", "foresight", "uncertainty", *_ROBUST),
}


@dataclass(frozen=True)
class Experiment:
    """The checked sections of an experiment file, with paths from the working directory."""

    model: dict[str, Any]
    run: dict[str, Any] = field(default_factory=dict)
    uncertainty: dict[str, Any] = field(default_factory=dict)
    feeds: dict[str, Any] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    measurements: dict[str, Any] = field(default_factory=dict)
    fit: dict[str, Any] = field(default_factory=dict)

    @property
    def method(self) -> str:
        """The method that is named, or else the simplest that uses all that is given."""
        recedes = "horizon" in self.run or self.run.get("foresight", True) is not True
        implied = "rdefba" if self.uncertainty else "sdefba" if recedes else "defba"
        return self.run.get("method", CYCLIC if "period" in self.run else implied)

    def load_model(self) -> DefbaModel:
        """Read the model and make the edits."""
        source = self.model
        if "example" in source:
            model = load_example(source["example"])
        else:
            ignore = source.get("ignore_regulation", False)
            model = read_sbml_model(source["file"], ignore_regulation=ignore)
            if "sha256" in source and source["sha256"] != _digest(source["file"]):
                _checks.warn(f"{source['file']} has changed since the experiment was recorded.")
        _edit(model, source)
        return model

    def options(self, model: DefbaModel, method: str) -> dict[str, Any]:
        """Return the keyword arguments of a method, warning of settings that it cannot use."""
        given = {name: value for name, value in self.run.items() if name != "method"}
        given |= {"uncertainty" if k == "ranges" else k: v for k, v in self.uncertainty.items()}
        if events := self.events + self._feeds(model):
            given["events"] = events
        if "times" in given and method in ("sdefba", "rdefba"):
            raise InputError(f"{method} needs an even grid; give end_time and step, not times.")
        if method == CYCLIC and "period" not in given:
            raise InputError(f"{method} needs --period, or period under [run].")
        if unused := [name for name in given if name not in _OPTIONS[method]]:
            _checks.warn(f"{method} does not use {_checks.listing(unused, most=10)}.")
        return {name: value for name, value in given.items() if name not in unused}

    def load_measurements(self, model: DefbaModel) -> Measurements:
        """Read the table of measurements."""
        table = self.measurements
        if "file" not in table:
            raise InputError(
                "Name the table of measurements with --measurements, or as file under "
                "[measurements]."
            )
        columns = {heading: to or None for heading, to in table.get("columns", {}).items()}
        return read_measurements(
            table["file"], model, columns=columns, od_factor=table.get("od_factor")
        )

    def as_run(self, solution: Solution, options: dict[str, Any]) -> Experiment:
        """Return the experiment with every default spelled out, and feeds as events."""
        settings = solution.settings | options
        if "horizon" in solution.settings:
            settings["horizon"] = solution.settings["horizon"]
        settings = {k: v for k, v in settings.items() if k in _OPTIONS[solution.method]}
        robust = {"ranges": settings.pop("uncertainty")} if "uncertainty" in settings else {}
        robust |= {name: settings.pop(name) for name in _ROBUST if name in settings}
        events = settings.pop("events", [])
        model = dict(self.model)
        if "file" in model:
            model["sha256"] = _digest(model["file"])
        run = {"method": solution.method} | settings
        return replace(self, model=model, run=run, uncertainty=robust, feeds={}, events=events)

    def _feeds(self, model: DefbaModel) -> list[Event]:
        if not self.feeds:
            return []
        return [*read_feeds(self.feeds["file"], model, foreseen=self.feeds.get("foreseen", False))]


def _digest(path: str) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def _edit(model: DefbaModel, edits: dict[str, Any]) -> None:
    for name in edits.keys() & {
        "initial_biomass",
        "basal_share",
        "starvation_decay",
        "volume",
        "lag",
    }:
        setattr(model, name, edits[name])
    # A gas starts saturated, unless an initial amount says otherwise.
    for key, transfer in edits.get("gas_transfer", {}).items():
        model.set_gas_transfer(key, **transfer)
    model.initial_amounts.update(edits.get("initial_amounts", {}))
    for key, kcats in edits.get("kcats", {}).items():
        model.set_kcat(key, **kcats)
    for key, coefficient in edits.get("maintenance", {}).items():
        model.set_maintenance(key, coefficient)
    for key, bounds in edits.get("bounds", {}).items():
        for reaction in reactions_named(model, key):
            reaction.bounds = bounds
    for key, bounds in edits.get("proportional_bounds", {}).items():
        for reaction in reactions_named(model, key):
            model.set_proportional_bounds(reaction, bounds)
    for key, law in edits.get("monod", {}).items():
        model.set_monod(key, Monod(**law))
    for key in edits.get("knock_out_genes", []):
        gene_named(model, key).knock_out()
    for key in edits.get("knock_out_reactions", []):
        for reaction in reactions_named(model, key):
            reaction.knock_out()
