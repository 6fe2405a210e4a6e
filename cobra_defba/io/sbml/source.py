"""Look-ups that every stage of reading a file needs: ids, parameters and RAM values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from ... import _checks
from ...errors import InputError
from .document import Document, Extras
from .vocabulary import decode_id, is_number, parse_number

T = TypeVar("T")


def look_up(table: Mapping[str, T], sid: str, kind: str, owner: str) -> T:
    """Return what an id in the file refers to."""
    if sid not in table:
        raise InputError(f"In {owner}: {_checks.unknown_id(sid, table, kind)}")
    return table[sid]


def by_sid(items: Iterable[Any]) -> dict[str, Any]:
    """Index libsbml objects by id, refusing missing and repeated ids."""
    table = {}
    for position, item in enumerate(items, start=1):
        sid = item.getIdAttribute()
        if not sid:
            raise InputError(f"The {item.getElementName()} at position {position} has no id.")
        if sid in table:
            raise InputError(f"Two {item.getElementName()} elements have the id {sid!r}.")
        table[sid] = item
    return table


def our_number(extras: Extras, key: str, default: T, owner: str) -> float | T:
    """Return a number from this package's annotation."""
    text = extras.ours.get(key, "").strip()
    return parse_number(text, f"The {key} of {owner}") if text else default


class Source(Document):
    """A document that resolves its own values and ids.

    Attributes
    ----------
    used_as_constants : set of str
        The parameters whose value has been asked for.
    """

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.fbc = self.model.getPlugin("fbc")
        self.parameters = by_sid(self.model.getListOfParameters())
        self.used_as_constants: set[str] = set()
        self._taken: set[tuple[str, str]] = set()
        assigned = {*by_sid(self.model.getListOfSpecies()), *self.parameters}
        assigned.update(by_sid(self.model.getListOfCompartments()))
        if others := sorted(set(self.initial_values) - assigned):
            raise InputError(
                f"Initial assignments to {_checks.listing(others)} cannot be read, only those "
                "to species, parameters and compartments. Write the values in place."
            )

    def id_of(self, item: Any, prefix: str) -> str:
        """Return an object's id in the model. Other tools' ids stay as the file has them."""
        sid = item.getIdAttribute()
        id = self.extras(item).exact.get("id", decode_id(sid, prefix) if self.is_ours else sid)
        kind = item.getElementName()
        if not isinstance(id, str) or (kind, id) in self._taken:
            raise InputError(f"The {kind} {sid!r} stands for {id!r}, which is taken or not text.")
        if kind in ("species", "reaction") and id.split() != [id]:
            raise InputError(f"The {kind} id {id!r} has white space in it. Use underscores.")
        self._taken.add((kind, id))
        return id

    def value(self, text: str, what: str) -> float:
        """Return a number, or the value of the parameter with this id."""
        seen = set()
        while text in self.parameters:
            self.used_as_constants.add(text)
            if text not in self.initial_values:
                return self.parameters[text].getValue()
            if text in seen:
                raise InputError(f"The initial assignments to {text!r} form a circle.")
            seen.add(text)
            text = self.initial_values[text]
        if is_number(text) or not (text[:1].isalpha() or text.startswith("_")):
            return parse_number(text, what)
        raise InputError(f"{what}: {_checks.unknown_id(text, self.parameters, 'parameter')}")

    def ram_value(self, extras: Extras, key: str, owner: str) -> float | None:
        """Return a RAM attribute, or None if it is empty."""
        text = extras.ram.get(key.lower(), "")
        if not text:
            return None
        value = self.value(text, f"The {key} of {owner}")
        if math.isnan(value) and text in self.parameters and not self.has_value(text):
            raise InputError(f"The {key} of {owner} is the parameter {text!r}, which has no value.")
        return value

    def size_of(self, compartment: str) -> float | None:
        """Return the size of a compartment, if it has one."""
        what, item = (
            f"The size of compartment {compartment!r}",
            self.model.getCompartment(compartment),
        )
        if compartment in self.initial_values:
            return _checks.positive(self.value(self.initial_values[compartment], what), what)
        return _checks.positive(item.getSize(), what) if item and item.isSetSize() else None

    def has_value(self, parameter: str) -> bool:
        """Return whether the file gives a parameter one, be that NaN."""
        return parameter in self.initial_values or self.parameters[parameter].isSetValue()
