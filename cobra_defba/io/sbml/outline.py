"""What each SBML element may hold. libsbml skips what is misplaced or misspelt, or crashes."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import InputError

_RULE = {"fbc:and", "fbc:or", "fbc:geneProductRef"}
# Elements that hold any number of these.
_LISTS = {
    "listOfUnitDefinitions": {"unitDefinition"},
    "listOfUnits": {"unit"},
    "listOfCompartments": {"compartment"},
    "listOfSpecies": {"species"},
    "listOfParameters": {"parameter"},
    "listOfReactions": {"reaction"},
    "listOfReactants": {"speciesReference"},
    "listOfProducts": {"speciesReference"},
    "fbc:listOfFluxBounds": {"fbc:fluxBound"},
    "fbc:listOfGeneProducts": {"fbc:geneProduct"},
    "fbc:listOfObjectives": {"fbc:objective"},
    "fbc:listOfFluxObjectives": {"fbc:fluxObjective"},
    "fbc:listOfUserDefinedConstraints": {"fbc:userDefinedConstraint"},
    "fbc:listOfUserDefinedConstraintComponents": {"fbc:userDefinedConstraintComponent"},
    "fbc:and": _RULE,
    "fbc:or": _RULE,
    "groups:listOfGroups": {"groups:group"},
    "groups:listOfMembers": {"groups:member"},
}
# Elements that hold each of these at most once.
_RECORDS = {
    "model": {
        "listOfUnitDefinitions", "listOfCompartments", "listOfSpecies", "listOfParameters",
        "listOfReactions", "fbc:listOfFluxBounds", "fbc:listOfGeneProducts",
        "fbc:listOfObjectives", "fbc:listOfUserDefinedConstraints", "groups:listOfGroups",
    },
    "unitDefinition": {"listOfUnits"},
    "reaction": {"listOfReactants", "listOfProducts", "fbc:geneProductAssociation"},
    "fbc:geneProductAssociation": _RULE,
    "fbc:objective": {"fbc:listOfFluxObjectives"},
    "fbc:userDefinedConstraint": {"fbc:listOfUserDefinedConstraintComponents"},
    "groups:group": {"groups:listOfMembers"},
}  # fmt: skip
# The elements and attributes that only some versions of fbc have.
_FBC_VERSIONS = {
    "fbc:fluxBound": "1",
    "fbc:geneProduct": "23",
    "fbc:geneProductAssociation": "23",
    "fbc:lowerFluxBound": "23",
    "fbc:upperFluxBound": "23",
    "fbc:userDefinedConstraint": "3",
}
# The attributes of the elements in which a misspelt one would change the model.
_ANYWHERE = {"id", "name", "metaid", "sboTerm"}
_ATTRIBUTES = {
    "compartment": {"size", "spatialDimensions", "units", "constant", "outside", "compartmentType"},
    "species": {
        "compartment", "initialAmount", "initialConcentration", "substanceUnits",
        "spatialSizeUnits", "hasOnlySubstanceUnits", "boundaryCondition", "constant",
        "speciesType", "charge", "chemicalFormula",
    },
    "parameter": {"value", "units", "constant"},
    "reaction": {"reversible", "fast", "compartment", "lowerFluxBound", "upperFluxBound"},
    "speciesReference": {"species", "stoichiometry", "constant"},
    "fbc:geneProduct": {"label", "associatedSpecies"},
    "fbc:geneProductRef": {"geneProduct"},
    "ram:species": {"speciestype", "molecularweight", "objectiveweight", "biomasspercentage"},
    "ram:reaction": {"kcatforward", "kcatbackward", "maintenancescaling"},
    "defba:model": {
        "formatVersion", "timeUnit", "amountUnit", "massUnit", "endTime", "step", "horizon",
        "initialBiomass", "basalShare", "volume", "lag", "exact",
    },
    "defba:species": {
        "kind", "fixedObjectiveWeight", "maxFraction", "inflow", "kla", "saturation", "exact",
    },
    "defba:reaction": {
        "proportionalLower", "proportionalUpper", "kcatFactorLow", "kcatFactorHigh", "origin",
        "respiration", "substrate", "km", "exact",
    },
    "defba:switch": {"rule", "proportional"},
    "defba:on": {"reactions", "lower", "upper"},
    "defba:off": {"reactions", "lower", "upper"},
}  # fmt: skip


def unknown_attributes(tag: str, names: Iterable[str]) -> list[str]:
    """Return the attributes that the element does not have, without their prefixes."""
    if tag not in _ATTRIBUTES:
        return []
    bare = (name.rpartition(":")[2] for name in names)
    return [name for name in bare if name not in _ATTRIBUTES[tag] and name not in _ANYWHERE]


def check_children(tag: str, children: list[str], owner: str) -> None:
    """Refuse children that the element cannot have. Tags carry their usual prefixes."""
    for child in children:
        if child not in _LISTS.get(tag, _RECORDS.get(tag, ())):
            raise InputError(
                f"<{child}> inside <{tag}> is not SBML (in {owner}). Check its spelling, its "
                "namespace and its place."
            )
        if tag in _RECORDS and children.count(child) > 1:
            raise InputError(f"There is more than one {child} in {owner}.")
    if tag == "fbc:geneProductAssociation" and len(children) > 1:
        raise InputError(f"The gene products of {owner} must be joined by fbc:and or fbc:or.")


def check_fbc_version(names: Iterable[str], version: str) -> None:
    """Refuse elements and attributes that this version of fbc does not have."""
    for name in sorted(_FBC_VERSIONS.keys() & names):
        if version not in _FBC_VERSIONS[name]:
            raise InputError(
                f"The file declares fbc version {version}, which has no {name}. "
                f"Declare version {_FBC_VERSIONS[name][0]} in the fbc namespace."
            )
