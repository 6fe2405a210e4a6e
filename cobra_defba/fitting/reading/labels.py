"""What a column's heading, or a variable's name in a long table, stands for."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..._checks import listing
from ...errors import InputError
from ...io.tables.cells import key, shown, time_unit
from ...io.tables.headings import Heading, heading_readings
from ...io.tables.units import unit_named
from .names import BIOMASS, Names

_TIME = r"(?:(?:elapsed|culture|cultivation|process|sampling|sample|incubation)_)?time|t|eft"
_ROLES = {
    "time": _TIME,
    "variable": r"variable|species|species_id|metabolite|compound|analyte|substance|parameter",
    "value": r"|values?|measurement|y",
    "unit": r"units?",
    "replicate": r"(?:biological_|technical_|bio_)?(?:replicate|rep|repeat)(?:_id|_no|_number)?",
    "note": r"notes?|comments?|remarks?|date|n",
    "sample": r"sample(?:_id|_no|_number|_name)?|no|nr|id|index|unnamed_0",
}
_TIME_OF = re.compile(r"(?:time|t)[\s_.-]+(.+)|(.+?)[\s_.-]+(?:time|t)", re.I)


@dataclass(frozen=True)
class Label:
    """A heading, understood.

    Attributes
    ----------
    text : str
        As the table has it.
    role : str
        "measured", "ignored", "unknown", or one of the roles above.
    heading : Heading
        Its parts.
    variable : str
        What is measured, or whose times these are.
    is_mapped : bool
        Whether the user has said what it is.
    """

    text: str
    role: str
    heading: Heading
    variable: str = ""
    is_mapped: bool = False


class Labels:
    """Reads headings by a model's names and the user's ``columns``."""

    def __init__(self, names: Names, columns: Mapping[Any, Any] | None) -> None:
        if not isinstance(columns, Mapping | None):
            raise InputError(f"columns must map headings to ids or to None, not be {columns!r}.")
        self.names = names
        self._columns = {str(k).strip(): getattr(v, "id", v) for k, v in (columns or {}).items()}
        for text, meaning in self._columns.items():
            if not isinstance(meaning, str | None):
                raise InputError(f"columns must map {text!r} to an id or None, not to {meaning!r}.")
        self.unused = set(self._columns)

    def is_time(self, text: str) -> bool:
        """Tell whether a heading is that of times."""
        try:
            return self.read(text).role == "time"
        except InputError:
            return False

    def read(self, text: str) -> Label:
        """Return what a heading stands for."""
        readings = list(heading_readings(text))
        for heading in readings:
            if heading.name in self._columns and (heading.name or not text):
                return self._mapped(text, heading.name, readings)
            # Carb_1 is no replicate of Carb, if it is an id.
            if self.names.has_id(heading.name):
                break
        return self._recognised(text, readings)

    def _mapped(self, text: str, name: str, readings: list[Heading]) -> Label:
        self.unused.discard(name)
        if (meaning := self._columns[name]) is None:
            return Label(text, "ignored", readings[0], is_mapped=True)
        label = self._recognised(meaning, list(heading_readings(meaning)))
        if label.role == "unknown":
            near = self.names.nearest(meaning)
            raise InputError(
                f"columns maps {name!r} to {meaning!r}, which is not 'time', 'biomass', 'OD', an "
                "external or a macromolecule." + (f" Did you mean {near!r}?" if near else "")
            )
        # What the new heading does not say, the old one still does.
        named = [heading for heading in readings if heading.name]
        old = min(named or readings, key=lambda heading: len(heading.name))
        new = label.heading
        unit = new.unit or old.unit or _unit_within(old.name, label)
        heading = replace(
            new,
            unit=unit,
            statistic=new.statistic or old.statistic,
            replicate=new.replicate or old.replicate,
        )
        return replace(label, text=text, heading=heading, is_mapped=True)

    def _recognised(self, text: str, readings: list[Heading]) -> Label:
        for heading in readings:
            if label := self._named(text, heading):
                return label
            if self.names.has_id(heading.name):
                break
        return Label(text, "unknown", readings[0])

    def _named(self, text: str, heading: Heading) -> Label | None:
        name, words = heading.name, key(heading.name)
        own, stated = unit_named(name), unit_named(heading.unit)
        if not self.names.has_id(name) or words == "time":
            if own and own.kind == "optical":
                # "OD (600 nm)" and "OD (a.u.)" are plain OD; any other unit is for the reader.
                is_plain = not heading.unit or (stated and stated.kind == "arbitrary")
                return Label(
                    text, "measured", replace(heading, unit=name) if is_plain else heading, BIOMASS
                )
            if own and own.kind == "time" and len(words) > 1 and words not in ("min", "ms"):
                return Label(text, "time", replace(heading, unit=heading.unit or name))
            for role, pattern in _ROLES.items():
                if re.fullmatch(pattern, words) and _fits(role, heading):
                    return Label(text, role, heading)
        if found := self.names.find(name):
            if len(found) > 1:
                raise InputError(
                    f"{shown(text)} may be any of {listing(found)}. "
                    f"Say which, as in columns={{{name!r}: {found[0]!r}}}."
                )
            return Label(text, "measured", heading, found[0])
        if (match := _TIME_OF.fullmatch(name)) and not time_unit(owner := match[1] or match[2]):
            whose = self.read(owner)
            if whose.role == "measured" and not time_unit(whose.heading.unit):
                return Label(text, "time", heading, whose.variable)
        return None


def _unit_within(name: str, label: Label) -> str:
    """Return a unit anywhere in a mapped name, as in "Glc (g/L) by HPLC" or "OD of flask"."""
    kinds = ["time"] if label.role == "time" else ["amount/L", "mass/L"]
    kinds += ["optical"] * (label.variable == BIOMASS)
    for word in (name, *re.findall(r"[^\s,;()\[\]]+", name), *re.findall(r"[^\W_]+", name)):
        # A lone letter is more likely part of the name.
        if (
            (unit := unit_named(word))
            and unit.kind in kinds
            and (len(word) > 1 or word == name == "h")
        ):
            return word
    return ""


def _fits(role: str, heading: Heading) -> bool:
    """Tell whether a column of this role can have the other parts of a heading."""
    if role == "time":
        # T (°C) is a temperature.
        has_unit = not heading.unit or time_unit(heading.unit) or len(heading.name) > 1
        return bool(has_unit) and not heading.statistic
    if role == "value":
        # A bare "glucose (mM)" must not lose its name to a bracket.
        return bool(heading.name) or not heading.unit or unit_named(heading.unit) is not None
    return heading == Heading(heading.name)
