"""Reading measured protein levels: plain, GECKO's replicates, or PaxDb."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._checks import listing, non_negative
from .cells import folded, is_gap, key, shown
from .files import TableSource, find_table, load
from .table import INDEX_HEADERS, Table, nothing_usable, skipped_frame

LevelSource: TypeAlias = TableSource | Mapping[str, float] | pd.Series

_EXPECTED = "A table of protein levels needs the columns 'gene' and 'level', in mg/g."
_NAME = re.compile(
    r"(genes?|locus|orf|uniprot|accession|proteins?|entry|string_external)(_?(ids?|names?|tag))?"
    r"|id|uniprot_?id_.*"
)
_LEVEL = re.compile(r"(protein_)?(levels?|abundances?|amounts?|concentrations?)(_.*)?")
_REPLICATE = re.compile(r"_(rep_?|r)?([a-z]|\d+)$")
_PER_GRAM = re.compile(r"(?:^|_)([munμ]?)(g|mol)_(?:per_)?g_?(?:dw|dcw|cdw)?(?:_(.*))?$")
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_DRY = ("", "dry", "dry_weight", "dry_mass", "cells", "biomass")


@dataclass(frozen=True, eq=False)
class LevelTable:
    """The levels of a table, not yet matched to a model.

    Attributes
    ----------
    rows : pandas.DataFrame
        ``row`` (line in the file), ``names`` (a tuple) and ``level``.
    unit : str
        "g" or "mol" in a gram of cells, or "share" of all protein molecules.
    skipped : pandas.DataFrame
        ``row``, ``label`` and ``reason`` for each row that has no level.
    name : str
        What messages call the table.
    """

    rows: pd.DataFrame
    unit: str
    skipped: pd.DataFrame
    name: str


def read_levels(source: LevelSource) -> LevelTable:
    """Read protein levels from a file, a DataFrame, or a mapping of genes to mg/g."""
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["gene", "level"])
    table = find_table(*load(source, "protein level"), _is_header, _EXPECTED)
    names = [i for i, name in enumerate(table.keys) if _NAME.fullmatch(name)] or [0]
    columns = _level_columns(table, names)
    is_paxdb = "string_external_id" in table.keys
    units = {_unit(table, column, is_paxdb=is_paxdb) for column in columns}
    if len(units) > 1:
        raise table.error(table.header, "the replicates state different units. State one.")
    unit, factor = units.pop()
    table.learn_decimal_mark(columns)
    records, skipped = [], []
    for row in table.rows:
        cells = [text for column in names if not is_gap(text := table.text(row, column))]
        words = re.findall(r"[^\s;,/]+", " ".join(cells))
        # PaxDb puts the organism's number before each gene.
        words = [re.sub(r"^\d+\.", "", word) for word in words] if is_paxdb else words
        what = f"the level of {shown(words[0] if words else '')}"
        values = [table.number(row, column, what) for column in columns]
        # GECKO's tables have NaN where a protein was not seen.
        known = [non_negative(v, f"{table.where(row)}: {what}") for v in values if pd.notna(v)]
        if words and known:
            records.append((row.line, tuple(words), factor * float(np.mean(known))))
        else:
            reason = "there is no level" if words else "there is no gene name or accession"
            skipped.append((row.line, words[0] if words else "", reason))
    if not records:
        raise nothing_usable(table.name, "protein level", skipped)
    rows = pd.DataFrame(records, columns=["row", "names", "level"])
    return LevelTable(rows, unit, skipped_frame(skipped), table.name)


def _is_header(cells: list[Any]) -> bool:
    keys = [key(cell) for cell in cells]
    if sum(map(bool, keys)) > 1 and any(map(_NAME.fullmatch, keys)):
        return True
    return keys[0] in INDEX_HEADERS and any(map(_LEVEL.fullmatch, keys))


def _level_columns(table: Table, names: list[int]) -> list[int]:
    """Return the one column of levels, or its replicates."""
    keys = table.keys
    others = [i for i, name in enumerate(keys) if i not in names and name not in INDEX_HEADERS]
    named = [i for i in others if _LEVEL.fullmatch(keys[i]) or _PER_GRAM.search(keys[i])]
    columns = named or others
    stems = {
        _REPLICATE.sub("", key(re.sub(r"[(\[].*", "", str(table.header.cells[i])))) for i in columns
    }
    if len(stems) != 1 or not (named or len(columns) > 1):
        headers = listing(shown(table.header.cells[i]) for i in columns) or "none"
        raise table.error(
            table.header,
            f"it is not clear which column holds the levels ({headers}). Name just one 'level'.",
        )
    return columns


def _unit(table: Table, column: int, *, is_paxdb: bool) -> tuple[str, float]:
    """Return what a column measures, and the factor that gives it in that unit."""
    name, cell = table.keys[column], table.header.cells[column]
    if is_paxdb or "ppm" in name.split("_"):
        return "share", 1e-6
    if (match := _PER_GRAM.search(name)) and (match[3] or "") in _DRY:
        return match[2], _PREFIXES[match[1]]
    if match or re.search(r"[(\[/%]|\bper\b|copies", folded(cell).replace("_", " ")):
        raise table.error(
            table.header,
            f"the unit in {shown(cell)} is unknown. Use mg/g or nmol/g of dry cells, or ppm.",
        )
    return "g", 1e-3
