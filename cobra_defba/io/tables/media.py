"""Reading a medium as uptake rates, in gapseq's layout."""

from __future__ import annotations

import math
from typing import Any

from ..._checks import non_negative
from .cells import key, shown
from .files import TableSource, find_table, load
from .table import nothing_usable

_ID_HEADERS = ("compounds", "compound", "reaction", "exchange", "metabolite", "species", "id")
_RATE_HEADERS = ("maxflux", "max_flux", "flux", "uptake")
_UNITS = ("", "mmol_g_h", "mmol_gdw_h", "mmol_gdw_hr")
_EXPECTED = "A medium table needs the columns 'compounds' and 'maxFlux', in mmol/(g h)."


def read_medium(source: TableSource) -> tuple[str, dict[str, float]]:
    """Return a medium table's name, and the largest uptake of each compound in mmol/(g h)."""
    table = find_table(*load(source, "medium"), _is_header, _EXPECTED)
    ids = table.column(*_ID_HEADERS)
    units = {i: unit for i, name in enumerate(table.keys) if (unit := _unit(name)) is not None}
    column = table.only(list(units), "uptake rate")
    assert column is not None
    if units[column] not in _UNITS:
        header = shown(table.header.cells[column])
        raise table.error(table.header, f"{header} is no rate in mmol/(g h). {_EXPECTED}")
    table.learn_decimal_mark([column])
    rates: dict[str, float] = {}
    for row in table.rows:
        label = table.text(row, ids)
        if not label:
            raise table.error(row, "there is no compound. Give an id in every row.")
        what = f"the uptake rate of {shown(label)}"
        rate = table.number(row, column, what)
        if rate is None:
            raise table.error(row, f"{what} is missing. Give one, or remove the row.")
        if rate != math.inf:
            non_negative(rate, f"{table.where(row)}: {what}")
        if rates.setdefault(label, rate) != rate:
            raise table.error(row, f"{shown(label)} has a second, different rate. Keep one.")
    if not rates:
        raise nothing_usable(table.name, "uptake rate", [])
    return table.name, rates


def _unit(header: str) -> str | None:
    """Return what follows the name of a column of rates; None for another column."""
    starts = [name for name in _RATE_HEADERS if f"{header}_".startswith(f"{name}_")]
    return header[len(starts[0]) + 1 :] if starts else None


def _is_header(cells: list[Any]) -> bool:
    keys = [key(cell) for cell in cells]
    return any(name in _ID_HEADERS for name in keys) and any(_unit(k) is not None for k in keys)
