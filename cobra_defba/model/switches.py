"""The switches of a model: Boolean rules, and the flux bounds that each sets.

COBRApy tells a model nothing when a reaction gets a new id. So a switch holds its species and
reactions by a mark on them, which follows them through renaming, removal, undoing and copies.
"""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import cobra
import pandas as pd

from .. import _checks
from ..errors import InputError
from .lookup import reactions_named
from .rules import (
    FALSE,
    KEYWORDS,
    TRUE,
    Rule,
    Threshold,
    leaves,
    parse_rule,
    rule_text,
    with_thresholds,
)
from .slips import warn_of_idle_threshold
from .species import External, Macromolecule
from .traits import traits_of
from .undo import assign


@dataclass(frozen=True)
class SwitchedBound:
    """Bounds on the sum of some reactions, while a switch is ``on`` or while it is not."""

    reactions: tuple[str, ...]
    on: bool
    bounds: tuple[float, float]


@dataclass(frozen=True)
class Switch:
    """A rule with its bounds, which are per biomass if ``proportional``."""

    id: str
    rule: Rule
    bounds: tuple[SwitchedBound, ...] = ()
    proportional: bool = False


def switches_of(model: cobra.Model) -> list[Switch]:
    """Return the switches by the present ids. What has been removed counts as zero."""
    if not (stored := _stored(model)):
        return []
    holders = _holders(model)

    def present(_: str, marks: Iterable[str]) -> tuple[str, ...]:
        return tuple(holders[mark] for mark in marks if mark in holders)

    return [_translated(switch, present) for switch in stored]


def add_switch(model: cobra.Model, switch: Switch) -> None:
    """Check and add a switch that names its species and reactions by id."""
    id = switch.id
    if not isinstance(id, str) or not re.fullmatch(r"[^\W\d][\w.]*", id) or id in KEYWORDS:
        raise InputError(
            f"The id of a switch must be a name of letters, digits and _, other than "
            f"{', '.join(KEYWORDS)}; not {id!r}."
        )
    if any(other.id == id for other in _stored(model)):
        raise InputError(f"The model already has a switch {id!r}. Use remove_switch first.")
    check_subjects(model, switch)
    for leaf in leaves(switch.rule):
        if isinstance(leaf, Threshold):
            warn_of_idle_threshold(model, id, leaf)

    holders = _holders(model)

    def marks(kind: str, ids: Iterable[str]) -> tuple[str, ...]:
        parts = model.reactions if kind == "flux" else model.metabolites
        return tuple(_mark(parts.get_by_id(key), holders) for key in ids)

    assign(model, "_switches", (*_stored(model), _translated(switch, marks)), ())


def remove_switch(model: cobra.Model, id: str) -> None:
    """Remove a switch that no other depends on."""
    stored = _stored(model)
    if id not in [switch.id for switch in stored]:
        raise _checks.unknown_id(id, (switch.id for switch in stored), "switch")
    if users := [repr(switch.id) for switch in stored if id in leaves(switch.rule)]:
        raise InputError(f"{id!r} is in the rule of {_checks.listing(users)}. Remove that first.")
    assign(model, "_switches", tuple(switch for switch in stored if switch.id != id), ())


def written_switch(
    model: cobra.Model, id: str, rule: str, on: Any, off: Any, proportional: bool
) -> Switch:
    """Return the switch that the arguments of ``DefbaModel.add_switch`` describe."""
    bounds = []
    for side, given in (("on", on), ("off", off)):
        if given is not None and not isinstance(given, Mapping):
            raise InputError(
                f"{side} must map reactions to bounds, such as {{'uptake': (0, 0)}}, "
                f"not be {given!r}."
            )
        for key, pair in (given or {}).items():
            ids = tuple(reaction.id for reaction in reactions_named(model, key))
            what = f"The range that {id!r} sets on {getattr(key, 'id', key)!r}"
            bounds.append(SwitchedBound(ids, side == "on", _checks.interval(pair, what)))
    earlier = [switch.id for switch in _stored(model)]
    parsed = parse_rule(rule, id, earlier, partial(_subjects_named, model))
    return Switch(id, parsed, tuple(bounds), bool(proportional))


def check_subjects(model: cobra.Model, switch: Switch) -> None:
    """Refuse a threshold on a species that has no amount."""
    for leaf in leaves(switch.rule):
        ids = leaf.subjects if isinstance(leaf, Threshold) and leaf.kind == "amount" else ()
        parts = [model.metabolites.get_by_id(id) for id in ids]
        for id, species in zip(ids, parts, strict=True):
            if not isinstance(species, External | Macromolecule):
                raise InputError(
                    f"The switch {switch.id!r} senses {id!r}, an internal metabolite at steady "
                    "state, with no amount. Sense the flux of a reaction that makes it."
                )
            if isinstance(species, External) and species.unlimited:
                raise InputError(
                    f"The switch {switch.id!r} senses {id!r}, which is unlimited and so has no "
                    "amount. Make it a limited external, or sense the flux of its uptake."
                )
        if len({isinstance(species, External) for species in parts}) > 1:
            raise InputError(
                f"The switch {switch.id!r} adds up {' + '.join(ids)}. A sum takes either externals "
                "or macromolecules."
            )


def switch_table(model: cobra.Model) -> pd.DataFrame:
    """Return each switch as the arguments that would add it."""

    def names(ids: tuple[str, ...]) -> list[str]:
        origin = traits_of(model.reactions.get_by_id(ids[0])).origin
        whole = origin and set(ids) == {r.id for r in reactions_named(model, origin)}
        return [origin] if origin and whole else list(ids)

    def subjects(threshold: Threshold) -> list[str]:
        if threshold.kind != "flux":
            return list(threshold.subjects)
        hidden = (*model.metabolites.list_attr("id"), "biomass")
        return ["flux:" * (name in hidden) + name for name in names(threshold.subjects)]

    def bounds(switch: Switch, on: bool) -> dict[str, tuple[float, float]]:
        return {" + ".join(names(b.reactions)): b.bounds for b in switch.bounds if b.on == on}

    rows = {
        s.id: (rule_text(s.rule, subjects), bounds(s, True), bounds(s, False), s.proportional)
        for s in switches_of(model)
    }
    columns = ["rule", "on", "off", "proportional"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="switch"), columns)


def _stored(model: cobra.Model) -> tuple[Switch, ...]:
    return getattr(model, "_switches", ())


def _holders(model: cobra.Model) -> dict[str, str]:
    """Return the id of the part that has each mark."""
    holders: dict[str, str] = {}
    for part in (*model.metabolites, *model.reactions):
        # A part's copy has its mark too. The original has the id in the mark, or else comes first.
        mark = getattr(part, "_defba_mark", "")
        if mark and (mark not in holders or mark.partition(" ")[2] == part.id):
            holders[mark] = part.id
    return holders


def _mark(part: Any, holders: dict[str, str]) -> str:
    if holders.get(getattr(part, "_defba_mark", "")) != part.id:
        part._defba_mark = f"{uuid.uuid4().hex} {part.id}"
        holders[part._defba_mark] = part.id
    return part._defba_mark


def _translated(switch: Switch, names: Callable[[str, Iterable[str]], tuple[str, ...]]) -> Switch:
    """Return a switch with other names for its subjects, given their kind. Some may have none."""

    def threshold(old: Threshold) -> Rule:
        if (subjects := names(old.kind, old.subjects)) or old.kind == "biomass":
            return replace(old, subjects=subjects)
        return TRUE if old.holds_at(0.0) else FALSE

    bounds = (replace(bound, reactions=names("flux", bound.reactions)) for bound in switch.bounds)
    kept = tuple(bound for bound in bounds if bound.reactions)
    return replace(switch, rule=with_thresholds(switch.rule, threshold), bounds=kept)


def _subjects_named(model: cobra.Model, name: str) -> tuple[str, list[str]]:
    """Look a name up. A species goes before a reaction of the same id, unless after "flux:"."""
    if name == "biomass":
        return "biomass", []
    if name in model.metabolites:
        return "amount", [name]
    fluxes = {key for r in model.reactions for key in (r.id, traits_of(r).origin) if key}
    if name.removeprefix("flux:") not in fluxes:
        known = [*model.metabolites.list_attr("id"), *fluxes, "biomass"]
        raise _checks.unknown_id(name, known, "species or reaction")
    return "flux", [r.id for r in reactions_named(model, name.removeprefix("flux:"))]
