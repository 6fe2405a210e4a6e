"""Writing a DefbaModel as SBML.

The XML is built directly, because libsbml rounds every number to 15 digits.
"""

from __future__ import annotations

import gzip
import math
import os
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import cobra

from ... import _checks
from ..._files import PathLike, atomic_path
from ...errors import InputError
from ...model import DefbaModel, External, Macromolecule, traits_of
from . import vocabulary
from .elements import Ids, add_element, add_ours, add_ram
from .own_lp import write_additions
from .own_switches import write_switches
from .safe_xml import collector_paused
from .uptake_laws import write_law
from .versions import version_for
from .vocabulary import NOT_XML, TYPE_GROUPS, format_number, quote_text
from .write_genes import GeneWriter

_FORMULA = re.compile(r"([A-Z][a-z]*[0-9]*)+")


def write_sbml_model(model: DefbaModel, path: PathLike) -> None:
    """Write a deFBA model as SBML Level 3 with fbc, groups and RAM annotations.

    ``read_sbml_model`` gives the same model back, with every number exact. The file also
    opens in COBRApy and in other RAM tools.

    Parameters
    ----------
    model : DefbaModel
        The model, which is not changed.
    path : str or path-like
        The file, replaced only once it is complete. A name ending in ".gz" is gzipped.
    """
    if not isinstance(model, DefbaModel):
        plain = isinstance(model, cobra.Model)
        hint = " Make one with cobra_defba.convert, or use cobra.io.write_sbml_model." * plain
        raise InputError(f"The model must be a DefbaModel, not a {type(model).__name__}.{hint}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of the file to write, not a {type(path).__name__}.")
    with collector_paused():
        root = _Writer(model).document()
    ElementTree.indent(root)
    text = NOT_XML.sub(" ", ElementTree.tostring(root, encoding="unicode"))
    data = f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)


class _Writer:
    def __init__(self, model: DefbaModel) -> None:
        self.model, self.ids = model, Ids()
        self.species = {m.id: self.ids.new(m.id, "M_") for m in model.metabolites}
        self.reactions = {r.id: self.ids.new(r.id, "R_") for r in model.reactions}
        self.genes = GeneWriter(model, self.ids, self.species)
        self.groups = {g.id: self.ids.new(g.id, "G_") for g in model.groups}
        self.names = {**model._compartments, **model.compartments}
        self.compartments = {id: self.ids.new(id) for id in self.names}
        if any(m.compartment is None for m in model.metabolites):
            self.compartments[None] = self.ids.new("no_compartment")
        self.bounds: dict[str, str] = {}

    def document(self) -> Element:
        root = Element(
            "sbml",
            {
                "xmlns": vocabulary.CORE,
                "xmlns:fbc": vocabulary.FBC,
                "xmlns:groups": vocabulary.GROUPS,
                "level": "3",
                "version": "2",
                "fbc:required": "false",
                "groups:required": "false",
            },
        )
        sid = self.ids.new(str(self.model.id or "model"))
        element = add_element(root, "model", self.model, sid, "", self._settings())
        element.set("fbc:strict", "true")
        objective = write_additions(self.model, self.reactions, add_ours(element, {}))
        write_switches(self.model, self.species, self.reactions, add_ours(element, {}))
        reactions = self._reactions()
        parts = [
            self._units(element),
            self._compartments(),
            self._species(),
            self._parameters(),
            reactions,
            self._objectives(objective),
            self.genes.products(),
            self._groups(),
        ]
        element.extend([part for part in parts if len(part)])
        return root

    def _settings(self) -> dict[str, str]:
        units, defaults = self.model.units, self.model.defaults
        numbers = {
            "endTime": defaults.end_time,
            "step": defaults.step,
            "horizon": defaults.horizon,
            "initialBiomass": self.model.initial_biomass,
            "basalShare": self.model.basal_share or None,
            "volume": None if self.model.volume == 1 else self.model.volume,
            "lag": self.model.lag or None,
        }
        return {
            "formatVersion": str(version_for(self.model)),
            **{f"{key}Unit": quote_text(name) for key, name in vars(units).items() if name},
            **{key: format_number(value) for key, value in numbers.items() if value is not None},
        }

    def _units(self, model: Element) -> Element:
        parent = Element("listOfUnitDefinitions")
        for keys, name, known in (
            (["timeUnits"], self.model.units.time, vocabulary.TIME_UNITS),
            (["substanceUnits", "extentUnits"], self.model.units.amount, vocabulary.AMOUNT_UNITS),
        ):
            if name in known:
                sid, (kind, multiple) = self.ids.new(name, "unit_"), known[name]
                model.attrib.update(dict.fromkeys(keys, sid))
                units = SubElement(SubElement(parent, "unitDefinition", id=sid), "listOfUnits")
                multiplier = format_number(multiple)
                SubElement(units, "unit", kind=kind, exponent="1", scale="0", multiplier=multiplier)
        return parent

    def _compartments(self) -> Element:
        parent = Element("listOfCompartments")
        for id, sid in self.compartments.items():
            if id is None:
                element = SubElement(parent, "compartment", id=sid)
                add_ours(element, {"generated": "true"})
            else:
                source = cobra.Object(id, name=self.names[id] or "")
                element = add_element(parent, "compartment", source, sid, "")
            element.set("constant", "true")
        return parent

    def _species(self) -> Element:
        parent = Element("listOfSpecies")
        for species in self.model.metabolites:
            chemistry, exact = _chemistry(species)
            if not species.compartment:
                exact["compartment"] = species.compartment
            ram, ours = _species_annotations(species)
            sid = self.species[species.id]
            element = add_element(parent, "species", species, sid, "M_", ours, exact)
            element.set("compartment", self.compartments[species.compartment])
            amount = getattr(species, "initial_amount", 0.0)
            if amount is not None:
                element.set("initialAmount", format_number(amount))
            unlimited = isinstance(species, External) and species.unlimited
            element.attrib.update(
                hasOnlySubstanceUnits="true",
                boundaryCondition=str(unlimited).lower(),
                constant="false",
                **chemistry,
            )
            add_ram(element, **ram)
        return parent

    def _reactions(self) -> Element:
        parent = Element("listOfReactions")
        # The subsystem that a reader takes from the groups: the name of the last.
        grouped = {member: g.name for g in self.model.groups for member in g.members}
        for reaction in self.model.reactions:
            traits, id = traits_of(reaction), reaction.id
            implied = grouped.get(reaction, "")
            same = reaction.subsystem == implied and _is_plain(implied)
            exact = {} if same else {"subsystem": reaction.subsystem}
            ours = _reaction_annotation(reaction)
            element = add_element(
                parent, "reaction", reaction, self.reactions[id], "R_", ours, exact
            )
            self.genes.write_rule(reaction, element)
            write_law(reaction, element, self.species)
            add_ram(
                element,
                kcatForward=format_number(traits.kcat_forward) if traits.enzyme else "",
                kcatBackward=format_number(traits.kcat_backward) if traits.enzyme else "",
                maintenanceScaling=format_number(traits.maintenance),
            )
            bounds = _checks.interval(reaction.bounds, f"The range of the flux bounds of {id!r}")
            self._add_flux(element, reaction.metabolites, bounds, id)
            self.genes.write_association(reaction, element)
        for species in self.model.metabolites:
            if rate := getattr(species, "degradation", 0.0) or getattr(species, "decay", 0.0):
                sid = self.ids.new(f"degrade_{species.id}", "R_")
                element = SubElement(parent, "reaction", id=sid)
                add_ram(element, kcatForward="NaN", kcatBackward="", maintenanceScaling="0")
                self._add_flux(element, {species: -rate}, (0.0, math.inf), sid)
        return parent

    def _add_flux(
        self, element: Element, coefficients: dict[Any, float], bounds: tuple[float, float], id: str
    ) -> None:
        element.set("reversible", str(bounds[0] < 0).lower())
        for key, value in zip(("fbc:lowerFluxBound", "fbc:upperFluxBound"), bounds, strict=True):
            text = format_number(value)
            if text not in self.bounds:
                word = text.replace("-", "minus_").replace(".", "_").replace("+", "")
                self.bounds[text] = self.ids.new(word, "bound_")
            element.set(key, self.bounds[text])
        sides = Element("listOfReactants"), Element("listOfProducts")
        for species, value in coefficients.items():
            if not math.isfinite(value):
                _checks.finite(value, f"The coefficient of {species.id!r} in {id!r}")
            SubElement(
                sides[bool(value > 0)],
                "speciesReference",
                species=self.species[species.id],
                stoichiometry=format_number(abs(value)),
                constant="true",
            )
        element.extend([side for side in sides if len(side)])

    def _parameters(self) -> Element:
        parent = Element("listOfParameters")
        for text, sid in self.bounds.items():
            SubElement(parent, "parameter", id=sid, value=text, constant="true")
        return parent

    def _objectives(self, coefficients: dict[str, float]) -> Element:
        sid = self.ids.new("objective")
        parent = Element("fbc:listOfObjectives", {"fbc:activeObjective": sid})
        if coefficients:
            sense = "maximize" if self.model.objective_direction == "max" else "minimize"
            objective = SubElement(parent, "fbc:objective", {"fbc:id": sid, "fbc:type": sense})
            terms = SubElement(objective, "fbc:listOfFluxObjectives")
            for reaction, value in coefficients.items():
                attributes = {"fbc:reaction": reaction, "fbc:coefficient": format_number(value)}
                SubElement(terms, "fbc:fluxObjective", attributes)
        return parent

    def _groups(self) -> Element:
        parent = Element("groups:listOfGroups")
        sids = {m: self.species[m.id] for m in self.model.metabolites}
        sids.update({r: self.reactions[r.id] for r in self.model.reactions})
        sids.update({g: self.groups[g.id] for g in self.model.groups})
        genes = {gene: self.genes.sids[gene.id] for gene in self.model.genes}
        for group in self.model.groups:
            element = add_element(parent, "groups:group", group, sids[group], "G_")
            # COBRApy cannot open a file in which a gene product is a member.
            for sid in sorted(genes[m] for m in group.members if m in genes):
                SubElement(add_ours(element, {}), "defba:gene", product=sid)
            _add_members(element, group.kind, sorted(sids[m] for m in group.members if m in sids))
        for name, kind in TYPE_GROUPS.items():
            members = [m for m in self.model.metabolites if _ram_type(m) == kind]
            if members and not any(
                name in (g.id, g.name) and set(g.members) == set(members) for g in self.model.groups
            ):
                attributes = {"groups:id": self.ids.new(name, "G_"), "groups:name": name}
                element = SubElement(parent, "groups:group", attributes)
                add_ours(element, {"generated": "true"})
                _add_members(element, "classification", [sids[m] for m in members])
        return parent


def _add_members(group: Element, kind: str, sids: list[str]) -> None:
    group.set("groups:kind", kind)
    if sids:
        members = SubElement(group, "groups:listOfMembers")
        for sid in sids:
            SubElement(members, "groups:member", {"groups:idRef": sid})


def _is_plain(text: Any) -> bool:
    """Tell whether a name reads back from an attribute as it is."""
    return isinstance(text, str) and not text.isspace() and not NOT_XML.search(text)


def _chemistry(species: cobra.Metabolite) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the fbc attributes, and the formula or charge that fbc would reject."""
    attributes: dict[str, str] = {}
    exact: dict[str, Any] = {}
    formula, charge = species.formula, species.charge
    if isinstance(formula, str) and _FORMULA.fullmatch(formula):
        attributes["fbc:chemicalFormula"] = formula
    elif formula is not None:
        exact["formula"] = str(formula)
    if charge is not None and float(charge).is_integer() and abs(charge) < 2**31:
        attributes["fbc:charge"] = str(int(charge))
    elif charge is not None:
        exact["charge"] = float(charge)
    return attributes, exact


def _ram_type(species: cobra.Metabolite) -> str:
    if isinstance(species, Macromolecule):
        # In RAM a least share binds quota species only.
        return "quota" if species.quota else species.kind
    return "extracellular" if isinstance(species, External) else "metabolite"


def _species_annotations(species: cobra.Metabolite) -> tuple[dict[str, str], dict[str, str]]:
    """Return the attributes for RAM and for our namespace."""
    numbers, ours = (0.0, 0.0, 0.0), {}
    if isinstance(species, Macromolecule):
        numbers = (species.weight, species.objective_weight, species.quota)
        if species.kind != _ram_type(species):
            ours["kind"] = species.kind
        if species._objective_weight == species.weight:
            ours["fixedObjectiveWeight"] = "true"
        if species.max_fraction != 1:
            ours["maxFraction"] = format_number(species.max_fraction)
    elif isinstance(species, External):
        supply = {"inflow": species.inflow, "kla": species.kla, "saturation": species.saturation}
        ours = {key: format_number(value) for key, value in supply.items() if value}
    keys = ("molecularWeight", "objectiveWeight", "biomassPercentage")
    ram = dict(zip(keys, map(format_number, numbers), strict=True))
    return {**ram, "speciesType": _ram_type(species)}, ours


def _reaction_annotation(reaction: cobra.Reaction) -> dict[str, str]:
    traits, ours = traits_of(reaction), {}
    bounds = traits.proportional_bounds
    for key, value in zip(("proportionalLower", "proportionalUpper"), bounds, strict=True):
        if math.isfinite(value):
            ours[key] = format_number(value)
    if traits.kcat_range is not None:
        ours["kcatFactorLow"], ours["kcatFactorHigh"] = map(format_number, traits.kcat_range)
    if traits.origin is not None:
        ours["origin"] = quote_text(traits.origin)
    if traits.is_respiration:
        ours["respiration"] = "true"
    return ours
