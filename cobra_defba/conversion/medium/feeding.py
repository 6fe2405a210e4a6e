"""Finding what feeds the cell that the user has not meant to."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ... import _checks
from ...model import External
from ..source.compounds import carbon_of, is_basic, is_food
from ..source.draft import Draft, Step, Stoichiometry
from ..source.fba import Fba, Limits, columns_of, supply_of, without_uptake
from .externals import Supply

_PROBE = "ATP probe"
# mmol/(g h). Vitamins give less than this, and any maintenance takes more.
_LEAST_ATP = 0.2
# mmol/g, a tenth of a cell's carbon. One essential amino acid is less.
_LEAST_CARBON = 4.0
_MOST_ROUNDS = 8
_NOISE = 1e-7
# 1/h. Next to this, whatever has an uptake limit counts for nothing.
_BOUNDLESS_GROWTH = 1e3


@dataclass(frozen=True)
class _Inlet:
    """A species of the medium or a sink. ``way`` is the sign of its column's flux inward."""

    name: str
    column: str
    way: int
    is_mineral: bool
    is_basic: bool
    carbon: float
    capacity: float
    is_sink: bool


class Feeding:
    """The ways into the cell at time 0, and what each can give it."""

    def __init__(
        self, draft: Draft, growth: Step, hydrolysis: Stoichiometry, supply: Supply
    ) -> None:
        self._draft, self._growth = draft, growth.id
        self._probe = _PROBE if hydrolysis else growth.id
        self._fba = Fba(columns_of(draft) | {_PROBE: (hydrolysis, (0.0, 0.0))})
        self._inlets = [*_media(draft), *_sinks(draft, growth)]
        self._meant = [i for i in self._inlets if not i.is_sink and i.name in supply.intended]
        self._others = [i for i in self._inlets if i not in self._meant]

    def warn_of_unmeant_food(self, growth_rate: float) -> bool:
        """Warn of what gives energy or carbon and never runs out, and tell if there is any."""
        found = self._energy_sources() or self._carbon_sources(growth_rate)
        media = [self._label(inlet.name) for inlet in found if not inlet.is_sink]
        if sinks := [inlet.name for inlet in found if inlet.is_sink]:
            self._draft.warn(
                f"The cell can feed without end on {_checks.listing(sinks, 12)}, from outside the "
                "medium. Close each in the source, or give it an amount: "
                f"medium={{{sinks[0]!r}: 0}} closes it."
            )
        if media:
            rest = [i for i in self._others if not (i.is_mineral or i.is_sink or i in found)]
            more = f" {len(rest)} more open exchanges may do the same." if len(rest) > 1 else ""
            self._draft.warn(
                f"The cell can feed without end on {_checks.listing(media, 12)}, which the source "
                f"supplies and medium does not name.{more} Give each an amount in medium (0 "
                "removes it, math.inf keeps it), or shut out all food but that with "
                'base_medium="closed", or all that the cell can do without with "minimal".'
            )
        return bool(found)

    def without_limit(self) -> list[str]:
        """Return what growth that has no limit would live on."""
        boundless = [inlet for inlet in self._inlets if inlet.capacity == math.inf]
        fixed = {self._growth: (_BOUNDLESS_GROWTH, _BOUNDLESS_GROWTH)}
        used = self._least_used({i: 1e-3 if i.is_mineral else 1.0 for i in boundless}, fixed) or {}
        return [i.name for i in used if not i.is_mineral] or [inlet.name for inlet in used]

    def _label(self, key: str) -> str:
        name = self._draft.species[key].name
        return f"{key} ({name})" if name and name != key else key

    def _energy_sources(self) -> list[_Inlet]:
        """Shut what gives ATP, again and again, until a cell without its meant food has none."""
        limits = {key: (min(a, 0), max(b, 0)) for key, (a, b) in self._fba.limits.items()}
        limits[self._growth] = (0.0, 0.0)
        limits[self._probe] = (_LEAST_ATP, _LEAST_ATP) if self._probe == _PROBE else (0.01, 0.01)
        costs = {inlet: 1e-3 if inlet.is_mineral else 1.0 for inlet in self._inlets}
        shut = [inlet for inlet in self._meant if not inlet.is_mineral]
        found: list[_Inlet] = []
        for _ in range(_MOST_ROUNDS):
            limits |= _shut(shut, limits)
            used = self._least_used(costs, limits)
            if used is None:
                break
            food = [inlet for inlet in used if not inlet.is_mineral]
            # Else the fuel is a mineral, such as a lithotroph's, and may be meant.
            meant = [inlet for inlet in used if inlet in self._meant and not inlet.is_basic]
            fuel = [inlet for inlet in used if not inlet.is_basic]
            shut = food or meant or fuel or [inlet for inlet in used if inlet in self._meant]
            if not shut:
                self._warn_of_free_energy(list(used), limits)
                break
            found += [inlet for inlet in shut if inlet not in self._meant]
        return found

    def _warn_of_free_energy(self, minerals: list[_Inlet], limits: Mapping[str, Limits]) -> None:
        idle = [inlet for inlet in self._inlets if inlet not in minerals]
        limits = {**limits, **_shut(idle, limits)}
        fluxes = self._fba.cheapest(dict.fromkeys(self._draft.steps, (1.0, 1.0)), limits) or {}
        active = [key for key in self._draft.steps if abs(fluxes.get(key, 0.0)) > _NOISE]
        names = _checks.listing((inlet.name for inlet in minerals), 12)
        self._draft.warn(
            f"The cell gets energy without end from {names or 'nothing'}, by "
            f"{_checks.listing(active, 12)}, so it never starves. Correct the bounds of one of "
            "these in the source" + (", or give the fuel an amount in medium." if names else ".")
        )

    def _carbon_sources(self, growth_rate: float) -> list[_Inlet]:
        """Return what must bring much of the carbon for full growth, though it gives no ATP."""
        carbon = {i: i.carbon for i in self._others if i.carbon and not i.is_mineral}
        least = _LEAST_CARBON * growth_rate
        if not 0 < least < sum(inlet.capacity * atoms for inlet, atoms in carbon.items()):
            return []
        used = self._least_used(carbon, {self._growth: (0.99 * growth_rate, growth_rate)}) or {}
        brought = {inlet: flux * inlet.carbon for inlet, flux in used.items()}
        total = sum(brought.values())
        return [i for i, part in brought.items() if total > least and part > total / 100]

    def _least_used(
        self, costs: Mapping[_Inlet, float], limits: Mapping[str, Limits]
    ) -> dict[_Inlet, float] | None:
        """Return the cheapest uptakes that meet the limits; None if none do."""
        by_column = {i.column: (c * (i.way < 0), c * (i.way > 0)) for i, c in costs.items()}
        fluxes = self._fba.cheapest(by_column, limits)
        if fluxes is None:
            return None
        return {i: flux for i in costs if (flux := i.way * fluxes[i.column]) > _NOISE}


def _shut(inlets: Iterable[_Inlet], limits: Mapping[str, Limits]) -> dict[str, Limits]:
    return {i.column: without_uptake(limits[i.column], i.way) for i in inlets}


def _media(draft: Draft) -> Iterable[_Inlet]:
    steps_of = draft.steps_by_species()
    for key, species in draft.species.items():
        if isinstance(species, External) and (species.unlimited or species.initial_amount):
            capacity = sum(
                max(-step.stoichiometry[key] * limit for limit in step.limits)
                for step in steps_of[key]
            )
            kind = is_food(species) is False, is_basic(species)
            yield _Inlet(key, supply_of(key), 1, *kind, carbon_of(species), capacity, False)


def _sinks(draft: Draft, growth: Step) -> Iterable[_Inlet]:
    """Return the reactions that can make something of nothing."""
    for step in draft.steps.values():
        terms = draft.compounds(step)
        ways = {1 if value > 0 else -1 for value in terms.values()}
        if len(ways) != 1 or step is growth:
            continue
        way = ways.pop()
        if (capacity := way * step.limits[way > 0]) > 0:
            made = {draft.species[key]: abs(value) for key, value in terms.items()}
            kind = all(is_food(species) is False for species in made), all(map(is_basic, made))
            carbon = sum(n * carbon_of(species) for species, n in made.items()) or 1.0
            yield _Inlet(step.id, step.id, way, *kind, carbon, capacity, True)
