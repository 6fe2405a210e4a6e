"""Reading the measured rates of cultures in balanced growth, one condition a row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from ..._checks import finite, positive
from .cells import folded, is_gap, key, per_time_unit, readings, shown
from .files import TableSource, find_table, load
from .sheets import Row
from .table import INDEX_HEADERS, Table, nothing_usable

RateSource: TypeAlias = TableSource | Mapping[str, Any] | Sequence[Mapping[str, Any]]

_EXPECTED = "A table of rates needs a column 'growth_rate', and one for each measured species."
_GROWTH = ("growth_rate", "growth", "mu", "μ", "growth_per_h", "growth_rate_per_h")
_NAMES = ("condition", "name", *INDEX_HEADERS)
_PASSED_OVER = ("notes", "comments", "remarks", "reference", "source", "strain")
_SUMMARIES = ("total", "sum")
_UNIT = re.compile(r"(.+?)\s+[(\[]([^,;|\t]*)[)\]]", re.DOTALL)
_RATE_UNIT = re.compile(r"mmol_(per_)?g_?(dw|dcw|cdw)?(_1)?_(per_)?hr?(_1)?")
_YES, _NO = ("true", "yes", "y", "x", "1"), ("false", "no", "n", "0")


class RateRow(NamedTuple):
    """One condition. ``where`` names its row for a message."""

    name: str
    where: str
    growth_rate: float | None
    is_chemostat: bool
    rates: dict[str, float]


def read_rates(source: RateSource) -> list[RateRow]:
    """Read rates from a file, a DataFrame, a mapping for one condition, or a list of those."""
    if isinstance(source, Mapping | pd.Series):
        source = [dict(source)]
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        rows = [{getattr(name, "id", name): value for name, value in r.items()} for r in source]
        source = pd.DataFrame([{"growth_rate": None} | row for row in rows])
    table = find_table(*load(source, "rate"), _is_header, _EXPECTED)  # type: ignore[arg-type]
    headings = [_heading(table, cell) for cell in table.header.cells]
    keys = [key(heading) for heading in headings]
    growths = [i for i, name in enumerate(keys) if name in _GROWTH]
    # A mapping may call it by another name than the column that was added above.
    growths = [i for i in growths if any(table.text(row, i) for row in table.rows)]
    growth, chemostat = table.only(growths, "growth rate"), table.column("chemostat")
    known = (*_GROWTH, *_NAMES, *_PASSED_OVER, "chemostat")
    species = {i: headings[i] for i, name in enumerate(keys) if name not in known}
    for name in species.values():
        table.only([i for i in species if species[i] == name], f"rate of {name}")
    table.learn_decimal_mark([growth, *species])
    names = next((keys.index(name) for name in _NAMES if name in keys), None)
    found = []
    for number, row in enumerate(table.rows, start=1):
        where, rate = table.where(row), table.number(row, growth, "the growth rate")
        values = {name: table.number(row, i, f"the rate of {name}") for i, name in species.items()}
        rates = {
            name: finite(value, f"{where}: the rate of {name}")
            for name, value in values.items()
            if pd.notna(value)
        }
        rate = None if rate is None else positive(rate, f"{where}: the growth rate")
        name = table.text(row, names)
        if key(name) in _SUMMARIES or not (rates or rate):
            continue
        name = name if name and not readings(name) else f"condition {name or number}"
        found.append(RateRow(name, where, rate, _flag(table, row, chemostat), rates))
    if not found:
        raise nothing_usable(table.name, "rate", [])
    return found


def _is_header(cells: list[Any]) -> bool:
    headings = (_UNIT.sub(r"\1", str(cell)) for cell in cells)
    return any(key(heading) in _GROWTH for heading in headings)


def _heading(table: Table, cell: Any) -> str:
    """Return a header without its unit, which must be the model's."""
    if not (match := _UNIT.fullmatch(str(cell).strip())):
        return str(cell).strip()
    is_growth = key(match[1]) in _GROWTH
    if not (per_time_unit(match[2]) == "h" if is_growth else _RATE_UNIT.fullmatch(key(match[2]))):
        unit = "1/h" if is_growth else "mmol/(g h)"
        raise table.error(table.header, f"{shown(cell)} is not in {unit}. Convert it to that.")
    return match[1]


def _flag(table: Table, row: Row, column: int | None) -> bool:
    text = table.text(row, column)
    if not is_gap(text) and folded(text) not in _YES + _NO:
        raise table.error(row, f"chemostat is {shown(text)}. Write yes or no.")
    return folded(text) in _YES
