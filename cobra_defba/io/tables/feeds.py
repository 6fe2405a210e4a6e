"""Reading piecewise-constant feeds from a wide or a long table."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ..._checks import non_negative
from .cells import folded, is_gap, key, readings, shown, time_unit
from .files import TableSource, find_table, load
from .sheets import Row
from .table import Table, nothing_usable

_EXPECTED = (
    "A feed table needs a column 'time', and either one column for each species or the columns "
    "'species' and 'rate'."
)
_TIME_HEADERS = ("start_time", "time", "start", "t")
_END_HEADERS = ("end_time", "end", "stop")
_SPECIES_HEADERS = ("species", "species_id", "metabolite", "external", "substrate")
_RATE_HEADER = re.compile(r"(?:feed_rate|rate|feed)(?:_(.+_per_.+))?")
_NOTE_HEADERS = ("note", "notes", "comment", "comments", "remark", "remarks")
_LAST_BRACKET = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_FULL_WIDTH = str.maketrans("（）［］／", "()[]/")
_RATE_UNIT = re.compile(r"(.*?) ?(?:(?:/| per ) ?([a-z]+)|[ *·]([a-z]+)\^?-1)")


class _Change(NamedTuple):
    species: str
    start: float
    rate: float
    end: float | None
    row: Row


def read_feed_periods(source: TableSource) -> pd.DataFrame:
    """Read feed rates from a DataFrame, or from CSV, TSV or xlsx, gzipped or not.

    Returns
    -------
    pandas.DataFrame
        ``species``, ``start``, ``end`` (infinite if open) and ``rate``, in the model's units.
        Nothing is converted: where the table states units, ``attrs["time_unit"]`` ("s", "min",
        "h" or "d") and ``attrs["amount_unit"]`` hold them, for the caller to check.
    """
    table = find_table(*load(source, "feed"), _is_header, _EXPECTED)
    reader = _Reader(table)
    by_species: dict[str, dict[float, _Change]] = {}
    for change in reader.changes():
        known = by_species.setdefault(change.species, {}).setdefault(change.start, change)
        if (known.rate, known.end) != (change.rate, change.end):
            raise table.error(
                change.row,
                f"{shown(change.species)} has a second feed from time {change.start:g}; the first "
                f"is in row {known.row.line}. Keep one: a rate holds from its time onwards.",
            )
    if not by_species:
        gaps = [(row.line, table.text(row, reader.time), "no rate") for row in table.rows]
        raise nothing_usable(table.name, "feed rate", gaps)
    pieces = [piece for changes in by_species.values() for piece in _pieces(table, changes)]
    frame = pd.DataFrame(pieces, columns=["species", "start", "end", "rate"])
    frame.attrs.update(reader.units)
    return frame


def _pieces(table: Table, changes: dict[float, _Change]) -> Iterator[tuple[Any, ...]]:
    starts = sorted(changes)
    for start, following in zip(starts, [*starts[1:], math.inf], strict=True):
        species, _, rate, end, row = changes[start]
        if end is not None and not start < end <= following:
            fault = f"after its next feed starts at {following:g}" if end > start else "not later"
            raise table.error(
                row,
                f"the feed of {shown(species)} starts at {start:g} and ends at {end:g}, {fault}. "
                "Give periods that run forwards and do not overlap.",
            )
        yield species, start, following if end is None else end, rate


def _stated_unit(header: Any, names: tuple[str, ...]) -> str | None:
    """Return the unit, if any, in the header of a column of times; None for another column."""
    words = key(header)
    for name in names:
        if match := re.fullmatch(rf"{name}(?:_(.*))?", words):
            unit = match[1] or ""
            if not unit or time_unit(unit) or (name != "t" and _split_unit(str(header))[1]):
                return unit
    return None


def _is_header(cells: list[Any]) -> bool:
    named = [cell for cell in cells if cell != ""]
    # "Start,2024-05-01" above the table is a note on the run.
    has_values = any(readings(cell) or re.match(r"\d+[-./:]\d+[-./:]", str(cell)) for cell in named)
    has_times = any(_stated_unit(cell, _TIME_HEADERS) is not None for cell in named)
    return len(named) > 1 and has_times and not has_values


def _split_unit(header: str) -> tuple[str, str]:
    match = _LAST_BRACKET.fullmatch(header.translate(_FULL_WIDTH))
    # A bracket holds a unit if it follows a space or holds a slash or a space, unlike glc[e].
    if match and (match[1].endswith(" ") or re.search("[/ ]", match[2])):
        return match[1].strip(), match[2]
    return header, ""


class _Reader:
    """Knows a table's layout, columns and units, and reads its rows."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.units: dict[str, str] = {}
        self.time = self._time_column(_TIME_HEADERS, "time")
        self.end = self._time_column(_END_HEADERS, "end")
        self.species = table.column(*_SPECIES_HEADERS)
        self.unit = table.column("unit", "units")
        self.rates = self._wide_columns() if self.species is None else self._long_column()
        table.learn_decimal_mark([self.time, self.end, *self.rates])

    def _time_column(self, names: tuple[str, ...], what: str) -> int | None:
        table, keys = self.table, self.table.keys
        units = [_stated_unit(cell, names) for cell in table.header.cells]
        found = [i for i, unit in enumerate(units) if unit is not None]
        # T may be a species, where another column is plainly the time.
        column = table.only([i for i in found if keys[i] != "t"] or found, what)
        if column is not None and (unit := units[column]):
            self._note_time_unit(table.header, unit)
        return column

    def _wide_columns(self) -> dict[int, str]:
        table = self.table
        columns: dict[str, list[int]] = {}
        for position, name in enumerate(table.keys):
            if position in (self.time, self.end, self.unit) or name in _NOTE_HEADERS:
                continue
            species, unit = _split_unit(table.text(table.header, position))
            if not species or name == "unnamed_0":
                self._check_unnamed(position)
            elif key(species) == "rate":
                raise table.error(table.header, f"there is a rate but no species. {_EXPECTED}")
            else:
                self._note_rate_unit(table.header, unit)
                columns.setdefault(species, []).append(position)
                table.only(columns[species], "same species")
        return {position: species for species, (position,) in columns.items()}

    def _check_unnamed(self, position: int) -> None:
        # Left of the times it is an index of row numbers.
        if position > (self.time or 0) and any(
            readings(row.cells[position]) for row in self.table.rows
        ):
            raise self.table.error(
                self.table.header, f"column {position + 1} has rates but no name. Name its species."
            )

    def _long_column(self) -> dict[int, str]:
        table, units = self.table, {}
        for position, cell in enumerate(table.header.cells):
            name, unit = _split_unit(str(cell))
            if match := _RATE_HEADER.fullmatch(key(name)):
                units[position] = unit or (match[1] or "").replace("_", " ")
        column = table.only(list(units), "rate")
        if column is None:
            raise table.error(table.header, f"no column is named 'rate'. {_EXPECTED}")
        self._note_rate_unit(table.header, units[column])
        return {column: ""}

    def _note_time_unit(self, row: Row, text: str) -> None:
        if (unit := time_unit(text)) is None:
            raise self.table.error(
                row, f"the unit of time {shown(text)} is unknown. Use s, min, h or d."
            )
        self._note(row, "time_unit", unit)

    def _note_rate_unit(self, row: Row, text: str) -> None:
        if is_gap(text):
            return
        match = _RATE_UNIT.fullmatch(folded(text))
        if not match or not re.fullmatch(r"[mμunk]?(mol|g)", match[1]):
            raise self.table.error(
                row,
                f"{shown(text)} is not an amount per time, such as mmol/h. Multiply a flow by its "
                "concentration, or a rate per litre by the volume.",
            )
        self._note_time_unit(row, match[2] or match[3])
        self._note(row, "amount_unit", match[1].replace("μ", "u"))

    def _note(self, row: Row, kind: str, unit: str) -> None:
        if self.units.setdefault(kind, unit) != unit:
            raise self.table.error(
                row,
                f"the table mixes the units {self.units[kind]} and {unit}. "
                "Give all times and rates in the model's units.",
            )

    def changes(self) -> Iterator[_Change]:
        """Yield each rate in the table, with its species and times."""
        table = self.table
        for row in table.rows:
            period = None
            for column, header in self.rates.items():
                species = header or table.text(row, self.species)
                what = f"the feed rate of {shown(species)}"
                if (rate := table.number(row, column, what)) is None:
                    continue
                if not species:
                    raise table.error(row, "there is a rate but no species. Fill it in.")
                start, end = period = period or self._period(row)
                rate = non_negative(rate, f"{table.where(row)}: {what}")
                yield _Change(species, start, rate, end, row)

    def _period(self, row: Row) -> tuple[float, float | None]:
        """Read what the rates of a row have in common."""
        table = self.table
        if (start := self._time(row, self.time, "the time")) is None:
            raise table.error(row, "there is a rate but no time. Fill it in.")
        self._note_rate_unit(row, table.text(row, self.unit))
        start = non_negative(start, f"{table.where(row)}: the time")
        return start, self._time(row, self.end, "the end")

    def _time(self, row: Row, column: int | None, what: str) -> float | None:
        cell = "" if column is None else row.cells[column]
        if isinstance(cell, datetime.date | datetime.timedelta) or ":" in str(cell):
            raise self.table.error(
                row,
                f"{what} is {shown(cell)}. Give the time since the start as a number in the "
                "model's unit, such as 1.5 for 1:30 h.",
            )
        return self.table.number(row, column, what)
