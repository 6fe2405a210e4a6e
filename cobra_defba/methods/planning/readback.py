"""Reads the steps of a plan back into a solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
from optlang.interface import ABORTED

from ... import _checks
from ..._version import __version__
from ...errors import RunInterrupted, SolveError
from ...formulation.network import Network
from ...formulation.objectives import Product
from ...formulation.program import Floats, Ints
from ...solution import Solution
from ...solvers.scaled import RESIDUAL_LIMIT
from .growth import capacity_prices
from .lockout import lack_of
from .options import Options
from .planner import Plan

# Beyond a growth rate times step of 1, the midpoint scheme overstates growth by over 10% a step.
_LARGEST_GROWTH_IN_A_STEP = 3.0
_LARGEST_DISCOUNT_IN_A_STEP = 10.0
# This share of an amount's expected size is far under any solver's tolerance.
_DUST = 1e-11


@dataclass(frozen=True, eq=False)
class KeptStep:
    """One step of a trajectory, as arrays over all reactions and states."""

    time: float
    end_time: float
    start: Floats
    end: Floats
    fluxes: Floats
    exchange: Floats
    saturation: Floats
    shadow_prices: Floats
    capacity_prices: Floats
    dilution: float
    integral: float
    residual: float
    gap: float
    mismatch: float
    seeded: Ints
    lacking: Ints


def read_step(options: Options, plan: Plan, index: int, time: float, end_time: float) -> KeptStep:
    """Read one node of a plan. Its ``end`` is the state after any jump at the end time."""
    window, answer, nominal = plan.window, plan.answer, options.network
    node, scheme = window.nodes[index], window.scheme
    piece, network = node.piece, node.piece.network
    points = answer.values[window.point_columns(index)][:, :-1]
    if node.jump is not None:
        points[0] = node.jump(points[0])
    by_stage = (piece.columns.net @ answer.values[window.flux_columns(index)].T).T
    fluxes = scheme.b @ by_stage
    catalysed = nominal.enzyme >= 0
    load = (scheme.b @ nominal.enzyme_load(by_stage))[catalysed]
    busy = np.bincount(nominal.enzyme[catalysed], load, len(nominal.weight))
    present = scheme.b @ scheme.stage_states @ points
    times = time + node.step * scheme.point_times
    weights = scheme.quadrature * np.exp(-options.discount * times)
    # One more unit is there in every scenario, so its worth is the sum over their nodes.
    peers, duals = window.peers(index), answer.duals
    rents = (
        capacity_prices(window.nodes[peer].piece, duals[window.flux_rows(peer)].sum(axis=0))
        for peer in peers
    )
    return KeptStep(
        time=time,
        end_time=end_time,
        start=points[0],
        end=options.environment.after_jump(points[-1], end_time),
        fluxes=fluxes,
        exchange=np.append(
            (network.change @ fluxes)[network.is_external], network.unlimited_change @ fluxes
        ),
        saturation=np.divide(busy, present, out=np.full(len(busy), np.nan), where=present > 0),
        shadow_prices=np.vstack([duals[window.dynamics_rows(peer)] for peer in peers]).sum(axis=0),
        capacity_prices=np.sum(list(rents), axis=0) / node.step,
        dilution=network.dilution,
        integral=node.step * float(weights @ points @ network.objective_weight),
        residual=answer.residuals[window.row_starts[index] : window.row_starts[peers.stop]].max(),
        gap=answer.gap,
        mismatch=plan.mismatch[peers].max(),
        seeded=np.flatnonzero(plan.hold.seeded & (index == 0)),
        lacking=np.flatnonzero(plan.hold.lacking[index]),
    )


def without_dust(step: KeptStep, plan: Plan) -> KeptStep:
    """Set to zero the rounding errors that a step leaves of an amount, or makes from nothing.

    The next window would take them for food or for an enzyme to grow from. A trace that the
    step began with is real, and stays.
    """
    sizes, network = plan.window.sizes.lean_point, plan.window.nodes[0].piece.network
    biomass = network.weight @ step.end
    tiny = step.end < _DUST * sizes[:-1] * biomass / sizes[-1]
    dust = tiny & ((step.start == 0) | (step.end < _DUST**0.5 * step.start))
    return replace(step, end=_on_their_quotas(network, np.where(dust, 0.0, step.end)))


def _on_their_quotas(network: Network, amounts: Floats) -> Floats:
    """Undo a quota's miss by rounding, which a cell with no food could not make good."""
    masses = network.weight * amounts
    shares = masses / (masses.sum() or 1.0)
    nearest = np.where(
        shares < (network.quota + network.max_fraction) / 2, network.quota, network.max_fraction
    )
    tight = (abs(shares - nearest) < 10 * RESIDUAL_LIMIT * nearest) & (nearest < 1)
    missed = np.maximum(network.quota - shares, shares - network.max_fraction) > _DUST * nearest
    free = 1 - nearest[tight].sum()
    if not (missed & tight).any() or free < 1e-3:
        return amounts
    amounts = amounts.copy()
    amounts[tight] = nearest[tight] * masses[~tight].sum() / free / network.weight[tight]
    return amounts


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

    notes = options.start[1] + _step_warnings(amounts @ network.weight, times)
    notes += _discount_warnings(options.discount, times)
    notes += _seeds(network, steps) + _stops(network, steps)
    if status == "optimal":
        notes += _late_events(options, times[-1])
    gap = float(max(step.gap for step in steps))
    if options.quick:
        notes.append(f"A quick run: feasible, and an estimated {gap:.2%} short of the optimum.")
    mismatch, saturates = float(max(step.mismatch for step in steps)), network.km.any()
    if saturates:
        gap = gap if options.quick else math.inf
        notes.append(
            f"Saturating uptake: the laws hold within {mismatch:.0e}. "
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
        status="feasible" if (options.quick or saturates) and status == "optimal" else status,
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


def _step_warnings(biomass: Floats, times: pd.Index) -> list[str]:
    too_fast = np.flatnonzero(biomass[1:] > _LARGEST_GROWTH_IN_A_STEP * biomass[:-1])
    if not len(too_fast):
        return []
    first = too_fast[0]
    note = (
        f"The step is too long for this growth: the biomass rises from {biomass[first]:.3g} to "
        f"{biomass[first + 1]:.3g} in the one step at time {times[first]:g}. Use a shorter step."
    )
    _checks.warn(note)
    return [note]


def _discount_warnings(discount: float, times: pd.Index) -> list[str]:
    if discount * np.diff(times).max() <= _LARGEST_DISCOUNT_IN_A_STEP:
        return []
    note = (
        f"The step is too long for the discount {discount:g}: what a step makes counts for next "
        f"to nothing by its end, so the course is arbitrary. Use a step of {1 / discount:.3g}."
    )
    _checks.warn(note)
    return [note]


def _seeds(network: Network, steps: Sequence[KeptStep]) -> list[str]:
    seeded = [step for step in steps if len(step.seeded)]
    if not seeded:
        return []
    names = dict.fromkeys(network.labels.states[index] for step in seeded for index in step.seeded)
    times = _checks.listing((f"{step.time:g}" for step in seeded), 3)
    return [
        f"Enzymes that start from their basal level, at time {times}: {_checks.listing(names)}."
    ]


def _stops(network: Network, steps: Sequence[KeptStep]) -> list[str]:
    """Warn of the first step in which a cell with food stands still for want of an enzyme."""
    for step in (step for step in steps if len(step.lacking)):
        washed_out = np.exp(-step.dilution * (step.end_time - step.time))
        if network.weight @ step.end <= (1 + 1e-6) * washed_out * (network.weight @ step.start):
            note = f"From time {step.time:g} {lack_of(network, step.lacking)}"
            _checks.warn(note)
            return [note]
    return []


def _late_events(options: Options, end_time: float) -> list[str]:
    """Warn if no event falls in the run, as when their times are in another unit."""
    changes = options.environment.change_times()
    if not len(changes) or changes[0] <= end_time + options.environment.tolerance:
        return []
    note = f"The run ends at time {end_time:g}, before the first event at {changes[0]:g}."
    _checks.warn(note)
    return [note]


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
