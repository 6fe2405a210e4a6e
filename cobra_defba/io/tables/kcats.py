"""Reading turnover numbers in the plain, DLKcat/GECKO, ECMpy and in vivo layouts."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._checks import factor_range, positive
from ...errors import InputError
from .cells import SECONDS, folded, is_gap, key, per_time_unit, readings, shown
from .files import TableSource, find_table, load
from .kcat_columns import EXPECTED, KNOWN_UNITS, holds_kcats, kcat_columns
from .masses import mass_column, read_mass
from .sheets import Row
from .table import INDEX_HEADERS, Table, nothing_usable, skipped_frame

# Two columns of a saved conversion report, which is a plain table.
MASS_COLUMN, SOURCE_COLUMN = "enzyme_mass_da", "source"
# The origin of a kcat that its table shows to be no measurement.
PREDICTION = "prediction"
_COLUMNS = ["row", "label", "reaction", "genes", "subunits", "direction", "isozyme"]
_COLUMNS += ["kcat", "low", "high", "origin", "mass"]
_ID_HEADERS = (
    "reaction", "reaction_id", "reactions", "rxn", "rxn_id", "rxns", "reactionid", "id",
    "react_id", "reaction_model_name",
)  # fmt: skip
_GENE_HEADERS = ("genes", "gene", "gene_ids", "gene_id")
_PROTEIN_HEADERS = ("proteins", "protein", "uniprot", "uniprot_id")
_DLKCAT_HEADER = ["reaction", "gene", "substrate", "smiles", "sequence", "kcat"]
_SUFFIXES = {
    "dlkcat": re.compile(r"(.+?)(_REV)?(?:_EXP_(\d{1,6}))?", re.IGNORECASE | re.DOTALL),
    "ecmpy": re.compile(r"(.+?)(_reverse)?(?:_num(\d{1,6}))?", re.IGNORECASE | re.DOTALL),
    "in vivo": re.compile(r"(.+?)(?:(_b|_reverse)|_f)?()", re.DOTALL),
}
_DIRECTIONS = {
    **dict.fromkeys(("forward", "forwards", "fwd", "f"), "forward"),
    **dict.fromkeys(("backward", "backwards", "bwd", "reverse"), "backward"),
    **dict.fromkeys(("both", "reversible"), "both"),
}
_UNIT_IN_TITLE = re.compile(r"(?:\b1 ?/ ?|\bper )[a-z]+|\b[a-z]+\^?-1\b")


@dataclass(frozen=True, eq=False)
class KcatTable:
    """The kcats of a table, not yet matched to a model.

    Attributes
    ----------
    rows : pandas.DataFrame
        ``row`` (line in the file), ``label`` (the id as written), ``reaction`` (empty for any),
        ``genes`` (a frozenset; empty for any), ``subunits`` (counts by gene, where one is not 1),
        ``direction`` ("forward", "backward" or "both"), ``isozyme``, ``kcat``, ``low`` and
        ``high`` (1/s), ``origin`` and ``mass`` (of the complex, Da).
    skipped : pandas.DataFrame
        ``row``, ``label`` and ``reason`` for each row that has no kcat.
    layout : str
        "plain", "dlkcat", "ecmpy" or "in vivo".
    name : str
        What messages call the table.
    columns : list of str
        The headers of the kcats.
    is_per_chain : bool
        Whether the table shows that its kcats are for one copy of each chain.
    """

    rows: pd.DataFrame
    skipped: pd.DataFrame
    layout: str
    name: str
    columns: list[str]
    is_per_chain: bool


def read_kcats(
    source: TableSource, *, unit: str | None = None, columns: Sequence[str] = ()
) -> KcatTable:
    """Read a table of turnover numbers.

    Parameters
    ----------
    source : path or pandas.DataFrame
        CSV, TSV or xlsx, gzipped or not.
    unit : str, optional
        The unit of the table's values, such as "1/min". 1/s if neither this nor the table
        states one.
    columns : list of str, optional
        The headers of the kcats. Several give their geometric mean.
    """
    table = find_table(*load(source, "kcat"), lambda row: _starts_table(row, columns), EXPECTED)
    if _is_dlkcat_row(table.header.cells):
        _add_dlkcat_header(table)
    reader = _Reader(table, unit, columns)
    records, skipped = [], []
    for row in table.rows:
        label = reader.reaction(row) or reader.enzyme(row)
        if reason := reader.gap(row, label):
            skipped.append((row.line, label, reason))
        else:
            records.append(reader.record(row, label))
    if not records:
        raise nothing_usable(table.name, "kcat", skipped)
    rows = pd.DataFrame(records, columns=_COLUMNS).astype({"isozyme": "Int64"})
    headers = [str(table.header.cells[position]) for position in reader.values.kcats]
    return KcatTable(
        rows, skipped_frame(skipped), reader.layout, table.name, headers, reader.values.is_per_chain
    )


def _starts_table(cells: list[Any], columns: Sequence[str]) -> bool:
    keys = [key(cell) for cell in cells]
    named = (*_ID_HEADERS, *_GENE_HEADERS, *_PROTEIN_HEADERS, "kcat_mw")
    has_ids = keys[0] in INDEX_HEADERS or any(name in named for name in keys)
    has_kcats = any(map(holds_kcats, keys)) or any(key(name) in keys for name in columns)
    return (has_ids and has_kcats) or _is_dlkcat_row(cells)


def _is_dlkcat_row(cells: list[Any]) -> bool:
    if len(cells) < len(_DLKCAT_HEADER) or any(cell != "" for cell in cells[6:]):
        return False
    is_sequence = re.fullmatch(r"[A-Za-z]{10,}\*?|[A-Z]+", str(cells[4]))
    return bool(is_sequence and cells[0] != "" and (is_gap(cells[5]) or readings(cells[5])))


def _add_dlkcat_header(table: Table) -> None:
    # Data that looks odd, with no sequence or a bad kcat, must not pass for a title.
    odd = [
        row
        for row in table.title
        if row.line and not row.comment and sum(cell != "" for cell in row.cells[:6]) > 3
    ]
    for row in odd:
        row.cells.extend([""] * (len(_DLKCAT_HEADER) - len(row.cells)))
    table.rows[:0] = [*odd, table.header]
    table.header = Row(0, _DLKCAT_HEADER)


class _Reader:
    """Knows a table's layout, columns and unit, and reads its rows."""

    def __init__(self, table: Table, unit: str | None, columns: Sequence[str]) -> None:
        self.table = table
        keys = set(table.keys)
        self.layout = "plain"
        if "direction" not in keys:
            if "kcat_mw" in keys or {"data_type", "mw"} <= keys:
                self.layout = "ecmpy"
            elif {"smiles", "sequence"} <= keys:
                self.layout = "dlkcat"
        self.genes, self.proteins = table.column(*_GENE_HEADERS), table.column(*_PROTEIN_HEADERS)
        self.id = self._id_column()
        self.direction, self.counts = table.column("direction"), table.column("stoicho")
        self.units = table.column("unit", "units", "kcat_unit", "kcat_units")
        self.origin = self.mass = None
        if self.layout == "ecmpy":
            self.origin, self.mass = table.column("data_type"), mass_column(table)
        elif MASS_COLUMN in keys:
            self.origin, self.mass = table.column(SOURCE_COLUMN), table.column(MASS_COLUMN)
        self.stated: dict[str, str] = {}  # each unit of time, and what states it
        if unit is not None:
            if not isinstance(unit, str) or (per := per_time_unit(unit)) is None:
                raise InputError(f"The kcat unit {unit!r} is unknown. {KNOWN_UNITS}")
            self.stated[per] = "the unit argument"
        self.values = values = kcat_columns(table, columns)
        if values.is_in_vivo and self.layout == "plain" and self.direction is None:
            self.layout = "in vivo"
        self.stated |= {per: at for per, at in values.units.items() if per not in self.stated}
        self._one_unit(table.header, self.stated)
        row_units = {table.text(row, self.units) for row in table.rows}
        self.mixes_units = any(per_time_unit(text) not in (None, "s") for text in row_units)
        self._check_title()
        table.learn_decimal_mark([*values.kcats, values.low, values.high])

    def _id_column(self) -> int | None:
        table = self.table
        if (named := table.column(*_ID_HEADERS)) is not None:
            return named
        for position, name in enumerate(table.keys):
            cells = (row.cells[position] for row in table.rows)
            if name in INDEX_HEADERS and any(cell != "" and not readings(cell) for cell in cells):
                return position
        if self.genes is not None or self.proteins is not None:
            return None
        if not table.rows:
            raise nothing_usable(table.name, "kcat", [])
        raise table.error(table.header, f"no column holds reaction ids. {EXPECTED}")

    def _one_unit(self, row: Row, stated: dict[str, str]) -> str:
        if len(stated) > 1:
            claims = " but ".join(f"{source} says 1/{per}" for per, source in stated.items())
            raise self.table.error(row, f"{claims}. State one unit.")
        return next(iter(stated), "s")

    def _check_title(self) -> None:
        # Prose is no statement of the unit, but to read past "in 1/min" would be a silent error.
        if self.stated or self.units is not None:
            return
        for row in self.table.title:
            for text in _UNIT_IN_TITLE.findall(folded(" ".join(map(str, row.cells)))):
                if (per := per_time_unit(text)) not in (None, "s"):
                    raise self.table.error(
                        row,
                        f"the title mentions {shown(text)}, but the header states no unit. "
                        f"Name the column 'kcat (1/{per})' or 'kcat (1/s)'.",
                    )

    def reaction(self, row: Row) -> str:
        """Return a row's reaction as written; nothing if it has none."""
        text = self.table.text(row, self.id)
        return "" if is_gap(text) and self._cell(row, self.genes) else text

    def enzyme(self, row: Row) -> str:
        """Return a row's genes as written or, if nothing else says where it applies, proteins."""
        genes = self._cell(row, self.genes)
        return genes if genes or self.reaction(row) else self._cell(row, self.proteins)

    def _cell(self, row: Row, column: int | None) -> str:
        text = self.table.text(row, column)
        return "" if is_gap(text) else text

    def gap(self, row: Row, label: str) -> str:
        """Say why a row has no kcat, or nothing if it has one."""
        if self._numbers(row, label):
            return ""
        return f"the kcat is {self.table.text(row, self.values.kcats[0]) or 'empty'}"

    def _numbers(self, row: Row, label: str) -> dict[int, float]:
        """Return a row's kcats by column. To a program's table, 0 and NaN are gaps too."""
        what = f"the kcat of {shown(label)}"
        values = {column: self.table.number(row, column, what) for column in self.values.kcats}
        return {
            column: positive(value, f"{self.table.where(row)}: {what}")
            for column, value in values.items()
            if value is not None and (self.layout == "plain" or value < 0 or value > 0)
        }

    def record(self, row: Row, label: str) -> tuple[Any, ...]:
        """Return the values of a row that has a kcat."""
        table = self.table
        if not label:
            raise table.error(row, "there is a kcat but no reaction or gene. Give one in each row.")
        reaction, direction, isozyme = self.reaction(row), self._direction(row), None
        if self.layout in _SUFFIXES and (match := _SUFFIXES[self.layout].fullmatch(reaction)):
            reaction, direction = match[1], "backward" if match[2] else "forward"
            isozyme = int(match[3]) if match[3] else None
        seconds = SECONDS[self._unit(row)]
        kcats = [value / seconds for value in self._kcats(row, label)]
        origin = PREDICTION if self._is_predicted(row, label) else table.text(row, self.origin)
        mass = read_mass(table, row, self.mass, label, gaps=self.layout != "plain")
        genes = self._genes(row)
        enzyme = frozenset(genes), self._subunits(row, genes)
        return row.line, label, reaction, *enzyme, direction, isozyme, *kcats, origin, mass

    def _is_predicted(self, row: Row, label: str) -> bool:
        twins, what = self.values.twins, f"the kcat of {shown(label)}"
        return all(
            column in twins
            and not math.isclose(self.table.number(row, twins[column], what) or 0.0, value)
            for column, value in self._numbers(row, label).items()
        )

    def _kcats(self, row: Row, label: str) -> tuple[float, float, float]:
        table, what = self.table, f"the kcat range of {shown(label)}"
        kcat, *others = self._numbers(row, label).values()
        kcat = statistics.geometric_mean([kcat, *others]) if others else kcat
        columns = self.values.low, self.values.high
        ends = [table.number(row, column, f"an end of {what}") for column in columns]
        if ends == [None, None]:
            return kcat, math.nan, math.nan
        if None in ends:
            raise table.error(row, f"{what} has one end. Give kcat_low and kcat_high, or neither.")
        low, high = factor_range(ends, f"{table.where(row)}: {what}")
        if not low <= kcat <= high:
            raise table.error(
                row,
                f"{what}, {low:g} to {high:g}, does not hold its kcat of {kcat:g}. "
                "The ends are kcats in the same unit, not factors.",
            )
        return kcat, low, high

    def _unit(self, row: Row) -> str:
        text = self.table.text(row, self.units)
        if is_gap(text):
            if self.mixes_units and not self.stated:
                raise self.table.error(
                    row, "the unit is missing, and other rows are not in 1/s. Fill it in."
                )
            return self._one_unit(row, self.stated)
        if (per := per_time_unit(text)) is None:
            raise self.table.error(row, f"the unit {shown(text)} is unknown. {KNOWN_UNITS}")
        return self._one_unit(row, {per: "the unit column", **self.stated})

    def _direction(self, row: Row) -> str:
        text = self.table.text(row, self.direction)
        if is_gap(text) and text != "-":  # a minus may mean backward
            return "both"
        if folded(text) not in _DIRECTIONS:
            raise self.table.error(
                row, f"the direction {shown(text)} is unknown. Use forward, backward or both."
            )
        return _DIRECTIONS[folded(text)]

    def _genes(self, row: Row) -> list[str]:
        text = self.enzyme(row)
        words = re.findall(r"[^\s;,+&()]+", text)
        if any(word.lower() in ("or", "|", "||") for word in words):
            raise self.table.error(
                row,
                f"the genes {shown(text)} name several enzymes. Give each isozyme its own row, "
                "or leave the cell empty for all of them.",
            )
        return [word for word in words if word.lower() != "and"]

    def _subunits(self, row: Row, genes: list[str]) -> dict[str, int]:
        """Read GECKO's counts, such as "2 + 1", which follow the order of the genes."""
        text = self._cell(row, self.counts)
        if not re.search(r"[^1+\s]|11", text):
            return {}
        counts = re.split(r"\s*\+\s*", text.strip())
        if len(counts) != len(genes) or not all(re.fullmatch(r"[1-9]\d{0,3}", n) for n in counts):
            raise self.table.error(
                row,
                f"the subunit counts {shown(text)} do not fit the row's {len(genes)} genes. "
                "Give a whole number for each, as in '2 + 1'.",
            )
        return dict(zip(genes, map(int, counts), strict=True))
