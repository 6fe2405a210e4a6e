"""From the measured levels of chains to those of enzymes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from ... import _checks
from ...errors import InputError
from ...io.tables.levels import LevelSource, read_levels
from ..provenance import START_NOTE, Unmatched
from ..settings import Settings
from ..source.draft import Draft
from .proteins import Enzyme, Proteome


def apply_levels(
    draft: Draft,
    enzymes: Mapping[str, Enzyme],
    proteome: Proteome,
    protein_share: float,
    settings: Settings,
) -> list[Unmatched]:
    """Cap the enzymes and note how they start, as the options ask. Return the unused rows."""
    unmatched = []
    if settings.protein_caps is not None:
        levels = _Levels(settings.protein_caps, "protein_caps", proteome, protein_share)
        caps = levels.most(enzymes)
        for key, share in caps.items():
            draft.species[key].max_fraction = min(share, 1.0)
        draft.remarks.append(f"Measured levels cap {len(caps)} of {len(enzymes)} enzymes.")
        unmatched += levels.unmatched
    if settings.initial_proteins is not None:
        levels = _Levels(settings.initial_proteins, "initial_proteins", proteome, protein_share)
        shares = levels.shared(enzymes)
        for key, share in shares.items():
            draft.species[key].notes[START_NOTE] = f"{share:.12g}"
        draft.remarks.append(f"{len(shares)} of {len(enzymes)} enzymes start at measured levels.")
        unmatched += levels.unmatched
    return unmatched


class _Levels:
    """A table's chains, in mol for a gram of cells.

    Attributes
    ----------
    unmatched : list
        The rows that gave nothing, and why.
    """

    def __init__(
        self,
        source: LevelSource,
        option: str,
        proteome: Proteome,
        protein_share: float,
    ) -> None:
        table = read_levels(source)
        self._chains: dict[str, float] = defaultdict(float)
        self.unmatched = [Unmatched(option, *row) for row in table.skipped.to_numpy().tolist()]
        for row in table.rows.itertuples():
            genes = {gene for name in row.names if (gene := proteome.names.find(name))}
            if not genes:
                self.unmatched.append(Unmatched(option, row.row, row.names[0], "no such gene"))
            # Proteins that the spectra cannot tell apart share a row, and so its level.
            for gene in genes:
                per_mole = {
                    "g": proteome.chain(gene).mass,
                    "mol": 1.0,
                    "share": proteome.default_mass / protein_share,
                }
                self._chains[gene] += row.level / per_mole[table.unit] / len(genes)
        if not self._chains:
            raise InputError(
                f"{table.name}: no row names a gene of the model, by its id, name or accession. "
                f"The table has {_checks.listing(table.rows['names'].str[0], 3)}."
            )
        mass = sum(level * proteome.chain(gene).mass for gene, level in self._chains.items())
        if mass > protein_share:
            raise InputError(
                f"{table.name}: the model's genes add up to {mass:.3g} g in a gram of cells, which "
                f"has {protein_share:.2g} g of protein. Levels are in mg/g unless the header "
                "states another unit, as in 'level (nmol/g)' or 'level (ppm)'."
            )

    def most(self, enzymes: Mapping[str, Enzyme]) -> dict[str, float]:
        """Return the g/g of each enzyme with a measured chain, if it had its chains to itself."""
        shares = {}
        for key, enzyme in enzymes.items():
            if parts := self._measured(enzyme):
                shares[key] = enzyme.mass * min(self._chains[g] / n for g, n in parts.items())
        return shares

    def shared(self, enzymes: Mapping[str, Enzyme]) -> dict[str, float]:
        """Return those shares, lowered where a chain has to serve several enzymes."""
        shares, wanted = self.most(enzymes), defaultdict[str, float](float)
        for key, share in shares.items():
            for gene, count in self._measured(enzymes[key]).items():
                wanted[gene] += count * share / enzymes[key].mass
        left = {gene: min(self._chains[gene] / total, 1) for gene, total in wanted.items() if total}
        return {
            key: share * min(left.get(gene, 1.0) for gene in self._measured(enzymes[key]))
            for key, share in shares.items()
        }

    def _measured(self, enzyme: Enzyme) -> dict[str, float]:
        parts = zip(enzyme.genes, enzyme.counts, strict=True)
        return {gene: count for gene, count in parts if gene in self._chains}
