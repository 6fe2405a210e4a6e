"""A network under a list of events: what holds at each time, and what the cell knows of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..errors import InputError
from .events import Bolus, BoundChange, Dilution, Event, Feed, MediumShift, Sample
from .network import Network
from .program import Floats
from .regulation import Setting
from .window import Jump

# The positions of the events that are in force, and perhaps the setting of the switches.
Phase = tuple[int | Setting, ...]
_LAG = -1


@dataclass(frozen=True)
class _Lag:
    """The period in which the inoculum does nothing."""

    end: float
    start: float = 0.0
    foreseen: bool = False


class Environment:
    """The events of a run, checked against a network. Times within ``tolerance`` are equal."""

    def __init__(self, network: Network, events: Iterable[Event] | Event, tolerance: float) -> None:
        self.base, self.tolerance = network, tolerance
        self.events = list(events) if isinstance(events, Iterable) else [events]
        for event in self.events:
            if not isinstance(event, Event):
                raise InputError(
                    "events takes Feed, Bolus, Sample, MediumShift, Dilution and BoundChange "
                    f"objects, not {event!r}."
                )
        numbered = list(enumerate(self.events))
        self._sudden = {i: e for i, e in numbered if isinstance(e, Bolus | Sample | MediumShift)}
        self._lasting: dict[int, Feed | Dilution | BoundChange | _Lag] = {
            i: e for i, e in numbered if isinstance(e, Feed | Dilution | BoundChange)
        }
        if network.lag > tolerance:
            self._lasting[_LAG] = _Lag(network.lag)
        self._flows = [e for e in self.events if isinstance(e, Feed) and e.flow]
        self._samples = {i: e for i, e in numbered if isinstance(e, Sample)}
        self._stays = self._shares_left()
        # Equal phases give the very same objects, by which callers recognise an unchanged LP.
        self.network, self._jump = cache(self._build_network), cache(self._build_jump)
        self._build_network(tuple(self._lasting))
        self._build_jump(tuple(self._sudden))

    def change_times(self, *, foreseen_only: bool = False) -> Floats:
        """Return the sorted times at which something changes."""
        times = [(e.time, e.foreseen) for e in self._sudden.values()]
        times += [(t, e.foreseen) for e in self._lasting.values() for t in (e.start, e.end)]
        return np.unique([t for t, known in times if t < np.inf and (known or not foreseen_only)])

    def phase(self, time: float, now: float | None = None) -> Phase:
        """Return what holds just after ``time``, as a cell expects it at ``now`` if given."""
        return tuple(
            index
            for index, event in self._lasting.items()
            if event.start
            <= (time if event.foreseen or now is None else now) + self.tolerance
            < event.end
        )

    def jump(self, time: float, *, foreseen_only: bool = False) -> Jump | None:
        """Return the sudden change at a time, if there is one."""
        due = tuple(
            index
            for index, event in self._sudden.items()
            if abs(event.time - time) <= self.tolerance and (event.foreseen or not foreseen_only)
        )
        return self._jump(due) if due else None

    def after_jump(self, amounts: Floats, time: float) -> Floats:
        """Return the amounts once the sudden changes at a time have happened."""
        jump = self.jump(time)
        return amounts if jump is None else jump(amounts)

    def volume(self, time: float) -> float:
        """Return the litres of culture, once the samples at a time have been taken."""
        taken = (e.volume for e in self._samples.values() if e.time <= time + self.tolerance)
        return self._filled(time) - sum(taken)

    def first_network(self) -> Network:
        """Return the network at time 0 in which to judge growth: with no lag and no dilution."""
        network = self.network(tuple(index for index in self.phase(0.0) if index != _LAG))
        return replace(network, dilution=0.0, volume=self.volume(0.0))

    def widest(self) -> Network:
        """Return a network that has open every direction that any phase can open."""
        bounds, proportional = self.base.bounds.copy(), self.base.proportional_bounds.copy()
        kcat = self.base.kcat.copy()
        for event in self._lasting.values():
            if isinstance(event, BoundChange):
                reactions = self.base.labels.find_reactions(event.reaction)
                bounds[:, reactions] = proportional[:, reactions] = [[-np.inf], [np.inf]]
                # A demanded flux that a kcat of 0 blocks needs its column, to be found infeasible.
                kcat[:, reactions] = 1.0
        return replace(self.base, bounds=bounds, proportional_bounds=proportional, kcat=kcat)

    def _filled(self, time: float) -> float:
        fed = (e.flow * max(min(time, e.end) - e.start, 0.0) for e in self._flows)
        return self.base.volume + sum(fed)

    def _shares_left(self) -> dict[int, float]:
        """Return the share of the culture that each sample leaves."""
        shares, taken = {}, 0.0
        for index, sample in sorted(self._samples.items(), key=lambda item: item[1].time):
            volume, taken = self._filled(sample.time) - taken, taken + sample.volume
            if sample.volume > (1 - 1e-9) * volume:
                raise InputError(
                    f"The sample of {sample.volume:g} L at time {sample.time:g} would leave "
                    f"nothing of the culture's {volume:g} L. Check the units, and model.volume."
                )
            shares[index] = 1 - sample.volume / volume
        return shares

    def _build_network(self, phase: Phase) -> Network:
        base, labels = self.base, self.base.labels
        inflow, maintenance, dilution = base.inflow.copy(), base.maintenance.copy(), 0.0
        bounds, proportional = base.bounds.copy(), base.proportional_bounds.copy()
        touched = np.zeros(len(maintenance), dtype=bool)
        flow = 0.0
        for event in (p if isinstance(p, Setting) else self._lasting[p] for p in phase):
            if isinstance(event, Setting):
                base = base.under(event)
            elif isinstance(event, Feed):
                flow += event.flow
                inflow[labels.find_state(event.species, external=True)] += event.rate
            elif isinstance(event, Dilution):
                dilution += event.rate
                for species, amount in event.medium.items():
                    inflow[labels.find_state(species, external=True)] += event.rate * amount
            elif isinstance(event, BoundChange):
                reactions = labels.find_reactions(event.reaction)
                changed = proportional if event.proportional else bounds
                changed[:, reactions] = np.array(event.bounds)[:, np.newaxis]
                touched[reactions] = True
        # As in a knock-out, a closed reaction owes nothing. No bounds bring a lost gene back.
        closed = touched & (base.deleted | ~(bounds.any(axis=0) & proportional.any(axis=0)))
        if _LAG in phase:
            closed[:], free = True, np.broadcast_to([[-np.inf], [np.inf]], base.added_bounds.shape)
            base = replace(base, decay=base.decay * base.is_external, added_bounds=free)
            base = replace(base, quota=0 * base.quota, max_fraction=np.ones(len(base.quota)))
        maintenance[closed] = proportional[:, closed] = bounds[:, closed] = 0
        return replace(
            base,
            inflow=inflow,
            flow=flow,
            dilution=dilution,
            maintenance=maintenance,
            bounds=bounds,
            proportional_bounds=proportional,
        )

    def _build_jump(self, due: tuple[int, ...]) -> Jump:
        labels = self.base.labels
        keep, add = np.ones(len(labels.states)), np.zeros(len(labels.states))
        for position, event in ((index, self._sudden[index]) for index in due):
            if isinstance(event, Sample):
                keep, add = self._stays[position] * keep, self._stays[position] * add
                continue
            if isinstance(event, Bolus):
                add[labels.find_state(event.species, external=True)] += event.amount
                continue
            if event.wash:
                keep[self.base.is_external] = add[self.base.is_external] = 0
            for species, amount in event.amounts.items():
                index = labels.find_state(species, external=True)
                keep[index], add[index] = 0, amount
        return Jump(keep, add)
