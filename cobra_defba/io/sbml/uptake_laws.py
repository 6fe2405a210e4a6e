"""Saturating uptake in a reaction's annotation. Its vmax is there already, as a bound."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

import cobra

from ... import _checks
from ...errors import InputError
from ...model import monod_of, traits_of, update_traits
from .document import Extras
from .elements import add_ours
from .source import look_up, our_number
from .vocabulary import OURS, format_number, parse_number


def write_law(reaction: cobra.Reaction, element: Element, sids: Mapping[str, str]) -> None:
    """Add a reaction's law, if it has one. ``sids`` are the SBML ids of the species."""
    if (traits := traits_of(reaction)).substrate is None:
        return
    # Refuses a law that later edits have broken, as the reader would.
    monod_of(reaction)
    ours = add_ours(element, {"substrate": sids[traits.substrate], "km": format_number(traits.km)})
    for name, ki in traits.inhibitors:
        SubElement(ours, "defba:inhibitor", species=sids[name], ki=format_number(ki))


def read_law(
    reaction: cobra.Reaction, extras: Extras, species: Mapping[str, cobra.Metabolite]
) -> None:
    """Give a reaction, once it is in the model, the law in its annotation."""
    owner = f"reaction {reaction.id!r}"
    substrate, km = extras.ours.get("substrate", "").strip(), our_number(extras, "km", None, owner)
    entries = extras.ours.findall(f"{{{OURS}}}inhibitor")
    if not substrate and km is None and not entries:
        return
    if not substrate or km is None:
        raise InputError(f"The saturating uptake of {owner} needs both a substrate and a km.")
    inhibitors: dict[str, float] = {}
    for entry in entries:
        name = look_up(species, entry.get("species", "").strip(), "species", owner).id
        if name in inhibitors:
            raise InputError(f"The {owner} lists the inhibitor {name!r} twice. Keep one.")
        what = f"The ki of {name!r} in {owner}"
        inhibitors[name] = _checks.positive(parse_number(entry.get("ki", ""), what), what)
    update_traits(
        reaction,
        substrate=look_up(species, substrate, "species", owner).id,
        km=_checks.positive(km, f"The km of {owner}"),
        inhibitors=tuple(inhibitors.items()),
    )
    monod_of(reaction)
