"""Joins the steps of a run into a solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
from optlang.interface import ABORTED

from ..._version import __version__
from ...errors import RunInterrupted, SolveError
from ...formulation.network import Network
from ...formulation.objectives import Product
from ...solution import Solution
from ...solution.solution import SATURATION_NOTE
from .notes import notes_on
from .options import Options
from .readback import KeptStep


def assemble(
    options: Options,
    steps: Sequence[KeptStep],
    method: str,
    *,
    status: str = "optimal",
    horizon: float | None = None,
    robustness: Callable[[], dict[str, Any]] = dict,
) -> Solution:
    """Join steps into a solution."""
    network, labels = options.network, options.network.labels
    times = pd.Index([steps[0].time, *(step.end_time for step in steps)], name="time", dtype=float)
    species, reactions = _species_table(network), _reaction_table(network)
    externals = [*species.index[network.is_external], *labels.unlimited]
    enzymes = species.index[network.catalysts].rename("enzyme")
    amounts = np.array([*(step.start for step in steps), steps[-1].end])
    settings = deepcopy(options.settings)
    if horizon is not None:
        grid = {name: settings[name] for name in ("end_time", "step")}
        settings = grid | {"horizon": horizon} | settings

    gap = float(max(step.gap for step in steps))
    mismatch, saturates = float(max(step.mismatch for step in steps)), network.km.any()
    notes = notes_on(options, steps, times, finished=status == "optimal")
    switches = network.regulation.names if network.regulation else ()
    is_milp = bool(switches) and method == "defba"
    unproven = is_milp and gap == math.inf and status == "optimal"
    if options.quick and is_milp:
        notes.append(f"A quick run: feasible, and at most about {gap:.2%} short of the optimum.")
    elif options.quick:
        notes.append(f"A quick run: feasible, and an estimated {gap:.2%} short of the optimum.")
    elif unproven and not saturates:
        notes.append(
            "The switches decide which enzymes can appear or which steps starve, so this course "
            "is not proven the best."
        )
    if saturates:
        gap = gap if options.quick else math.inf
        notes.append(
            f"{SATURATION_NOTE} the laws hold within {mismatch:.0e}. "
            "The course is a local optimum at best."
        )
    environment = options.environment
    jumps = [environment.jump(time) for time in times]

    def by_step(field: str, columns: pd.Index, pick: Any = slice(None)) -> pd.DataFrame:
        # Adding zero turns -0.0 into 0.0.
        values = np.array([getattr(step, field)[pick] for step in steps]) + 0.0
        return pd.DataFrame(values, times[:-1], columns)

    return Solution(
        method=method,
        model_id=labels.model_id,
        status="feasible"
        if (options.quick or saturates or unproven) and status == "optimal"
        else status,
        gap=gap,
        objective_value=_objective_value(options, steps),
        residual=float(max(step.residual for step in steps)),
        amounts=pd.DataFrame(amounts, times, species.index),
        fluxes=by_step("fluxes", reactions.index),
        exchange=by_step(
            "exchange", pd.Index(externals, name="species", dtype=species.index.dtype)
        ),
        saturation=by_step("saturation", enzymes, network.catalysts),
        shadow_prices=by_step("shadow_prices", species.index),
        capacity_prices=by_step("capacity_prices", enzymes, network.catalysts),
        dilution=pd.Series([step.dilution for step in steps], times[:-1], name="dilution"),
        volume=pd.Series([environment.volume(time) for time in times], times, name="volume"),
        sampled=pd.Series([1 - j.stays if j else 0.0 for j in jumps], times, name="sampled"),
        mismatch=mismatch,
        switches=pd.DataFrame(
            np.array([step.switches for step in steps]),
            times[:-1],
            pd.Index(switches, name="switch", dtype=species.index.dtype),
        ),
        species=species,
        reactions=reactions,
        groups={name: list(members) for name, members in labels.groups.items()},
        settings=settings,
        robustness=robustness(),
        units=labels.units,
        notes=notes,
        versions=dict(_versions()),
    )


@contextmanager
def keeping_the_steps(
    options: Options, method: str, so_far: Callable[[], list[KeptStep]], **facts: Any
) -> Iterator[None]:
    """Give a failure, or Ctrl-C, the steps so far as its ``partial``."""

    def partial(word: str) -> Solution | None:
        steps = so_far()
        return assemble(options, steps, method, status=word, **facts) if steps else None

    try:
        yield
    except SolveError as error:
        error.partial = partial(error.status)
        raise
    except KeyboardInterrupt:
        kept = partial(ABORTED)
        count = 0 if kept is None else len(kept.fluxes)
        if count == len(options.times) - 1:
            stop = RunInterrupted(
                "Stopped before the proof. The best course so far is in .partial."
            )
        else:
            stop = RunInterrupted(
                f"Stopped after {count} steps{', which are kept in .partial' * bool(count)}."
            )
        stop.partial = kept
        raise stop from None


def _objective_value(options: Options, steps: Sequence[KeptStep]) -> float:
    if isinstance(options.objective, Product):
        return float(steps[-1].end[options.network.labels.find_state(options.objective.species)])
    if options.objective == "final_biomass":
        return float(options.network.weight @ steps[-1].end)
    return float(sum(step.integral for step in steps))


def _species_table(network: Network) -> pd.DataFrame:
    labels = network.labels
    columns = {
        "name": labels.state_names,
        "kind": labels.kinds,
        "weight": network.weight,
        "objective_weight": network.objective_weight,
    }
    return pd.DataFrame(columns, pd.Index(labels.states, name="species"))


def _reaction_table(network: Network) -> pd.DataFrame:
    labels = network.labels
    columns = {
        "name": labels.reaction_names,
        "origin": labels.origins,
        "subsystem": labels.subsystems,
        "enzyme": [labels.states[index] if index >= 0 else "" for index in network.enzyme],
        "kcat_forward": np.where(network.enzyme >= 0, network.kcat[0], np.nan),
        "kcat_backward": np.where(network.enzyme >= 0, network.kcat[1], np.nan),
        "mass_change": network.weight @ network.change,
    }
    return pd.DataFrame(columns, pd.Index(labels.reactions, name="reaction"))


@cache
def _versions() -> dict[str, str]:
    others = ("cobra", "optlang", "highspy", "swiglpk", "numpy", "scipy", "pandas")
    return {"cobra_defba": __version__} | {name: version(name) for name in others}
