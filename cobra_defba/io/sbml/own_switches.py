"""Switches in the model's annotation. A rule is text, in SBML ids."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

import cobra

from ... import _checks
from ...errors import InputError
from ...model.rules import Threshold, parse_rule, rule_text
from ...model.switches import Switch, SwitchedBound, add_switch, check_subjects, switches_of
from .outline import unknown_attributes
from .source import Source, look_up
from .vocabulary import OURS, format_number, parse_flag, parse_number


def write_switches(
    model: cobra.Model, species: Mapping[str, str], reactions: Mapping[str, str], ours: Element
) -> None:
    """Write the switches. ``species`` and ``reactions`` give the SBML ids."""

    def sids(threshold: Threshold) -> list[str]:
        return [(reactions if threshold.kind == "flux" else species)[s] for s in threshold.subjects]

    for switch in switches_of(model):
        # Refuses a switch that later edits have broken, as the reader would.
        check_subjects(model, switch)
        entry = SubElement(ours, "defba:switch", name=switch.id, rule=rule_text(switch.rule, sids))
        if switch.proportional:
            entry.set("proportional", "true")
        for bound in switch.bounds:
            lower, upper = map(format_number, bound.bounds)
            names = " ".join(reactions[id] for id in bound.reactions)
            tag = "defba:on" if bound.on else "defba:off"
            SubElement(entry, tag, reactions=names, lower=lower, upper=upper)


def read_switches(
    source: Source,
    model: cobra.Model,
    species: Mapping[str, cobra.Metabolite],
    reactions: Mapping[str, cobra.Reaction],
) -> None:
    """Give the model the switches in its annotation."""
    named = {**species, **reactions}

    def subjects(sid: str) -> tuple[str, list[str]]:
        if sid == "biomass":
            return sid, []
        part = look_up(named, sid, "species or reaction", "the rule of a switch")
        return "flux" if sid in reactions else "amount", [part.id]

    earlier = [switch.id for switch in switches_of(model)]
    for entry in source.extras(source.model).ours.findall(f"{{{OURS}}}switch"):
        id = entry.get("name", "").strip()
        owner = f"switch {id!r}"
        _check_entry(entry, ("switch",), owner)
        rule = parse_rule(entry.get("rule", ""), id, earlier, subjects)
        bounds = tuple(_bound(child, reactions, owner) for child in entry)
        flag = parse_flag(entry.get("proportional") or "0", f"The proportional flag of {owner}")
        add_switch(model, Switch(id, rule, bounds, flag))
        earlier.append(id)


def _bound(entry: Element, reactions: Mapping[str, cobra.Reaction], owner: str) -> SwitchedBound:
    side, what = _check_entry(entry, ("on", "off"), owner), f"A bound of {owner}"
    sids = dict.fromkeys(entry.get("reactions", "").split() or [""])
    ids = tuple(look_up(reactions, sid, "reaction", owner).id for sid in sids)
    pair = [parse_number(entry.get(key, ""), what) for key in ("lower", "upper")]
    return SwitchedBound(ids, side == "on", _checks.interval(pair, what))


def _check_entry(entry: Element, tags: tuple[str, ...], owner: str) -> str:
    """Return an element's name. A misspelling here would change the model in silence."""
    tag = _checks.choice(entry.tag.removeprefix(f"{{{OURS}}}"), tags, f"An element of {owner}")
    for name in unknown_attributes(f"defba:{tag}", entry.attrib):
        raise InputError(f"<{tag}> has no attribute {name} (in {owner}). Check its spelling.")
    return tag
