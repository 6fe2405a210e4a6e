"""Which columns of a table hold the kcats, in what unit, and for how much protein."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._checks import listing
from .cells import folded, key, per_time_unit, shown, time_unit
from .table import Table

KNOWN_UNITS = "Use 1/s, 1/min or 1/h."
EXPECTED = (
    "A kcat table needs the columns 'reaction' and 'kcat', or 'genes' and 'kcat', unless it is "
    "the output of DLKcat (six columns, no header) or ECMpy, or a table of in vivo kcats."
)
_KCAT = re.compile(r"k_?cats?(?:_values?)?(?:_(.*))?")
_IN_VIVO = re.compile(r"k_?(?:app_?max|app|max)(?:_.*)?")
_RANGE_ENDS = {"low": "low", "lower": "low", "high": "high", "upper": "high"}
_PER_TIME = re.compile(r"(?:^|_)(?:per|1)_([a-z]+)(?=_|$)|_([a-z]+)_1(?=_|$)")
_PER_CHAIN = re.compile(r"per_(?:pp|as|active_site|polypeptide|chain|subunit|monomer)(?:_|$)")
# Heckmann's two independent estimates. Their geometric mean does better than either.
_PREFERRED = ("kappmax_ko_ale_per_pp_per_s_repl", "kappmax_davidi_per_pp_per_s_repl")
# That table has each estimate twice: its gaps filled by prediction, and by the median.
_FILLINGS = ("_repl", "_null_med")


@dataclass
class KcatColumns:
    """The positions of a table's values.

    Attributes
    ----------
    kcats : list of int
        A row's kcat is the geometric mean of these.
    twins : dict
        For some of them, the column that has the same value where that is a measurement.
    units : dict
        Each unit of time that a header states, with that header.
    """

    kcats: list[int]
    low: int | None = None
    high: int | None = None
    twins: dict[int, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    is_in_vivo: bool = False
    is_per_chain: bool = False


def holds_kcats(name: str) -> bool:
    """Tell whether a header, as ``key`` gives it, is one of turnover numbers."""
    return bool(_KCAT.fullmatch(name) or _IN_VIVO.fullmatch(name))


def kcat_columns(table: Table, wanted: Sequence[str]) -> KcatColumns:
    """Return the wanted columns, else the one named kcat, else those of an in vivo table."""
    keys = table.keys
    in_vivo = [position for position, name in enumerate(keys) if _IN_VIVO.fullmatch(name)]
    if wanted:
        return _chosen(table, [_position(table, name) for name in wanted], bool(in_vivo))
    if (plain := _plain(table, is_needed=not in_vivo)) is not None:
        return plain
    if set(_PREFERRED) <= set(keys):
        in_vivo = [_position(table, name) for name in _PREFERRED]
    elif len(in_vivo) > 1:
        headers = listing((shown(table.header.cells[i]) for i in in_vivo), 8)
        raise table.error(
            table.header, f"several columns hold kcats ({headers}). Choose with kcat_column."
        )
    return _chosen(table, in_vivo, True)


def _position(table: Table, name: str) -> int:
    if (position := table.column(key(name))) is None:
        headers = listing(map(shown, table.header.cells), 12)
        raise table.error(table.header, f"there is no column {name!r}. It has {headers}.")
    return position


def _chosen(table: Table, positions: list[int], is_in_vivo: bool) -> KcatColumns:
    keys = table.keys
    columns = KcatColumns(positions, is_in_vivo=is_in_vivo)
    for position in positions:
        name, cell = keys[position], table.header.cells[position]
        words = [before or after for before, after in _PER_TIME.findall(name)]
        units = {unit for word in words if (unit := time_unit(word))}
        if not units and re.search(r"[(\[].*/", folded(cell)):
            raise table.error(table.header, f"the unit in {shown(cell)} is unknown. {KNOWN_UNITS}")
        columns.units |= dict.fromkeys(units, f"the header {shown(cell)}")
        # An in vivo kcat is a flux over a protein's measured amount, so it is for one chain.
        is_in_vivo = bool(_IN_VIVO.fullmatch(name)) and "per_complex" not in name
        columns.is_per_chain |= is_in_vivo or bool(_PER_CHAIN.search(name))
        for own, other in (_FILLINGS, _FILLINGS[::-1]):
            if name.endswith(own) and (twin := name.removesuffix(own) + other) in keys:
                columns.twins[position] = keys.index(twin)
    return columns


def _plain(table: Table, *, is_needed: bool) -> KcatColumns | None:
    keys = table.keys
    if "kcat_min" in keys or "kcat_max" in keys:
        raise table.error(
            table.header,
            "'kcat_min' may be a minimum or a unit. Name a range 'kcat_low' and 'kcat_high', "
            "and write the unit as 'kcat (1/min)'.",
        )
    found: dict[str, list[int]] = {"": [], "low": [], "high": []}
    unknown, units = {}, dict[str, str]()
    for position, cell in enumerate(table.header.cells):
        words = keys[position].split("_")
        role = next((_RANGE_ENDS[word] for word in words if word in _RANGE_ENDS), "")
        name = "_".join(word for word in words if word not in (*_RANGE_ENDS, "bound"))
        if not (match := _KCAT.fullmatch(name)):
            continue
        rest = match[1] or ""
        if per := per_time_unit(rest):
            units.setdefault(per, f"the header {shown(cell)}")
        if per or not rest:
            found[role].append(position)
        elif role or re.search(r"[(\[/]|per", folded(cell)):
            unknown[role] = cell
    if not found[""] and not is_needed:
        return None
    for role, cell in unknown.items():
        if not found[role]:
            raise table.error(table.header, f"the unit in {shown(cell)} is unknown. {KNOWN_UNITS}")
    kcat = table.only(found[""], "kcat")
    if kcat is None:
        raise table.error(table.header, f"no column is named 'kcat'. {EXPECTED}")
    low, high = table.only(found["low"], "low end"), table.only(found["high"], "high end")
    # Chen and Nielsen's in vivo table says no more of itself than this.
    is_per_chain = set(keys) == {"reaction", "direction", "kcat", "rule"}
    return KcatColumns([kcat], low, high, units=units, is_per_chain=is_per_chain)
