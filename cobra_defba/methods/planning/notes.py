"""What a user should know about a run. The graver things are warned of as well."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ... import _checks
from ...formulation.columns import columns_of
from ...formulation.environment import Environment
from ...formulation.events import Feed
from ...formulation.network import Network
from ...formulation.program import Floats
from .lockout import lack_of
from .options import Options
from .readback import KeptStep

# Beyond a growth rate times step of 1, the midpoint scheme overstates growth by over 10% a step.
_LARGEST_GROWTH_IN_A_STEP = 3.0
_LARGEST_DISCOUNT_IN_A_STEP = 10.0
_LARGEST_RISE_IN_VOLUME = 30.0


def notes_on(
    options: Options, steps: Sequence[KeptStep], times: pd.Index, *, finished: bool
) -> list[str]:
    """Return the notes on a run with these steps and grid points."""
    network = options.network
    biomass = np.array([*(step.start for step in steps), steps[-1].end]) @ network.weight
    notes = options.start[1] + _step_warnings(biomass, times)
    notes += _discount_warnings(options.discount, times)
    notes += [f"The cells do nothing until time {network.lag:g}."] * bool(network.lag)
    notes += _flow_warnings(options.environment, times[-1])
    notes += _seeds(network, steps) + _stops(network, steps) + _out_of_reach(options, steps)
    return notes + (_late_events(options, times[-1]) if finished else [])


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


def _flow_warnings(environment: Environment, end_time: float) -> list[str]:
    start, end = environment.base.volume, environment.volume(end_time)
    flows = [(e.flow, e.start, e.end) for e in environment.events if isinstance(e, Feed) and e.flow]
    notes = []
    if end > _LARGEST_RISE_IN_VOLUME * start:
        notes.append(f"The volume rises from {start:g} to {end:g} L. A flow is in litres, not mL.")
    if len(set(flows)) < len(flows):
        notes.append(
            "Two feeds have the same flow and period, and each adds its volume. If they are one "
            "solution, give the flow to one, and rate=flow * concentration to the other."
        )
    for note in notes:
        _checks.warn(note)
    return notes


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


def _out_of_reach(options: Options, steps: Sequence[KeptStep]) -> list[str]:
    """Warn of what was put into the medium, if the cell can only give it off and does not."""
    network, environment = options.network, options.environment
    phases = {(), *(environment.phase(step.time) for step in steps)}
    effects = network.change @ columns_of(map(environment.network, phases)).net
    only_leaves = ((effects > 0).sum(axis=1) > 0) & ((effects < 0).sum(axis=1) == 0)
    held = np.max([step.end for step in steps], axis=0)
    made = network.change @ sum(step.fluxes * (step.end_time - step.time) for step in steps)
    is_idle = network.is_external & only_leaves & (abs(made) < 1e-6 * held)
    if not (names := [network.labels.states[index] for index in np.flatnonzero(is_idle)]):
        return []
    note = (
        f"The medium holds {_checks.listing(names)}, which the cell has no way to take up. Open "
        "the uptake's bounds. For convert, name it in medium, at 0 if it comes later."
    )
    _checks.warn(note)
    return [note]


def _late_events(options: Options, end_time: float) -> list[str]:
    """Warn if no event falls in the run, as when their times are in another unit."""
    changes = options.environment.change_times()
    if not len(changes) or changes[0] <= end_time + options.environment.tolerance:
        return []
    note = f"The run ends at time {end_time:g}, before the first event at {changes[0]:g}."
    _checks.warn(note)
    return [note]
