"""Finding what the cell exchanges with its medium, however the source writes that."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from cobra.medium.annotations import compartment_shortlist, excludes, sbo_terms

from ... import _checks
from ...errors import InputError
from .compounds import split_id
from .draft import CLOSED, Draft, Step, combined

_OUTSIDE = {name.lower() for name in compartment_shortlist["e"]} | {"e", "medium", "environment"}
_BEYOND = {"b", "c_b", "boundary", "system boundary"}


@dataclass
class Exchange:
    """All the reactions that bring one species in or out, whichever way round they are written.

    ``outer`` has the ids of boundary species and their drains that were merged into the steps,
    each with the id of that species.
    """

    species: str
    steps: list[Step]
    outer: dict[str, str] = field(default_factory=dict)

    @property
    def is_closed(self) -> bool:
        """Whether nothing can pass."""
        return all(step.limits == CLOSED for step in self.steps)

    @property
    def inlet(self) -> Step:
        """The reaction that takes up the most, and all of it once ``uptake`` is set."""
        return max(self.steps, key=self._uptake)

    @property
    def uptake(self) -> float:
        """The largest uptake, mmol/(g h). It is negative if secretion is forced."""
        return sum(map(self._uptake, self.steps))

    @uptake.setter
    def uptake(self, value: float) -> None:
        main = self.inlet
        for step in self.steps:
            if step is main or self._uptake(step) > 0:
                coefficient, (low, high) = step.stoichiometry[self.species], step.limits
                flux = value / coefficient + 0.0 if step is main else 0.0
                step.limits = (min(low, flux), flux) if coefficient > 0 else (flux, max(high, flux))

    def _uptake(self, step: Step) -> float:
        coefficient = step.stoichiometry[self.species]
        return step.limits[coefficient > 0] * coefficient


def find_exchanges(draft: Draft, growth: Step, named: Collection[str]) -> list[Exchange]:
    """Return the exchanges. A sink or a demand is one only if it or its species is ``named``."""
    outer = _merge_boundary_species(draft, growth)
    ends: dict[str, list[Step]] = defaultdict(list)
    for step in draft.steps.values():
        if step.source and step is not growth and len(held := draft.compounds(step)) == 1:
            ends[next(iter(held))].append(step)
    if not ends:
        raise InputError(
            f"The model {draft.source.id!r} has no exchange reactions, so it has no medium. "
            "Add them with model.add_boundary."
        )
    outside = _outer_compartments(draft, ends)
    exchanges = []
    for key, steps in ends.items():
        is_outside = key in outer or draft.species[key].compartment in outside
        kinds = {_kind(step) for step in steps}
        is_named = key in named or any(step.id in named for step in steps)
        if is_named or "exchange" in kinds or (is_outside and None in kinds):
            exchanges.append(Exchange(key, steps, outer.get(key, {})))
            for step in steps:
                step.needs_enzyme = False
    return exchanges


def _kind(step: Step) -> str | None:
    """Return what a reaction's id or SBO term says that it is: "exchange" or "inner"."""
    terms = step.source.annotation.get("sbo", "") if step.source else ""
    term = (terms if isinstance(terms, str) else next(iter(terms), "")).upper()
    if re.match(r"(?i)(R_)?EX_", step.id) or term == sbo_terms["exchange"]:
        return "exchange"
    is_inner = term in (sbo_terms["sink"], sbo_terms["demand"], sbo_terms["biomass"])
    return "inner" if is_inner or any(word in step.id for word in excludes["exchange"]) else None


def _outer_compartments(draft: Draft, ends: dict[str, list[Step]]) -> set[str]:
    """Return those that are named so or mostly exchanged, or else the one with most exchanges."""
    sizes = Counter(species.compartment for species in draft.species.values())
    counts = Counter(
        draft.species[key].compartment
        for key, steps in ends.items()
        if any(_kind(step) != "inner" for step in steps)
    )
    named = {place for place in counts if _labels(draft, place) & (_OUTSIDE | _BEYOND)}
    exchanged = {place for place, count in counts.items() if 2 * count > sizes[place]}
    return (named or {place for place, _ in counts.most_common(1)}) | exchanged


def _labels(draft: Draft, compartment: str) -> set[str]:
    return {compartment.lower(), (draft.compartments.get(compartment) or "").lower()}


def _merge_boundary_species(draft: Draft, growth: Step) -> dict[str, dict[str, str]]:
    """Turn "x_e <=> x_b" and "x_b <=>" into "x_e <=>", and return what each x_e replaces.

    Old SBML has the limits on the first reaction, and COBRApy adds the second, wide open.
    """
    outer: dict[str, dict[str, str]] = {}
    steps_of = draft.steps_by_species()
    pending = list(steps_of)
    for key in pending:
        drains = [step for step in steps_of[key] if len(draft.compounds(step)) == 1]
        links = [step for step in steps_of[key] if step not in drains]
        inner = {other for step in links for other in draft.compounds(step)} - {key}
        if len(drains) != 1 or len(inner) != 1 or drains[0] is growth:
            continue
        drain, species = drains[0], inner.pop()
        if not all(_is_link(draft, step, key, species) for step in links):
            continue
        for step in links:
            factor = -step.stoichiometry[key] / drain.stoichiometry[key]
            step.stoichiometry = combined((1, step.stoichiometry), (factor, drain.stoichiometry))
            step.narrow(drain.limits, factor)
        del draft.steps[drain.id]
        steps_of[key] = []
        outer[species] = outer.get(species, {}) | outer.pop(key, {}) | {key: key, drain.id: key}
        pending.append(species)
    if outer:
        names = _checks.listing(dict.fromkeys(k for ids in outer.values() for k in ids.values()), 3)
        draft.remarks.append(f"Boundary species merged into their exchange reactions: {names}.")
    return outer


def _is_link(draft: Draft, step: Step, outer: str, inner: str) -> bool:
    """Tell an exchange with a boundary species from a transporter."""
    if step.stoichiometry[outer] * step.stoichiometry[inner] > 0:
        return False
    place = draft.species[outer].compartment
    is_beyond = (
        split_id(outer)[1] == "b" or outer.endswith("_boundary") or _labels(draft, place) & _BEYOND
    )
    is_called_so = "exchange" in f"{step.id} {step.name}".lower()
    is_beside = place == draft.species[inner].compartment
    return _kind(step) == "exchange" or bool(
        not step.rule and (is_beyond or (is_called_so and is_beside))
    )


def ids_in(values: Any) -> list[Any]:
    """Return the keys of an option, with COBRApy's objects as their ids."""
    return [getattr(name, "id", name) for name in dict({} if values is None else values)]


def exchanges_by_id(exchanges: list[Exchange]) -> dict[str, Exchange]:
    """Return each exchange under every id that it has in the source."""
    known = {name: e for e in exchanges for name in (*e.outer, *(step.id for step in e.steps))}
    return known | {exchange.species: exchange for exchange in exchanges}


def by_species(
    draft: Draft,
    exchanges: list[Exchange],
    values: Mapping[str, float] | None,
    option: str,
    what: str,
) -> dict[str, float]:
    """Check values that are given by the id of a species or of its exchange reaction."""
    known = {name: exchange.species for name, exchange in exchanges_by_id(exchanges).items()}
    removed = {reaction.id for reaction in draft.source.boundary} - draft.steps.keys()
    checked: dict[str, float] = {}
    for name, value in dict({} if values is None else values).items():
        key = getattr(name, "id", name)
        if key not in known:
            # model.medium may list the sink of biomass, or the supply of a protein pool.
            if key in removed:
                continue
            raise _not_exchanged(draft, key, known, option)
        if known[key] in checked:
            raise InputError(f"{option} names {known[key]!r} twice, once by its exchange reaction.")
        label = f"{what} {key!r} in {option}"
        infinite = _checks.real(value, label) == math.inf
        checked[known[key]] = math.inf if infinite else _checks.non_negative(value, label)
    return checked


def _not_exchanged(draft: Draft, key: Any, known: Mapping[str, str], option: str) -> InputError:
    name = draft.species[key].name if key in draft.species else str(key)
    outside = dict.fromkeys(known.values())
    namesakes = [
        k for k in outside if name and (draft.species[k].name or "").lower() == name.lower()
    ]
    hint = f" Did you mean {' or '.join(map(repr, namesakes))}?" if namesakes else ""
    if key in draft.species:
        way_out = hint or " Give it one with model.add_boundary."
        return InputError(f"{key!r} in {option} has no exchange reaction.{way_out}")
    if namesakes:
        return InputError(f"{option} takes ids, and {key!r} is a name.{hint}")
    return _checks.unknown_id(key, known, f"exchanged species, for {option}, with the id")
