"""The file's species as metabolites, macromolecules and externals."""

from __future__ import annotations

import math
from typing import Any

import cobra

from ... import _checks
from ...errors import InputError
from ...model import External, Macromolecule
from .document import Extras
from .metadata import read_metadata
from .source import Source, by_sid, our_number
from .vocabulary import TYPE_GROUPS

_TYPES = ("extracellular", "metabolite", "enzyme", "quota", "storage")


def read_species(source: Source) -> tuple[dict[str, cobra.Metabolite], dict[str, str]]:
    """Return the species by SBML id, and the compartments' names by their id in the model."""
    compartments = by_sid(source.model.getListOfCompartments())
    places = {sid: source.id_of(item, "") for sid, item in compartments.items()}
    grouped = _types_from_groups(source)
    table, opened, empty = {}, [], []
    for sid, item in by_sid(source.model.getListOfSpecies()).items():
        id, extras = source.id_of(item, "M_"), source.extras(item)
        kind = _type_of(source, extras, id, grouped.get(sid) or grouped.get(item.getMetaId()))
        species: cobra.Metabolite
        if kind == "metabolite" and not item.getBoundaryCondition():
            species = cobra.Metabolite(id)
        elif kind in ("metabolite", "extracellular"):
            amount = _amount(source, item)
            species = _external(id, item, extras, amount)
            empty += [id] if amount is None and not species.unlimited else []
            opened += [id] if kind == "metabolite" else []
        else:
            species = _macromolecule(source, id, item, kind, _amount(source, item))
        species.compartment = places.get(item.getCompartment(), item.getCompartment()) or None
        if fbc := item.getPlugin("fbc"):
            species.formula = fbc.getChemicalFormula() or None
            species.charge = _charge(fbc)
        read_metadata(species, item, extras)
        table[sid] = species
    if empty:
        _checks.warn(f"Externals with no initial amount start at 0: {_checks.listing(empty)}.")
    if opened:
        _checks.warn(
            f"Metabolites with boundaryCondition=true have no balance, so they are read as "
            f"unlimited externals: {_checks.listing(opened)}."
        )
    names = {
        places[sid]: str(source.extras(item).exact.get("name", item.getName()))
        for sid, item in compartments.items()
        if not source.extras(item).generated
    }
    return table, names


def _types_from_groups(source: Source) -> dict[str, set[str]]:
    """Return the types that groups give, by id or metaid."""
    plugin = source.model.getPlugin("groups")
    types: dict[str, set[str]] = {}
    for group in plugin.getListOfGroups() if plugin else ():
        labels = (group.getName().strip(), group.getIdAttribute().removeprefix("G_"))
        for kind in {TYPE_GROUPS[text.lower()] for text in labels if text.lower() in TYPE_GROUPS}:
            for member in group.getListOfMembers():
                types.setdefault(member.getIdRef() or member.getMetaIdRef(), set()).add(kind)
    types.pop("", None)
    return types


def _type_of(source: Source, extras: Extras, id: str, grouped: set[str] | None) -> str:
    if given := extras.ram.get("speciestype"):
        return _checks.choice(given.lower(), _TYPES, f"The speciesType of {id!r}")
    if grouped == {"enzyme", "quota"}:
        return "quota"  # Any macromolecule can catalyse.
    if grouped and len(grouped) > 1:
        kinds = " and ".join(sorted(grouped))
        raise InputError(f"Groups make {id!r} both {kinds}. Give it a RAM speciesType.")
    if grouped:
        return min(grouped)
    if (source.ram_value(extras, "objectiveWeight", repr(id)) or 0) > 0:
        raise InputError(f"{id!r} has an objectiveWeight but no speciesType. Give it one.")
    return "metabolite"


def _amount(source: Source, item: Any) -> float | None:
    sid = item.getIdAttribute()
    if sid in source.initial_values:
        value = source.value(source.initial_values[sid], f"The initial assignment to {sid!r}")
        per_volume = not item.getHasOnlySubstanceUnits()
    else:
        per_volume = item.isSetInitialConcentration() and not item.isSetInitialAmount()
        value = item.getInitialConcentration() if per_volume else item.getInitialAmount()
        if not (per_volume or item.isSetInitialAmount()):
            return None
    if math.isnan(value):
        return None
    if not per_volume or value == 0:
        return value
    place = item.getCompartment()
    if (size := source.size_of(place)) is None:
        raise InputError(
            f"{sid!r} has an initial concentration, but its compartment {place!r} has no size. "
            "Give the size, or an initialAmount."
        )
    return value * size


def _external(id: str, item: Any, extras: Extras, amount: float | None) -> External:
    species = External(id)
    species.unlimited = item.getConstant() or item.getBoundaryCondition() or amount == math.inf
    species.initial_amount = 0.0 if amount is None or amount == math.inf else amount
    for field in ("inflow", "kla", "saturation"):
        setattr(species, field, our_number(extras, field, 0.0, repr(id)))
    return species


def _macromolecule(
    source: Source, id: str, item: Any, kind: str, amount: float | None
) -> Macromolecule:
    extras, owner = source.extras(item), repr(id)
    if item.getConstant() or item.getBoundaryCondition():
        raise InputError(
            f"The macromolecule {owner} is constant or a boundary species, but its amount must "
            "follow its reactions. Set constant and boundaryCondition to false."
        )
    weight = source.ram_value(extras, "molecularWeight", owner)
    if weight is None:
        raise InputError(f"The macromolecule {owner} has no RAM molecularWeight. Give it one.")
    species = Macromolecule(id)
    species.kind = extras.ours.get("kind") or kind
    species.weight, species.initial_amount = weight, amount
    worth = source.ram_value(extras, "objectiveWeight", owner)
    if worth != weight or extras.ours.get("fixedObjectiveWeight") == "true":
        species.objective_weight = worth
    if kind == "quota":
        species.quota = source.ram_value(extras, "biomassPercentage", owner) or 0.0
    species.max_fraction = our_number(extras, "maxFraction", 1.0, owner)
    return species


def _charge(fbc: Any) -> float | None:
    if not fbc.isSetCharge():
        return None
    charge = fbc.getChargeAsDouble() if fbc.getPackageVersion() >= 3 else fbc.getCharge()
    return int(charge) if float(charge).is_integer() else charge
