"""The protein of each gene, and the enzyme of each complex."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cobra

from ...io.tables.proteins import ProteinTable
from ..provenance import Unmatched
from ..source.compounds import MEAN_RESIDUE_DA, RESIDUE_DA, WATER_DA
from .gene_rules import Complex

_GENE_DATABASES = ("uniprot", "refseq_locus_tag", "refseq_old_locus_tag", "ncbiprotein", "refseq")
# What SBML, GFF, RAST, GECKO and KEGG put before a gene's name.
_PREFIX = re.compile(r"^(?:G_)?(?:(?:gene|cds|fig|prot)[-_:|]|[a-z]{3,4}:)?")
# An accession within a FASTA header of UniProt or NCBI, as CarveMe makes a gene's id of it.
_ACCESSIONS = re.compile(r"(?:sp|tr)_([a-z0-9]{6,10})_(.+)|lcl_.+_prot_([a-z]+_?\d+_\d+)_\d+")
_VERSION = re.compile(r"(.+)\.\d+|((?:[A-Z]P_|[A-Z]{3})\d{5,})_\d+")
# How far a complex mass may be from a whole number of chains, relative.
MASS_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Chain:
    """One gene's protein. ``mass`` is in Da; ``count`` is None unless a table states it."""

    mass: float
    mass_source: str
    sequence: str = ""
    count: float | None = None


@dataclass(frozen=True)
class Enzyme:
    """A complex, as its chains and how many it has of each."""

    genes: Complex
    chains: tuple[Chain, ...]
    counts: tuple[float, ...]
    mass_source: str

    @property
    def mass(self) -> float:
        """Da."""
        return sum(n * chain.mass for n, chain in zip(self.counts, self.chains, strict=True))

    @property
    def unit_mass(self) -> float:
        """Of one copy of each chain, Da."""
        return sum(chain.mass for chain in self.chains)


class GeneNames:
    """Finds a gene by its id, else by its name or an accession that only it has."""

    def __init__(self, genes: Iterable[cobra.Gene]) -> None:
        self._ids: dict[str, str] = {}
        self._aliases: dict[str, set[str]] = {}
        self._stems: dict[str, set[str]] = {}
        for gene in genes:
            self._ids[gene.id] = gene.id
            aliases = [gene.id, gene.name or ""]
            for database in _GENE_DATABASES:
                value = gene.annotation.get(database, ())
                aliases += [value] if isinstance(value, str) else value
            for alias in filter(None, aliases):
                self._aliases.setdefault(_folded(alias), set()).add(gene.id)
                for stem in _stems(alias):
                    self._stems.setdefault(stem, set()).add(gene.id)

    def by_id(self, name: str) -> str | None:
        """Return the gene with exactly this id."""
        return self._ids.get(name)

    def find(self, name: str) -> str | None:
        """Return the gene that goes by this name."""
        if name in self._ids:
            return name
        # Two names that only share a stem may be two genes, as peg.4 and peg.5 are.
        owners = (
            self._aliases.get(_folded(name))
            or self._stems.get(_folded(name))
            or {gene for stem in _stems(name) for gene in self._aliases.get(stem, ())}
        )
        return next(iter(owners)) if len(owners) == 1 else None


def _bare(name: str) -> str:
    """Return a name without a tool's prefix and SBML's escapes."""
    text = re.sub(r"__(\d{2,3})__", lambda code: chr(int(code[1])), str(name))
    return _PREFIX.sub("", text.replace("__SBML_DOT__", ".")) or text


def _folded(name: str) -> str:
    # SBML ids cannot hold dots or dashes, so CarveMe writes WP_0001.1 as WP_0001_1.
    return re.sub(r"[^a-z0-9]", "_", _bare(name).lower())


def _stems(name: str) -> list[str]:
    """Return the accessions within a name, and the name without its version."""
    matches = _ACCESSIONS.fullmatch(_folded(name)), _VERSION.fullmatch(_bare(name))
    return [_folded(part) for match in matches if match for part in match.groups() if part]


class Proteome:
    """The chain of every gene, from a protein table where it has one.

    A row that names the gene's id beats one that names an alias. Further rows for a gene
    only fill what the earlier ones left empty.
    """

    def __init__(self, names: GeneNames, table: ProteinTable | None, default_mass: float) -> None:
        self.names, self.default_mass = names, default_mass
        self._default = Chain(default_mass, "default")
        self._chains: dict[str, Chain] = {}
        self.unmatched: list[Unmatched] = []
        if table is None:
            return
        rows, used = list(table.rows.itertuples()), set()
        for find in (names.by_id, names.find):
            for row in rows:
                if row.row in used and find == names.find:
                    continue
                for gene in {gene for name in row.names if (gene := find(name))}:
                    used.add(row.row)
                    self._merge(gene, row.mass, row.sequence, row.subunits, row.row)
        self.unmatched = [
            Unmatched("proteins", row.row, row.names[0], "no such gene")
            for row in rows
            if row.row not in used
        ]
        self.unmatched += [Unmatched("proteins", *row) for row in table.skipped.to_numpy().tolist()]

    def __len__(self) -> int:
        return len(self._chains)

    @property
    def has_sequences(self) -> bool:
        """Whether any protein's amino acids are known."""
        return any(chain.sequence for chain in self._chains.values())

    def chain(self, gene: str) -> Chain:
        """Return a gene's protein."""
        return self._chains.get(gene, self._default)

    def enzyme(self, genes: Complex, complex_masses: Sequence[tuple[float, int]]) -> Enzyme:
        """Return a complex, given the masses (Da, with the row) that a kcat table has for it."""
        chains = tuple(map(self.chain, genes))
        counts = tuple(chain.count or 1.0 for chain in chains)
        sources = list(dict.fromkeys(chain.mass_source for chain in chains))
        if len(sources) > 1:
            sources = ["partly default" if "default" in sources else "proteins table"]
        enzyme = Enzyme(genes, chains, counts, sources[0])
        least = sum(chain.mass for chain in chains if chain.mass_source != "default")
        rows = dict(reversed(complex_masses))
        votes = Counter(m for m, _ in complex_masses if m >= least * (1 - MASS_TOLERANCE))
        if not votes or any(chain.count for chain in chains):
            return enzyme
        mass = max(votes, key=lambda value: (votes[value], value))
        if math.isclose(mass, enzyme.mass, rel_tol=1e-9):
            return enzyme
        # The table does not say which chain is repeated, so all are in equal number.
        scaled = tuple(count * mass / enzyme.mass for count in counts)
        return Enzyme(genes, chains, scaled, f"kcats row {rows[mass]}")

    def _merge(self, gene: str, mass: float, sequence: str, count: float, row: int) -> None:
        old = self.chain(gene)
        if sequence and not old.sequence:
            # The sequence decides, so that the mass is that of the amino acids used.
            mass = sum(RESIDUE_DA.get(letter, MEAN_RESIDUE_DA) for letter in sequence) + WATER_DA
            old = Chain(mass, f"proteins row {row}", sequence, old.count)
        elif old.mass_source == "default" and not math.isnan(mass):
            old = Chain(mass, f"proteins row {row}", "", old.count)
        number = old.count if old.count or math.isnan(count) else count
        self._chains[gene] = Chain(old.mass, old.mass_source, old.sequence, number)
