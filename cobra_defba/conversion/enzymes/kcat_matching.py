"""Which row of a kcat table gives the kcat of each reaction, enzyme and direction."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...io.tables.kcats import PREDICTION, KcatTable
from ..provenance import Unmatched
from ..settings import Settings
from .classes import UNMEASURED
from .gene_rules import Complex
from .proteins import MASS_TOLERANCE, Enzyme, Proteome

DIRECTIONS = ("forward", "backward")
# How closely a row names an enzyme. Only the closest rows count.
_WHOLE_COMPLEX, _SUBUNIT, _ANY_ENZYME = 2, 1, 0
# Da. The kcat of a class is for an enzyme of this mass, and rises with the root of the mass.
_TYPICAL_MASS = 45_000.0
# What GECKO, ECMpy and AutoPACMEN add to the id of a reaction that they split.
_PART = re.compile(
    r"(.+?)(?:_GPRSPLIT_\d+)?(?:(_REV|_reverse|_TG_reverse)|_TG_forward)?(?:No\d+|_EXP_\d+|_num\d+)?"
)


@dataclass(frozen=True)
class Kcat:
    """A turnover number in 1/s, where it came from, and its range if it has one."""

    value: float
    source: str
    row: int | None = None
    low: float = math.nan
    high: float = math.nan

    def times(self, factor: float) -> Kcat:
        """Return it, and its range, multiplied."""
        value, low, high = factor * self.value, factor * self.low, factor * self.high
        return replace(self, value=value, low=low, high=high)


class KcatMatcher:
    """Matches a table to the enzymes of a model, and fills the gaps.

    Attributes
    ----------
    is_per_chain : bool
        Whether the table's kcats are for one copy of each chain, and not for the whole complex.
    slowed : dict
        Factors on the kcats that some reactions have from their class.
    unmatched : list
        The rows that gave nothing, and why.
    matched : set of int
        The rows that name an enzyme of the model.
    """

    def __init__(
        self,
        table: KcatTable | None,
        enzymes: Mapping[str, list[Complex]],
        proteome: Proteome,
        classes: Mapping[str, str],
        settings: Settings,
    ) -> None:
        self._enzymes, self._names, self._proteome = enzymes, proteome.names, proteome
        self._classes, self._default = classes, settings.default_kcat
        self._factor, self.slowed = settings.kcat_factor, dict[str, float]()
        stated = "chain" if table is not None and table.is_per_chain else "complex"
        self.is_per_chain = (settings.kcat_per or stated) == "chain"
        self._best: dict[tuple[str, Complex, str], tuple[tuple[int, ...], Kcat]] = {}
        self._masses: dict[Complex, list[tuple[float, int]]] = defaultdict(list)
        self.unmatched: list[Unmatched] = []
        self.matched: set[int] = set()
        if table is None:
            return
        self.unmatched = [Unmatched("kcats", *row) for row in table.skipped.to_numpy().tolist()]
        self._misses: dict[int, Unmatched] = {}
        self._by_gene: dict[str, dict[str, None]] = defaultdict(dict)
        self._parts: dict[str, list[tuple[str, bool]]] = defaultdict(list)
        labels = set(table.rows["label"])
        for reaction, options in enzymes.items():
            for gene in (gene for option in options for gene in option):
                self._by_gene[gene][reaction] = None
            if (
                reaction not in labels
                and (part := _PART.fullmatch(reaction))
                and part[1] != reaction
            ):
                self._parts[part[1]].append((reaction, bool(part[2])))
        by_reaction = defaultdict(list)
        for row in table.rows.itertuples():
            for reaction, placed in self._places(row):
                by_reaction[reaction].append(placed)
        for reaction, rows in by_reaction.items():
            self._match(reaction, rows, is_per_direction=table.layout != "plain")
        self.unmatched += [miss for row, miss in self._misses.items() if row not in self.matched]
        self.unmatched = sorted(set(self.unmatched))

    def enzyme(self, genes: Complex) -> Enzyme:
        """Return a complex, with what the table says of its mass."""
        return self._proteome.enzyme(genes, self._masses.get(genes, []))

    def kcat(self, reaction: str, genes: Complex, direction: str) -> Kcat:
        """Return the kcat of a whole complex: the table's, else that of its class or of all."""
        enzyme = self.enzyme(genes)
        copies = enzyme.mass / enzyme.unit_mass
        if found := self._in_table(reaction, genes, direction):
            return found.times(self._factor * (copies if self.is_per_chain else 1.0))
        if not isinstance(self._default, Mapping):
            return Kcat(self._factor * self._default, "default")
        name = self._classes.get(reaction, "other")
        size = copies * math.sqrt(enzyme.unit_mass / _TYPICAL_MASS)
        factor = self._factor * size * self.slowed.get(reaction, 1.0)
        return Kcat(factor * self._default[name], f"{name} class")

    def costs(self) -> dict[str, tuple[float, float]]:
        """Return the least mass over kcat of each reaction, backward and forward."""

        def least(reaction: str, direction: str) -> float:
            return min(
                self.enzyme(genes).mass
                / self.kcat(reaction, genes, direction).value
                / _TYPICAL_MASS
                for genes in self._enzymes[reaction]
            )

        catalysed = [key for key, options in self._enzymes.items() if options]
        return {key: (least(key, "backward"), least(key, "forward")) for key in catalysed}

    def without_rows(self) -> list[str]:
        """Return the catalysed reactions that have no kcat from the table."""
        known = {reaction for reaction, _, _ in self._best}
        return [key for key, options in self._enzymes.items() if options and key not in known]

    def _in_table(self, reaction: str, genes: Complex, direction: str) -> Kcat | None:
        """Return the table's kcat, else the nearest one of the same reaction."""
        opposite = DIRECTIONS[direction == "forward"]
        isozymes = [other for other in self._enzymes[reaction] if other != genes]
        for owners, side, source in (
            ([genes], direction, ""),
            ([genes], opposite, "other direction"),
            (isozymes, direction, "isozyme"),
            (isozymes, opposite, "isozyme"),
        ):
            keys = [(reaction, owner, side) for owner in owners]
            if found := [self._best[key][1] for key in keys if key in self._best]:
                best = max(found, key=lambda kcat: kcat.value)
                return replace(best, source=source or best.source)
        return None

    def _places(self, row: Any) -> list[tuple[str, Any]]:
        """Return the reactions that a row speaks of, each with the row as it holds there."""
        if not row.reaction:
            self._miss(row, f"no enzyme has {' and '.join(sorted(row.genes))}")
            return [(key, row) for key in self._by_gene.get(min(self._genes(row), default=""), ())]
        if row.label in self._enzymes and row.label != row.reaction:
            # The id only looks as if it had a suffix.
            return [(row.label, row._replace(direction="forward", isozyme=None))]
        places = []
        listed = re.split(r"\s*[,;]\s*", row.reaction)
        for name in [row.reaction] if row.reaction in self._enzymes else listed:
            # SBML files put "R_" before every id, and COBRApy takes it off.
            key = name if name in self._enzymes else name.removeprefix("R_")
            parts = self._parts.get(key, [])
            if key in self._enzymes or not parts:
                places.append((key, row))
            for part, is_reverse in parts:
                if row.direction == "both":
                    places.append((part, row))
                elif row.direction == DIRECTIONS[is_reverse]:
                    places.append((part, row._replace(direction="forward")))
        if not places:
            self._miss(row, "the reaction does not run that way")
        return places

    def _genes(self, row: Any) -> set[str]:
        return {self._names.find(name) or name for name in row.genes}

    def _miss(self, row: Any, reason: str) -> None:
        """Note why a row gave nothing, in case it fits nowhere else."""
        self._misses.setdefault(row.row, Unmatched("kcats", row.row, row.label, reason))

    def _match(self, reaction: str, rows: list[Any], *, is_per_direction: bool) -> None:
        complexes = self._enzymes.get(reaction)
        if not complexes:
            reason = "no such reaction" if complexes is None else "the reaction needs no enzyme"
            for row in rows:
                self._miss(row, reason)
            return
        numbered = self._numbered_isozymes(complexes, rows) if is_per_direction else {}
        for row in rows:
            owners, closeness = self._owners(row, complexes, numbered)
            if not owners:
                self._miss(row, f"no enzyme of the reaction has {' and '.join(sorted(row.genes))}")
                continue
            self.matched.add(row.row)
            if closeness == _WHOLE_COMPLEX and not math.isnan(row.mass):
                self._masses[owners[0]].append((row.mass, row.row))
            if counts := {self._names.find(name): n for name, n in row.subunits.items()}:
                for owner in owners:
                    mass = sum(counts.get(g, 1) * self._proteome.chain(g).mass for g in owner)
                    self._masses[owner].append((mass, row.row))
            if reason := self._objection(reaction, row):
                self.unmatched.append(Unmatched("kcats", row.row, row.label, reason))
                continue
            for owner in owners:
                self._offer(reaction, owner, row, closeness)

    def _objection(self, reaction: str, row: Any) -> str:
        """Say why the kcat of a row that fits is not used, if it is not."""
        if row.origin == "fill":
            return "the kcat is a filler, not a measurement"
        is_guess = row.origin == PREDICTION and self._classes.get(reaction, "other") in UNMEASURED
        if is_guess and isinstance(self._default, Mapping):
            return "the kcat of its class replaces the prediction"
        return ""

    def _offer(self, reaction: str, owner: Complex, row: Any, closeness: int) -> None:
        source = "predicted" if row.origin == PREDICTION else "table"
        # An exported default that nobody edited is still a default.
        if row.origin == "default" and not isinstance(self._default, Mapping):
            source = "default" if math.isclose(row.kcat, self._default) else source
        kcat = Kcat(row.kcat, source, row.row, row.low, row.high)
        rank = (bool(row.reaction), closeness, row.direction != "both")
        for direction in DIRECTIONS if row.direction == "both" else (row.direction,):
            key = (reaction, owner, direction)
            old = self._best.get(key)
            if old is None or (rank, kcat.value) > (old[0], old[1].value):
                self._best[key] = (rank, kcat)

    def _owners(
        self, row: Any, complexes: list[Complex], numbered: Mapping[int, Complex]
    ) -> tuple[list[Complex], int]:
        if row.genes:
            genes = self._genes(row)
            exact = [option for option in complexes if genes == set(option)]
            if exact:
                return exact, _WHOLE_COMPLEX
            return [option for option in complexes if genes <= set(option)], _SUBUNIT
        if _number(row) in numbered:
            return [numbered[_number(row)]], _WHOLE_COMPLEX
        return complexes, _ANY_ENZYME

    def _numbered_isozymes(
        self, complexes: Sequence[Complex], rows: Sequence[Any]
    ) -> dict[int, Complex]:
        """Tell which enzyme each isozyme number means: by mass, else by the rule's order."""
        masses = {_number(row): row.mass for row in rows if not row.genes}
        found: dict[int, Complex] = {}
        for number, mass in sorted(masses.items()):
            misfits = {
                option: self._misfit(option, mass)
                for option in complexes
                if option not in found.values()
            }
            best = min(misfits, key=misfits.__getitem__, default=None)
            if best is not None and misfits[best] < MASS_TOLERANCE:
                found[number] = best
        numbers = sorted(set(masses) - set(found))
        left = [option for option in complexes if option not in found.values()]
        return found | dict(zip(numbers, left, strict=True)) if len(numbers) == len(left) else found

    def _misfit(self, genes: Complex, mass: float) -> float:
        """Return how far a mass is from a whole multiple of the complex's chains, in chains."""
        chains = [self._proteome.chain(gene) for gene in genes]
        if math.isnan(mass) or any(chain.mass_source == "default" for chain in chains):
            return math.inf
        ratio = mass / sum(chain.mass for chain in chains)
        return abs(ratio - max(round(ratio), 1))


def _number(row: Any) -> int:
    """Return a row's isozyme number; 0 if it has none."""
    try:
        return int(row.isozyme)
    except TypeError:
        return 0
