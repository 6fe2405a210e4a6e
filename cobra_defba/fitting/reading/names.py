"""Finding the variable that a table means by a name."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator

import cobra

from ...conversion.source.compounds import database_ids, plain_id, split_id
from ...conversion.source.draft import SURFACE
from ...io.tables.cells import folded, key
from ...model import DefbaModel, External

BIOMASS = "biomass"
_BIOMASS = re.compile(
    r"(?:biomass_)?(?:biomass|x|c?dw|dcw|cdm|(?:cell_dry|dry_cell|dry)_(?:weight|mass|biomass))"
)
# Ids that people use for other things too: glu for glucose, gly for glycerol, No. for a count.
_DOUBTFUL = {"glu", "gly", "lac", "mal", "man", "suc", "pro", "no"}
_SYNONYMS = {"oxygen": "o2", "carbondioxide": "co2", "ammonia": "ammonium", "dextrose": "glucose"}
_STEREO = re.compile(r"^(?:(?:alpha|beta|[dl]|\([rs](?:,[rs])?\))[- ])+")
# A compartment ("[e]", "-e0"), a charge ("(2-)") or the formula.
_NAME_ENDING = re.compile(r"\s*[\[(][^\])]*[\])]$|[- _][a-z]\d$| (?:[A-Z][a-z]?\d*)*[A-Z]\d*$")


class Names:
    """The ids and names of all that can be measured in a model's culture."""

    def __init__(self, model: DefbaModel) -> None:
        self._ids = {s.id: s.id for s in (*model.externals, *model.macromolecules)}
        self._ids = dict(_exchanges(model)) | self._ids
        self._internal = {species.id for species in model.metabolites} - set(self._ids)
        # The surest way of matching comes first.
        self._tiers: list[dict[str, set[str]]] = [defaultdict(set) for _ in range(3)]
        self._hints = {BIOMASS: BIOMASS}
        for species in model.externals:
            self._hints |= {species.id.lower(): species.id, species.name.lower(): species.id}
            for tier, words in zip(self._tiers, _spellings(species), strict=True):
                for word in words - _DOUBTFUL - {""}:
                    tier[word].add(species.id)

    def has_id(self, name: str) -> bool:
        """Tell whether a name is an id as it stands, be it of an internal metabolite."""
        return name in self._ids or name in self._internal

    def find(self, name: str) -> list[str]:
        """Return the variables that a name can mean."""
        if name != BIOMASS and name in self._ids:
            return [self._ids[name]]
        if name == BIOMASS or (names_biomass(name) and name not in self._internal):
            return [BIOMASS]
        # With one letter, case tells N from the count n. Nothing spelt with % is a concentration.
        if len(word := _plain(name)) < 2 or "%" in name:
            return []
        words = (word, _SYNONYMS.get(word, word), word.removesuffix("+"))
        return next((sorted(tier[w]) for w in words for tier in self._tiers if w in tier), [])

    def nearest(self, name: str) -> str | None:
        """Return the variable whose id or name is most like this one, if any is."""
        near = difflib.get_close_matches(name.lower(), self._hints, n=1, cutoff=0.7)
        return self._hints[near[0]] if near else None


def names_biomass(name: str) -> bool:
    """Tell whether a name is one that people give the biomass."""
    return bool(_BIOMASS.fullmatch(key(name)))


def _plain(name: str) -> str:
    """Return a name in the form that its spellings share: acetic acid is acetate."""
    # The charge tells cobalt, Co2+, from CO2.
    charge = "+" * folded(name).endswith("+")
    return re.sub("icacid$", "ate", key(name).replace("_", "")) + charge


def _spellings(species: External) -> tuple[set[str], set[str], set[str]]:
    """Return a species' full names, those without trimmings, and those that isomers share."""
    name = species.name or ""
    short = _NAME_ENDING.sub("", name) if species.formula or name[-1:] in ")]0" else name
    compound = split_id(species.id, species.compartment)[0]
    isomer = re.fullmatch(r"(?:M_)?([a-z0-9]+)_+[DL]_+[a-z]\d?", species.id)
    return (
        {_plain(species.id), _plain(name)},
        {_plain(short), compound, *database_ids(species)},
        {_plain(_STEREO.sub("", folded(short))), plain_id(isomer[1]) if isomer else ""},
    )


def _exchanges(model: DefbaModel) -> Iterator[tuple[str, str]]:
    """Yield the id of each exchange reaction, and that of its external."""
    for species in model.externals:
        for reaction in species.reactions:
            if _is_exchange(reaction):
                yield reaction.id, species.id


def _is_exchange(reaction: cobra.Reaction) -> bool:
    inner = [species for species in reaction.metabolites if not isinstance(species, External)]
    is_marked = reaction.id.startswith("EX_") or all(s.id.endswith(SURFACE) for s in inner)
    return is_marked and len(reaction.metabolites) - len(inner) == 1
