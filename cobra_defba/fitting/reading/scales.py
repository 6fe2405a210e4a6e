"""The factors that bring measured values into a model's units."""

from __future__ import annotations

import re

from cobra.core.formula import elements_and_molecular_weights

from ...conversion.source.compounds import elements
from ...errors import InputError
from ...io.tables.cells import shown
from ...io.tables.units import Unit, unit_named
from ...model import DefbaModel, External, Macromolecule
from ..measurements import concentration_unit
from .labels import Label
from .names import BIOMASS


def value_scale(model: DefbaModel, label: Label, od_factor: float | None) -> tuple[float, str]:
    """Return the factor on a column's values, and what to note of it."""
    text, stated, is_biomass = shown(label.text), label.heading.unit, label.variable == BIOMASS
    species = None if is_biomass else model.metabolites.get_by_id(label.variable)
    if isinstance(species, External) and species.unlimited:
        raise InputError(
            f"{text} is {species.id}, which is unlimited in this model, so no run follows it. Give "
            f"it an amount in the model, or leave it out with columns={{{label.text!r}: None}}."
        )
    target, unit = concentration_unit(model.units, label.variable), unit_named(stated)
    if not stated or (unit is None and stated == target):
        return 1.0, ""
    if unit is not None and unit.kind == "optical" and is_biomass:
        if od_factor is None:
            raise InputError(
                f"{text} is an optical density, whose worth depends on the strain and the "
                f"instrument. Give od_factor, the biomass in {target or 'mass/L'} at an OD of 1, "
                f"or leave it out with columns={{{label.text!r}: None}}."
            )
        return od_factor, f"OD times {od_factor:g}"
    unit = _concentration(label, unit)
    if not target:
        return 1.0, f"in {stated}, taken as it is, as the model's units have no names"
    kind = "mass" if is_biomass else "amount"
    factor, note = unit.size / model_unit(model, kind), f"from {stated} to {target}"
    if species is not None and unit.kind == "mass/L":
        mass = _molar_mass(model, species, label)
        return factor / mass, f"{note} at {mass:.5g} g/mol"
    return factor, note * (abs(factor - 1) > 1e-12)


def model_unit(model: DefbaModel, kind: str) -> float:
    """Return the size of the model's unit of "time", "amount" or "mass", in s, mol or g."""
    name = getattr(model.units, kind)
    unit = unit_named(name)
    if unit is None or unit.kind != kind:
        raise InputError(
            f"the model's unit of {kind} is {repr(name) if name else 'unnamed'}, so the table's "
            "cannot be converted to it. Set model.units, or give plain numbers with no unit."
        )
    return unit.size


def _concentration(label: Label, unit: Unit | None) -> Unit:
    """Return a column's unit, having checked that its variable can be in it."""
    text, stated, is_biomass = shown(label.text), label.heading.unit, label.variable == BIOMASS
    example = f"columns={{{label.text!r}: '{label.variable} ({'g/L' if is_biomass else 'mM'})'}}"
    if unit is not None and unit.kind in ("amount", "mass"):
        raise InputError(
            f"{text} is in {stated}, which is no concentration. Divide each value by the litres "
            f"of culture at its time, and give the unit as {stated}/L."
        )
    if unit is None or unit.kind not in ("mass/L", "mass/L" if is_biomass else "amount/L"):
        known = "g/L, mg/L or OD" if is_biomass else "mM, µM, mol/L, g/L or mg/L"
        raise InputError(
            f"{text} is in {shown(stated)}, which is not a unit such as {known}. Convert it, "
            f"state its unit as in {example}, or map it to None to leave it out."
        )
    if is_biomass and (name := unit_named(label.heading.name)) and name.kind == "optical":
        raise InputError(
            f"{text} is an optical density, yet in {stated}. If it is converted already, give "
            f"columns={{{label.text!r}: 'biomass'}}."
        )
    return unit


def _molar_mass(model: DefbaModel, species: External | Macromolecule, label: Label) -> float:
    """Return g/mol."""
    if isinstance(species, Macromolecule) and species.weight:
        return species.weight * model_unit(model, "mass") / model_unit(model, "amount")
    atoms = elements(species.formula)
    is_plain = re.fullmatch(r"[A-Za-z\d.]+", species.formula or "")
    if not (is_plain and atoms and atoms.keys() <= elements_and_molecular_weights.keys()):
        has = f"the formula {species.formula!r}" if species.formula else "no formula"
        raise InputError(
            f"{shown(label.text)} is in {label.heading.unit}, but {species.id} has {has}, so its "
            "molar mass is not known. Set its formula in the model, or give the values in mM."
        )
    return sum(elements_and_molecular_weights[atom] * count for atom, count in atoms.items())
