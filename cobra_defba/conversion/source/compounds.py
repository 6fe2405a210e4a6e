"""Recognising amino acids and the ATP couple, whatever database a model's ids come from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import cobra
from cobra.core.formula import elements_and_molecular_weights

from .draft import SURFACE, Stoichiometry

WATER_DA = 18.015
MEAN_RESIDUE_DA = 115.35  # in the protein of E. coli
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d+(?:\.\d+)?|)")
_ESCAPE = re.compile(r"_(?:DASH|[LR]PAREN|[LR]SQBKT)_|__\d{2,3}__")
_ID_DATABASES = ("bigg.metabolite", "kegg.compound", "seed.compound", "chebi")


@dataclass(frozen=True)
class Compound:
    """How models describe one compound.

    ``ids`` are from BiGG, KEGG, ModelSEED and ChEBI, in lower case and without punctuation. The
    first formula is the neutral one, and the others are its usual ions.
    """

    names: frozenset[str]
    ids: frozenset[str]
    formulas: tuple[str, ...]


@lru_cache(maxsize=2**14)
def plain_id(text: str) -> str:
    """Return an id in the form that all its spellings share: ala__L and ala_DASH_L are alal."""
    return re.sub(r"[^a-z0-9]", "", _unescaped(text).lower())


def _unescaped(text: str) -> str:
    return _ESCAPE.sub("_", text.removeprefix("M_"))


@lru_cache(maxsize=2**14)
def split_id(text: str, compartment: str | None = None) -> tuple[str, str]:
    """Return the plain id of a species' compound, and the compartment that its id ends in."""
    text = _unescaped(text.removesuffix(SURFACE))
    # A capital is no compartment unless the species says so: ala_D is not ala.
    ends = "[a-z]{1,3}\\d?" + (f"|{re.escape(compartment)}" if compartment else "")
    match = re.fullmatch(rf"(.+?)_*[_\[(@]({ends})[_\])]*", text)
    return (plain_id(match[1]), match[2]) if match else (plain_id(text), "")


def _compound(names: str, ids: str, formulas: str) -> Compound:
    keys = frozenset(map(plain_id, ids.split()))
    return Compound(frozenset(names.split()), keys, tuple(formulas.split()))


# Leucine comes before isoleucine: by formula alone, the commoner of the two is leucine.
AMINO_ACIDS = {
    "A": _compound("alanine ala lalphaalanine", "ala__L C00041 cpd00035 CHEBI:16977", "C3H7NO2"),
    "R": _compound("arginine arg", "arg__L C00062 cpd00051 CHEBI:16467", "C6H14N4O2 C6H15N4O2"),
    "N": _compound("asparagine asn", "asn__L C00152 cpd00132 CHEBI:17196", "C4H8N2O3"),
    "D": _compound(
        "aspartate asparticacid asp", "asp__L C00049 cpd00041 CHEBI:29991", "C4H7NO4 C4H6NO4"
    ),
    "C": _compound("cysteine cys", "cys__L C00097 cpd00084 CHEBI:17561", "C3H7NO2S"),
    "Q": _compound("glutamine gln", "gln__L C00064 cpd00053 CHEBI:18050", "C5H10N2O3"),
    "E": _compound(
        "glutamate glutamicacid glu glt", "glu__L C00025 cpd00023 CHEBI:29985", "C5H9NO4 C5H8NO4"
    ),
    "G": _compound("glycine gly", "gly C00037 cpd00033 CHEBI:15428", "C2H5NO2"),
    "H": _compound("histidine his", "his__L C00135 cpd00119 CHEBI:15971", "C6H9N3O2 C6H10N3O2"),
    "L": _compound("leucine leu", "leu__L C00123 cpd00107 CHEBI:15603", "C6H13NO2"),
    "I": _compound("isoleucine ile", "ile__L C00407 cpd00322 CHEBI:17191", "C6H13NO2"),
    "K": _compound("lysine lys", "lys__L C00047 cpd00039 CHEBI:18019", "C6H14N2O2 C6H15N2O2"),
    "M": _compound("methionine met", "met__L C00073 cpd00060 CHEBI:16643", "C5H11NO2S"),
    "F": _compound("phenylalanine phe", "phe__L C00079 cpd00066 CHEBI:17295", "C9H11NO2"),
    "P": _compound("proline pro", "pro__L C00148 cpd00129 CHEBI:17203", "C5H9NO2"),
    "S": _compound("serine ser", "ser__L C00065 cpd00054 CHEBI:17115", "C3H7NO3"),
    "T": _compound("threonine thr", "thr__L C00188 cpd00161 CHEBI:16857", "C4H9NO3"),
    "W": _compound("tryptophan trp", "trp__L C00078 cpd00065 CHEBI:16828", "C11H12N2O2"),
    "Y": _compound("tyrosine tyr", "tyr__L C00082 cpd00069 CHEBI:17895", "C9H11NO3"),
    "V": _compound("valine val", "val__L C00183 cpd00156 CHEBI:16414", "C5H11NO2"),
}
# dGTP and dGDP have the formulas of ATP and ADP, but a reaction uses far less of them.
HYDROLYSIS_REACTANTS = {
    "atp": _compound(
        "atp adenosinetriphosphate",
        "atp C00002 cpd00002 CHEBI:15422 CHEBI:30616",
        "C10H16N5O13P3 C10H13N5O13P3 C10H12N5O13P3",
    ),
    "water": _compound("water h2o", "h2o C00001 cpd00001 CHEBI:15377", "H2O"),
}
HYDROLYSIS_PRODUCTS = {
    "adp": _compound(
        "adp adenosinediphosphate",
        "adp C00008 cpd00008 CHEBI:16761 CHEBI:456216",
        "C10H15N5O10P2 C10H13N5O10P2 C10H12N5O10P2",
    ),
    "phosphate": _compound(
        "phosphate orthophosphate pi", "pi C00009 cpd00009 CHEBI:43474", "H3O4P H2O4P HO4P"
    ),
    "proton": _compound("h proton", "h C00080 cpd00067 CHEBI:15378", "H"),
}
MINERALS = {
    "water": HYDROLYSIS_REACTANTS["water"],
    "phosphate": HYDROLYSIS_PRODUCTS["phosphate"],
    "proton": HYDROLYSIS_PRODUCTS["proton"],
    "oxygen": _compound("oxygen o2", "o2 C00007 cpd00007", "O2"),
    "carbon dioxide": _compound("carbondioxide co2", "co2 C00011 cpd00011", "CO2"),
    "ammonium": _compound("ammonium ammonia nh4 nh3", "nh4 C00014 C01342 cpd00013", "H4N"),
    "sulfate": _compound("sulfate sulphate so4", "so4 C00059 cpd00048", "O4S"),
}
# Too many compounds share the formulas of these.
METABOLITES = {
    "glucose": _compound("glucose dglucose", "glc__D glc C00031 cpd00027 CHEBI:4167", ""),
    "galactose": _compound("galactose dgalactose", "gal C00124 cpd00108 CHEBI:4139", ""),
    "formate": _compound("formate formicacid", "for C00058 cpd00047 CHEBI:15740", ""),
    "pyruvate": _compound("pyruvate", "pyr C00022 cpd00020 CHEBI:15361", ""),
    "acetaldehyde": _compound("acetaldehyde", "acald C00084 cpd00071 CHEBI:15343", ""),
    "diphosphate": _compound("diphosphate pyrophosphate", "ppi C00013 cpd00012 CHEBI:33019", ""),
}


def elements(formula: str | None) -> dict[str, float]:
    """Return the atoms of a formula; none if it is missing."""
    counts: dict[str, float] = {}
    for element, count in _ELEMENT.findall(formula or ""):
        counts[element] = counts.get(element, 0.0) + float(count or 1)
    return counts


def carbon_of(species: cobra.Metabolite) -> float:
    """Return the carbon atoms in a species' formula."""
    return elements(species.formula).get("C", 0.0)


def is_basic(species: cobra.Metabolite) -> bool:
    """Tell whether a species is one of the few minerals that nearly every medium has."""
    return bool(identify([species], MINERALS))


def is_food(species: cobra.Metabolite) -> bool | None:
    """Tell whether a species is organic or hydrogen; None if nothing says what it is."""
    atoms = elements(species.formula)
    if not atoms:
        return False if is_basic(species) else None
    is_carbonate = atoms.get("C") == 1 and (
        atoms == {"C": 1, "O": 2} or (atoms.get("O") == 3 and atoms.keys() <= {"C", "H", "O"})
    )
    return ("C" in atoms and not is_carbonate) or atoms == {"H": 2}


# The mass of each amino acid within a chain, Da.
RESIDUE_DA = {
    letter: sum(
        elements_and_molecular_weights[element] * count
        for element, count in elements(compound.formulas[0]).items()
    )
    - WATER_DA
    for letter, compound in AMINO_ACIDS.items()
}


def identify(
    candidates: Iterable[cobra.Metabolite], compounds: Mapping[str, Compound]
) -> dict[str, str]:
    """Return the species id of each compound that is among the candidates.

    Annotations count first, then names, a database's ids, ids that are names, and formulas.
    Of equals, the first candidate wins.
    """
    free, found = list(candidates), dict[str, str]()
    for matches in (_has_annotation, _has_name, _has_id, _has_name_as_id, _has_formula):
        for key, compound in compounds.items():
            if key not in found:
                species = next((s for s in free if matches(s, compound)), None)
                if species is not None:
                    found[key] = species.id
                    free.remove(species)
    return found


def sides(
    stoichiometry: Stoichiometry, species: Mapping[str, cobra.Metabolite]
) -> tuple[list[cobra.Metabolite], list[cobra.Metabolite]]:
    """Return the reactants and the products, each with the largest coefficient first."""
    order = sorted(stoichiometry, key=lambda key: -abs(stoichiometry[key]))
    return (
        [species[key] for key in order if stoichiometry[key] < 0],
        [species[key] for key in order if stoichiometry[key] > 0],
    )


def hydrolysis_in(
    stoichiometry: Stoichiometry, species: Mapping[str, cobra.Metabolite]
) -> tuple[float, Stoichiometry]:
    """Return how much ATP a reaction hydrolyses, and the stoichiometry of one hydrolysis."""
    reactants, products = sides(stoichiometry, species)
    used, made = identify(reactants, HYDROLYSIS_REACTANTS), identify(products, HYDROLYSIS_PRODUCTS)
    if "atp" not in used or "adp" not in made:
        return 0.0, {}
    # ATP beyond the ADP goes into RNA.
    amount = min(-stoichiometry[used["atp"]], stoichiometry[made["adp"]])
    return amount, dict.fromkeys(used.values(), -1.0) | dict.fromkeys(made.values(), 1.0)


def database_ids(species: cobra.Metabolite) -> set[str]:
    """Return the plain ids that a species' annotation has for it."""
    values = (species.annotation.get(database, ()) for database in _ID_DATABASES)
    return {plain_id(str(item)) for v in values for item in ([v] if isinstance(v, str) else v)}


def _has_annotation(species: cobra.Metabolite, compound: Compound) -> bool:
    return not compound.ids.isdisjoint(database_ids(species))


def _spellings(species: cobra.Metabolite) -> set[str]:
    whole = plain_id(species.id.removesuffix(SURFACE))
    return {whole, split_id(species.id, species.compartment)[0]}


def _has_id(species: cobra.Metabolite, compound: Compound) -> bool:
    # Some models have numbers for ids, and the database's id for a name.
    named = {plain_id(species.name), split_id(species.name)[0]} if species.name else set()
    return not compound.ids.isdisjoint(_spellings(species) | named)


def _has_name_as_id(species: cobra.Metabolite, compound: Compound) -> bool:
    # With a name or a formula of its own, "glu" may be glucose and "pro" protein.
    is_described = species.formula or species.name not in (None, "", species.id)
    words = _spellings(species)
    words |= {word.removeprefix("l") for word in words}
    return not is_described and not compound.names.isdisjoint(words)


def _has_name(species: cobra.Metabolite, compound: Compound) -> bool:
    name = (species.name or "").removeprefix("M_").replace("_", " ")
    # Names end in a compartment ("[c0]", "c0"), a charge ("(1-)") or the formula.
    name = re.sub(
        r"\s*[\[(][^\])]*[\])]\s*$| [a-z]\d?$|-[a-z]\d$| (?:[A-Z][a-z]?\d*){2,}$", "", name
    )
    return re.sub(r"^l[- ]|[^a-z0-9]", "", name.strip().lower()) in compound.names


def _has_formula(species: cobra.Metabolite, compound: Compound) -> bool:
    if re.match(r"(?i)(d|beta)[-_ ]|deoxy|dg[dt]p", species.name or ""):
        return False
    atoms = elements(species.formula)
    return any(atoms == elements(formula) for formula in compound.formulas)
