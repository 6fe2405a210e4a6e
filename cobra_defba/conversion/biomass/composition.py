"""Splitting the biomass reaction into protein and the rest, which add up to it exactly."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError
from ..settings import DALTONS_PER_KDA
from ..source.compounds import (
    AMINO_ACIDS,
    HYDROLYSIS_REACTANTS,
    MEAN_RESIDUE_DA,
    RESIDUE_DA,
    carbon_of,
    hydrolysis_in,
    identify,
    sides,
)
from ..source.draft import Draft, Step, Stoichiometry, combined

# That of E. coli, for models without amino acids.
PROTEIN_SHARE = 0.55
# Two phosphate bonds charge a tRNA and two more move the ribosome.
ATP_TO_CHARGE = ATP_TO_ELONGATE = 2.0
# Core models use a few amino acids as nitrogen donors; a protein has nearly all twenty.
_LEAST_AMINO_ACIDS = 15
# A biomass reaction with more reactants than this is no core model's.
_MOST_PRECURSORS = 20
_LARGEST_PROTEIN_SHARE = 0.95
MEAN = "mean"


@dataclass(frozen=True)
class Composition:
    """What one gram of the source's biomass is made of.

    Attributes
    ----------
    residues : dict
        What adding one mmol of each amino acid to a chain uses and releases, energy
        included. A model without amino acids has only ``MEAN``.
    frequencies : dict
        The molar share of each of them in the model's protein.
    residue_mass : float
        Of the mean residue, g/mmol.
    protein_share : float
        g/g.
    rest : dict
        What one unit of the biomass reaction uses beside its protein.
    hydrolysis : dict
        The hydrolysis of one ATP; empty if the biomass needs none.
    growth_atp, residue_atp : float
        Growth-associated ATP in mmol/g, and the part of it that a residue takes, in mol/mol.
    """

    residues: dict[str, Stoichiometry]
    frequencies: dict[str, float]
    residue_mass: float
    protein_share: float
    rest: Stoichiometry
    hydrolysis: Stoichiometry
    growth_atp: float
    residue_atp: float


def split_biomass(draft: Draft, growth: Step, protein_share: float | None) -> Composition:
    """Take the protein, and the ATP that translates it, out of the biomass reaction."""
    whole = growth.stoichiometry
    growth_atp, hydrolysis = hydrolysis_in(whole, draft.species)
    residues, amounts, atp_wanted = _amino_acids(draft, growth)
    if len(residues) >= _LEAST_AMINO_ACIDS:
        share = sum(RESIDUE_DA[key] * n for key, n in amounts.items()) / DALTONS_PER_KDA
        _check_share(growth, share, protein_share)
    else:
        share = PROTEIN_SHARE if protein_share is None else protein_share
        amounts = {MEAN: share * DALTONS_PER_KDA / MEAN_RESIDUE_DA}
        matter = combined((1, whole), (-growth_atp, hydrolysis))
        residues = {MEAN: combined((share / amounts[MEAN], matter))}
        atp_wanted = ATP_TO_CHARGE + ATP_TO_ELONGATE
        remark = (
            f"{growth.id} has no amino acids, so protein is {share:.0%} of each of its precursors."
        )
        if protein_share is None and sum(value < 0 for value in whole.values()) > _MOST_PRECURSORS:
            draft.warn(
                f"{remark} If it does have them, give them names, formulas or database ids. "
                "Else state protein_share."
            )
        else:
            draft.remarks.append(remark)
    total = sum(amounts.values())
    atp = min(atp_wanted, growth_atp / total)
    residues = {key: combined((1, value), (atp, hydrolysis)) for key, value in residues.items()}
    return Composition(
        residues=residues,
        frequencies={key: amount / total for key, amount in amounts.items()},
        residue_mass=share / total,
        protein_share=share,
        rest=combined((1, whole), *((-amounts[key], residues[key]) for key in amounts)),
        hydrolysis=hydrolysis,
        growth_atp=growth_atp,
        residue_atp=atp,
    )


def carbon_used(draft: Draft, stoichiometry: Stoichiometry) -> float:
    """Return the carbon that a stoichiometry takes in, on balance."""
    return -sum(value * carbon_of(draft.species[key]) for key, value in stoichiometry.items())


def _check_share(growth: Step, share: float, given: float | None) -> None:
    if given is not None:
        raise InputError(
            f"protein_share is for models without amino acids, and those of {growth.id!r} "
            f"give a share of {share:.3f}. Leave it out, or edit the biomass reaction."
        )
    if share > _LARGEST_PROTEIN_SHARE:
        raise InputError(
            f"The amino acids of {growth.id!r} weigh {share:.3g} g, but its flux must be in "
            "grams of biomass. Scale its coefficients to mmol/g."
        )


def _amino_acids(
    draft: Draft, growth: Step
) -> tuple[dict[str, Stoichiometry], dict[str, float], float]:
    """Return each residue's stoichiometry, its mmol/g, and the ATP that it still needs."""
    whole = growth.stoichiometry
    charged = _charged_trnas(draft, growth)
    if len(charged) >= _LEAST_AMINO_ACIDS:
        residues = {key: {full: -1.0, empty: 1.0} for key, (full, empty) in charged.items()}
        return residues, {key: -whole[pair[0]] for key, pair in charged.items()}, ATP_TO_ELONGATE
    reactants, products = sides(whole, draft.species)
    free = identify(reactants, AMINO_ACIDS)
    water = identify(reactants + products, {"water": HYDROLYSIS_REACTANTS["water"]})
    released = dict.fromkeys(water.values(), 1.0)
    residues = {key: {free[key]: -1.0} | released for key in AMINO_ACIDS if key in free}
    return residues, {key: -whole[free[key]] for key in residues}, ATP_TO_CHARGE + ATP_TO_ELONGATE


def _charged_trnas(draft: Draft, growth: Step) -> dict[str, tuple[str, str]]:
    """Return the charged and the empty tRNA of each amino acid.

    They are told by what they do: the biomass reaction swaps one for the other, and a
    synthetase swaps them back for an amino acid.
    """
    whole, steps_of = growth.stoichiometry, draft.steps_by_species()
    by_species, pairs = {}, {}
    for full, value in whole.items():
        empties = [key for key, other in whole.items() if value < 0 and _cancels(value, other)]
        if not empties:
            continue
        if found := _synthetase_of(draft, full, empties, steps_of, growth):
            by_species[found[0]] = (full, found[1])
        elif found := _named_trna(draft, full, empties):
            pairs[found[0]] = (full, found[1])
    # All at once, so that leucine and isoleucine stay two even if only their formula is known.
    letters = identify([draft.species[key] for key in by_species], AMINO_ACIDS)
    pairs |= {letter: by_species[key] for letter, key in letters.items()}
    return {key: pairs[key] for key in AMINO_ACIDS if key in pairs}


def _cancels(value: float, other: float) -> bool:
    return abs(value + other) <= 1e-6 * abs(value)


def _synthetase_of(
    draft: Draft, full: str, empties: list[str], steps_of: Mapping[str, list[Step]], growth: Step
) -> tuple[str, str] | None:
    """Return the species ids of the amino acid and the empty tRNA that make a charged one."""
    for step in steps_of[full]:
        if step is growth:
            continue
        making = combined((1 / step.stoichiometry[full], step.stoichiometry))
        reactants, products = sides(making, draft.species)
        empty = next((key for key in empties if making.get(key) == -1), None)
        loaded = identify(reactants, AMINO_ACIDS)
        # A transamination or a dehydrogenase gives an amino acid back, or makes no cycle with ATP.
        uses_atp = "atp" in identify(reactants, HYDROLYSIS_REACTANTS)
        if empty and uses_atp and len(loaded) == 1 and not identify(products, AMINO_ACIDS):
            return next(iter(loaded.values())), empty
    return None


def _named_trna(draft: Draft, full: str, empties: list[str]) -> tuple[str, str] | None:
    """Find a tRNA that is charged indirectly, as that of glutamine often is, by its name."""
    for empty in empties:
        match = re.search(r"(?i)^trna[ (_-]*([a-z]{3})", draft.species[empty].name or "")
        for letter, compound in AMINO_ACIDS.items():
            name = (draft.species[full].name or "").lower()
            if match and match[1].lower() in compound.names and "trna" in name:
                stem = next(
                    word[:-3] for word in compound.names if word.endswith(("ine", "ate", "han"))
                )
                if match[1].lower() in name or stem in name:
                    return letter, empty
    return None
