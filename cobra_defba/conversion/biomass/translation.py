"""The reactions that make protein and the rest of the biomass.

Amino acids and their ATP go into steady-state residues first. That leaves an enzyme's
synthesis with two to twenty-one reactants, in place of up to forty-five.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from ...model import Macromolecule
from ..enzymes.proteins import Enzyme
from ..provenance import enzyme_notes
from ..settings import DALTONS_PER_KDA, FASTEST_TURNOVER, SECONDS_PER_HOUR, Settings
from ..source.compounds import RESIDUE_DA, WATER_DA
from ..source.draft import Draft, Step, Stoichiometry, combined
from ..source.fba import Optimum
from .composition import MEAN, Composition, carbon_used

SUBSYSTEM = "Biomass synthesis"
# ATP per residue. It breaks the tie with other protein, so that no idle enzyme is made.
_MARGIN = 0.04
# Where ATP is nearly free, no amount of it makes up for a cheap sequence.
_LARGEST_TOP_UP = 8.0
# A saving under this many grams of growth, for each gram of enzyme, is rounding error.
_NO_SAVING = 1e-7


@dataclass(frozen=True)
class Part:
    """A macromolecule, and the mmol of carbon in a mmol of it."""

    species: Macromolecule
    carbon: float


class Translation:
    """Adds the ribosome and the quota species, and then enzymes one by one.

    Attributes
    ----------
    parts : list of Part
        All macromolecules. One mmol of a quota species is one gram.
    ribosomes : list of str
        The ids of the working ribosomes and of the idle ones, if there are any.
    averaged : list of str
        The enzymes that are made of average protein though their sequence is known.
    """

    def __init__(
        self,
        draft: Draft,
        growth: Step,
        makeup: Composition,
        prices: list[Optimum],
        settings: Settings,
    ) -> None:
        self._draft, self._makeup, self._settings = draft, makeup, settings
        mean = combined(*((makeup.frequencies[k], v) for k, v in makeup.residues.items()))
        recipes = makeup.residues | {MEAN: mean}
        self._carbon = {key: carbon_used(draft, recipe) for key, recipe in recipes.items()}
        self._costs = [
            ({key: p.cost(recipe) for key, recipe in recipes.items()}, p.cost(makeup.hydrolysis))
            for p in prices
        ]
        self.averaged: list[str] = []
        self._residues = self._add_residues()
        self._work = None
        if makeup.hydrolysis:
            self._work = self._add_intermediate("atp_work", "ATP spent", makeup.hydrolysis)

        length = settings.ribosome_length
        self._ribosome = draft.add_macromolecule(
            "ribosome", "Ribosomal protein", length * makeup.residue_mass, "enzyme"
        )
        ribosome = self._translate(self._ribosome, {MEAN: length})
        protein = draft.add_macromolecule("other_protein", "Other protein", 1.0, "quota")
        protein.quota = makeup.protein_share * (1 - settings.enzyme_share)
        other_protein = self._translate(protein, {MEAN: 1 / makeup.residue_mass})

        share = 1 - makeup.protein_share
        rest = draft.add_macromolecule("other_biomass", "Biomass beside protein", 1.0, "quota")
        # Without the upper share, the cheaper of protein and the rest would replace the other.
        rest.quota = rest.max_fraction = share
        growth.stoichiometry = makeup.rest | {rest.id: share}
        self.parts = [Part(rest, carbon_used(draft, makeup.rest) / share), other_protein, ribosome]
        self.ribosomes = [self._ribosome.id]
        if settings.idle_ribosomes:
            idle = draft.add_macromolecule("idle_ribosome", "Idle ribosomal protein", 1.0, "quota")
            idle.quota = idle.max_fraction = makeup.protein_share * settings.idle_ribosomes
            self.parts.append(self._translate(idle, {MEAN: 1 / makeup.residue_mass}))
            self.ribosomes.append(idle.id)

    def add_enzyme(self, enzyme: Enzyme, gene_names: list[str]) -> Macromolecule:
        """Add an enzyme and its synthesis."""
        genes, known = enzyme.genes, 0
        residues: dict[str, float] = defaultdict(float)
        for count, chain in zip(enzyme.counts, enzyme.chains, strict=True):
            mass = chain.mass
            if chain.sequence and MEAN not in self._makeup.residues:
                known += 1
                letters = Counter(chain.sequence)
                mass -= WATER_DA
                for letter in sorted(letters.keys() & self._makeup.residues.keys()):
                    residues[letter] += count * letters[letter]
                    mass -= letters[letter] * RESIDUE_DA[letter]
            # What has no sequence, or a letter that the model lacks, is average protein.
            if mass > 1:
                average = count * mass / DALTONS_PER_KDA / self._makeup.residue_mass
                residues[MEAN] += average
        label = "_".join(genes) if len(genes) <= 3 else f"{genes[0]}_complex{len(genes)}"
        species = self._draft.add_macromolecule(
            f"E_{label}"[:200], "-".join(gene_names), enzyme.mass / DALTONS_PER_KDA, "enzyme"
        )
        top_up = self._top_up(species.weight, residues) if known else 0.0
        if top_up > _LARGEST_TOP_UP * sum(residues.values()):
            residues = {MEAN: species.weight / self._makeup.residue_mass}
            known, top_up = 0, 0.0
            self.averaged.append(species.id)
        composition = "average" if not known else "sequence" if known == len(genes) else "mixed"
        subunits = dict(zip(genes, enzyme.counts, strict=True))
        species.notes = enzyme_notes(subunits, enzyme.mass_source, composition)
        self.parts.append(self._translate(species, residues, " and ".join(genes), top_up))
        return species

    def _add_residues(self) -> dict[str, str]:
        ids = {
            key: self._add_intermediate(f"residue_{key}", f"Residue {key}", recipe)
            for key, recipe in self._makeup.residues.items()
        }
        if MEAN not in ids:
            mix = {ids[key]: -share for key, share in self._makeup.frequencies.items()}
            ids[MEAN] = self._add_intermediate(f"residue_{MEAN}", "Average residue", mix)
        return ids

    def _add_intermediate(self, wanted: str, name: str, recipe: Stoichiometry) -> str:
        key = self._draft.add_species(wanted, name).id
        self._draft.add_step(f"make_{key}", recipe | {key: 1.0}, name=name, subsystem=SUBSYSTEM)
        return key

    def _translate(
        self,
        species: Macromolecule,
        residues: dict[str, float],
        rule: str = "",
        top_up: float = 0.0,
    ) -> Part:
        length = sum(residues.values())
        stoichiometry = {self._residues[key]: -amount for key, amount in residues.items()}
        if self._work and species.kind == "enzyme":
            stoichiometry[self._work] = -top_up - _MARGIN * length
        kcat = min(self._settings.translation_rate, FASTEST_TURNOVER) * SECONDS_PER_HOUR / length
        self._draft.add_step(
            f"make_{species.id}",
            stoichiometry | {species.id: 1.0},
            name=f"Synthesis of {species.name}",
            subsystem=SUBSYSTEM,
            rule=rule,
            traits={"enzyme": self._ribosome.id, "kcat_forward": kcat},
        )
        return Part(species, sum(self._carbon[key] * n for key, n in residues.items()))

    def _top_up(self, weight: float, residues: dict[str, float]) -> float:
        """Return the ATP that makes a gram of an enzyme dearer than one of other protein.

        Else the enzyme with the cheapest sequence would fill all protein that is not needed.
        """
        extra = 0.0
        for cost, atp_cost in self._costs:
            average = weight / self._makeup.residue_mass * cost[MEAN]
            saving = average - sum(cost[key] * n for key, n in residues.items())
            if saving > _NO_SAVING * weight:
                extra = max(extra, saving / atp_cost if atp_cost > 0 else math.inf)
        return extra
