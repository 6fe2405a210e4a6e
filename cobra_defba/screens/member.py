"""One member of a screen: what it is given, how it is run, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from optlang import interface as status

from ..analysis.variables import Variables
from ..errors import InputError, SolveError
from ..formulation.environment import Environment
from ..formulation.grid import TIME_TOLERANCE
from ..formulation.network import Network
from ..methods.by_name import TIME_COURSES
from ..methods.rba import rba
from ..model import DefbaModel
from ..solution import BalancedGrowth, Solution
from .edits import Edit, apply_edits, edited_events

METHODS: dict[str, Callable[..., Any]] = TIME_COURSES | {"rba": rba}
INVALID, ERROR, CRASHED = "invalid", "error", "crashed"


@dataclass(frozen=True)
class Member:
    """How one run differs from the others."""

    edits: list[Edit] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """What all members share."""

    model: DefbaModel
    method: str
    options: dict[str, Any]
    start: list[Edit]
    record: Variables

    def run_method(self, options: dict[str, Any]) -> Any:
        """Run the method on the model as it is now, with these options over the shared ones."""
        quiet = {} if self.method == "rba" else {"progress": False}
        return METHODS[self.method](self.model, **(self.options | options | quiet))

    def run(self, member: Member) -> Any:
        """Return the method's own result for a member, or raise its error."""
        options = self.options | member.options
        if "events" in options:
            options["events"] = edited_events(options["events"], member.edits)
        with self.model as model:
            apply_edits(model, [*self.start, *member.edits])
            return self.run_method(options)

    def outcome(self, member: Member) -> Outcome:
        """Run a member, and return what its worker sends back. A subclass may send more."""
        return (_of_growth if self.method == "rba" else _of_solution)(self, self.run(member))


@dataclass(frozen=True)
class Outcome:
    """The result of a member, as plain data. A course of rates is one shorter than ``times``."""

    status: str
    reason: str = ""
    notes: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    times: list[float] = field(default_factory=list)
    courses: dict[str, list[float]] = field(default_factory=dict)

    @property
    def final(self) -> bool:
        """Whether another try would give the same, so that it is worth saving."""
        return self.status not in (status.TIME_LIMIT, ERROR, CRASHED)


def figure_names(method: str) -> list[str]:
    """Return the result columns of a method, its aim first."""
    if method == "rba":
        return ["growth_rate"]
    return ["objective_value", "final_biomass", "max_growth_rate"]


def run_member(job: Job, member: Member) -> Outcome:
    """Run a member on the job's model, which no one else may use meanwhile."""
    try:
        return job.outcome(member)
    except SolveError as error:
        # str(error) would run the diagnosis, which can take longer than the member did.
        return Outcome(error.status, error.args[0])
    except InputError as error:
        return Outcome(INVALID, str(error))
    except Exception as error:
        return Outcome(ERROR, f"{type(error).__name__}: {error}")


def volumes_of(network: Network, job: Job, member: Member, times: list[float]) -> list[float]:
    """Return a member's litres of culture at its times.

    Nothing that the cells do changes them, so an outcome, and a checkpoint, need not hold them.
    """
    swept = [value for what, _, value in member.edits if what == "volume"]
    start = swept[-1] if swept else network.volume
    events = (job.options | member.options).get("events")
    if not events or len(times) < 2:
        return [start] * len(times)
    tolerance = TIME_TOLERANCE * np.diff(times).max()
    return list(map(Environment(replace(network, volume=start), events, tolerance).volume, times))


def _of_solution(job: Job, solution: Solution) -> Outcome:
    def course(kind: str, name: str) -> pd.Series:
        if kind == "flux":
            return solution.fluxes[_copies(solution.reactions["origin"], name)].sum(axis=1)
        return solution.amounts[name] if kind == "amount" else getattr(solution, kind)

    figures = (solution.objective_value, solution.biomass.iloc[-1], solution.growth_rate.max())
    return Outcome(
        solution.status,
        notes=" ".join(solution.notes),
        figures=dict(zip(figure_names(job.method), map(float, figures), strict=True)),
        times=solution.amounts.index.tolist(),
        courses={label: course(*source).tolist() for label, source in job.record.items()},
    )


def _of_growth(job: Job, growth: BalancedGrowth) -> Outcome:
    def value(kind: str, name: str) -> float:
        if kind == "flux":
            return (growth.fluxes if name in growth.fluxes else growth.original_fluxes)[name]
        return growth.amounts[name] if kind == "amount" else getattr(growth, kind)

    return Outcome(
        growth.status,
        figures={"growth_rate": float(growth.growth_rate)},
        times=[0.0],
        courses={label: [float(value(*source))] for label, source in job.record.items()},
    )


def _copies(origins: pd.Series, name: str) -> pd.Index:
    return pd.Index([name]) if name in origins.index else origins.index[origins == name]
